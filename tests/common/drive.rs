//! Running the sans-io core with slices of chosen sizes.

use switchback::inspect::{Inspector, Segment};
use switchback::{DecodeOptions, Decoder, Encoder, Error, Flush, Memory, Options, Stop};

use super::content::Rng;

/// The sizes of the slices that the core is given.
#[derive(Clone, Debug)]
pub enum Slices {
    Whole,
    OneByte,
    /// Of every magnitude, and sometimes empty.
    Random(Rng),
}

impl Slices {
    fn size(&mut self, most: usize) -> usize {
        most.min(match self {
            Self::Whole => most,
            Self::OneByte => 1,
            Self::Random(rng) => rng.below(1 << 13) >> rng.below(14),
        })
    }
}

const ROOM: usize = 1 << 13;

/// Gives all of `content` to `encoder`, does what `then` says, and returns what came out.
pub fn feed(
    encoder: &mut Encoder,
    mut content: &[u8],
    then: Flush,
    slices: &mut Slices,
) -> Vec<u8> {
    let (mut wire, mut room) = (Vec::new(), [0xA5; ROOM]);
    loop {
        let (len, room) = (slices.size(content.len()), &mut room[..slices.size(ROOM)]);
        let is_last = len == content.len();
        let asked = if is_last { then } else { Flush::None };
        let progress = encoder.encode(&content[..len], room, asked).unwrap();
        content = &content[progress.consumed..];
        wire.extend_from_slice(&room[..progress.produced]);
        match (progress.stop, asked) {
            (Stop::NeedsRoom, _) => assert_eq!(progress.produced, room.len()),
            (Stop::Yield, _) => {}
            (Stop::NeedsInput, Flush::None) if !is_last => assert_eq!(progress.consumed, len),
            (Stop::NeedsInput, Flush::None)
            | (Stop::Flushed, Flush::Sync)
            | (Stop::Finished, Flush::Finish) => return wire,
            unexpected => panic!("{unexpected:?}"),
        }
    }
}

/// One finished stream, with a flush after each of `messages`.
pub fn stream<'a>(
    messages: impl IntoIterator<Item = &'a [u8]>,
    options: &Options,
    mut slices: Slices,
) -> Vec<u8> {
    let (mut encoder, mut wire) = (Encoder::with_options(options), Vec::new());
    for message in messages {
        wire.extend(feed(&mut encoder, message, Flush::Sync, &mut slices));
    }
    wire.extend(feed(&mut encoder, &[], Flush::Finish, &mut slices));
    wire
}

/// Gives all of `wire` to `decoder`, and returns the content up to the error, if there is one.
pub fn drain(
    decoder: &mut Decoder,
    mut wire: &[u8],
    slices: &mut Slices,
) -> (Vec<u8>, Result<(), Error>) {
    let (mut content, mut room) = (Vec::new(), [0xA5; ROOM]);
    loop {
        let (len, room) = (slices.size(wire.len()), &mut room[..slices.size(ROOM)]);
        let progress = match decoder.decode(&wire[..len], room) {
            Ok(progress) => progress,
            Err(error) => return (content, Err(error)),
        };
        wire = &wire[progress.consumed..];
        content.extend_from_slice(&room[..progress.produced]);
        if progress.stop == Stop::NeedsInput {
            assert_eq!(progress.consumed, len);
            if wire.is_empty() {
                return (content, Ok(()));
            }
        }
    }
}

/// Decodes `wire` as all the input there is.
pub fn decode(
    wire: &[u8],
    options: &DecodeOptions,
    mut slices: Slices,
) -> (Vec<u8>, Result<(), Error>) {
    let mut decoder = Decoder::with_options(options);
    let (content, outcome) = drain(&mut decoder, wire, &mut slices);
    (content, outcome.and_then(|()| decoder.end_of_input()))
}

pub fn segments(wire: &[u8]) -> Vec<Segment> {
    let (mut inspector, mut segments) =
        (Inspector::new(&super::cases::decoding().memory_limit(Memory::MAX)), Vec::new());
    inspector.push(wire, |segment| segments.push(segment)).unwrap();
    inspector.finish(|segment| segments.push(segment)).unwrap();
    segments
}
