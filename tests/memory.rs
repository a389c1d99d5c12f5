//! What the two sides hold, under a counting allocator.

mod common;

use allocation_counter::measure;
use common::cases::{CASES, EFFORTS, decoding};
use common::content;
use common::drive::{Slices, feed};
use switchback::{
    DecodeOptions, Decoder, Encoder, Flush, Layout, Memory, Options, Stop, compress_with,
};

/// The most heap that decoding `wire` takes at any time.
fn peak_of_decoding(mut wire: &[u8], options: &DecodeOptions) -> usize {
    let counted = measure(|| {
        let mut decoder = Decoder::with_options(options);
        while let Ok(progress) = decoder.decode(&wire[..wire.len().min(1000)], &mut [0; 4096]) {
            wire = &wire[progress.consumed..];
            if progress.stop == Stop::Finished {
                break;
            }
        }
    });
    counted.bytes_max as usize
}

#[test]
fn every_model_stays_within_the_class() {
    for memory in [Memory::MIN, Memory::new(256 << 10).unwrap()] {
        for case in CASES.iter() {
            let content = case.content(memory.bytes(), 5);
            let wire = compress_with(&content, &case.options.clone().memory(memory));
            let peak = peak_of_decoding(&wire, &decoding());
            assert!(peak <= memory.bytes(), "{case:?} holds {peak} bytes in a class of {memory}");
        }
    }
}

#[test]
fn switching_among_all_models_stays_within_the_class() {
    let layouts =
        ["bytes", "i16x40", "gray8:3000", "bits", "bilevel:9000", "gray16le:700", "f32x1"];
    for memory in [Memory::MIN, Memory::new(512 << 10).unwrap(), Memory::DEFAULT] {
        let (mut encoder, mut wire) =
            (Encoder::with_options(&Options::new().memory(memory)), vec![]);
        for layout in layouts.repeat(2) {
            let layout: Layout = layout.parse().unwrap();
            encoder.set_layout(layout);
            let part = content::typical(
                layout,
                if layout == Layout::Bytes { memory.bytes() / 4 } else { 20_000 },
                6,
            );
            wire.extend(feed(&mut encoder, &part, Flush::None, &mut Slices::Whole));
        }
        wire.extend(feed(&mut encoder, &[], Flush::Finish, &mut Slices::Whole));
        let peak = peak_of_decoding(&wire, &DecodeOptions::new());
        assert!(peak <= memory.bytes(), "{peak} bytes in a class of {memory}");
    }
}

#[test]
fn an_encoder_holds_its_class_and_its_workspace() {
    /// As `docs/architecture.md` states it, for the default window.
    const SEARCH: usize = 5 << 19;
    let content =
        [content::medley(150_000, 1), content::typical("i16x2".parse().unwrap(), 60_000, 2)]
            .concat();
    for memory in [Memory::MIN, Memory::new(512 << 10).unwrap()] {
        for effort in EFFORTS {
            let options = Options::new().memory(memory).effort(effort);
            let peak = measure(|| {
                let (mut encoder, mut rest) = (Encoder::with_options(&options), &content[..]);
                while !rest.is_empty() {
                    rest = &rest
                        [encoder.encode(rest, &mut [0; 4096], Flush::None).unwrap().consumed..];
                }
            });
            let most = memory.bytes() + SEARCH;
            assert!(
                peak.bytes_max as usize <= most,
                "{} bytes at {effort} in {memory}",
                peak.bytes_max
            );
        }
    }
}

#[test]
fn a_finished_encoder_holds_nothing() {
    let (content, mut encoder) = (content::log(100_000, 1), Encoder::new());
    let held = measure(|| drop(feed(&mut encoder, &content, Flush::Finish, &mut Slices::Whole)));
    assert_eq!((held.bytes_current, encoder.total_in()), (0, 100_000));
}

#[test]
fn a_class_over_the_limit_is_refused_before_allocating() {
    let wire = compress_with(b"content", &Options::new().memory(Memory::MAX));
    assert!(peak_of_decoding(&wire, &DecodeOptions::new()) < 100);
}
