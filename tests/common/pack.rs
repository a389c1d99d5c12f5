//! Making streams that are checked to give their content back.

use switchback::{DecodeOptions, Decoder, Encoder, Flush, Memory, Model, Options, compress_with};

use super::drive::{Slices, decode, drain, feed, segments};

pub fn any_class() -> DecodeOptions {
    DecodeOptions::new().memory_limit(Memory::MAX)
}

/// Options for a layout that is written as on the command line.
pub fn declared(layout: &str) -> Options {
    Options::new().layout(layout.parse().unwrap())
}

/// The stream of `content`, which is checked to give it back.
pub fn pack(content: &[u8], options: &Options) -> Vec<u8> {
    pack_for(content, options, &any_class())
}

/// The same for a decoder with these options.
pub fn pack_for(content: &[u8], options: &Options, decoding: &DecodeOptions) -> Vec<u8> {
    let wire = compress_with(content, options);
    assert!(decode(&wire, decoding, Slices::Whole) == (content.to_vec(), Ok(())), "{options:?}");
    wire
}

/// The same with a flush after `every` so many bytes, each of which must deliver all before it.
pub fn pack_flushed(content: &[u8], options: &Options, every: usize) -> Vec<u8> {
    let (mut encoder, mut decoder) = (Encoder::with_options(options), Decoder::new());
    let mut whole = Vec::new();
    for message in content.chunks(every) {
        let wire = feed(&mut encoder, message, Flush::Sync, &mut Slices::Whole);
        let arrived = drain(&mut decoder, &wire, &mut Slices::OneByte);
        assert!(arrived == (message.to_vec(), Ok(())), "every {every} under {options:?}");
        whole.extend(wire);
    }
    whole.extend(feed(&mut encoder, &[], Flush::Finish, &mut Slices::Whole));
    whole
}

/// The models of a stream's segments, in order.
pub fn models(wire: &[u8]) -> Vec<Model> {
    segments(wire).into_iter().map(|segment| segment.model).collect()
}

/// The percentage of a stream's content that went to `model`.
pub fn share(wire: &[u8], model: Model) -> u64 {
    let segments = segments(wire);
    let taken = segments.iter().filter(|segment| segment.model == model);
    let taken: u64 = taken.map(|segment| segment.content.end - segment.content.start).sum();
    100 * taken / segments.last().map_or(1, |last| last.content.end)
}
