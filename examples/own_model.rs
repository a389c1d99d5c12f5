//! A model of one's own, which competes with the built-in ones inside an ordinary stream.
//!
//! A device sends frames that end in a CRC-32, between lines of its log. To the built-in models a
//! checksum is noise. This one works it out, so the encoder gives it the frames, and `text` the log.
//!
//! ```text
//! cargo run --release --example own_model
//! ```

use std::error::Error;

use switchback::coder::QEstimator;
use switchback::inspect::Inspector;
use switchback::model::{Coder, Definition, Halt, History, Setup, Span, SymbolModel};
use switchback::tokio::{bufread, write};
use switchback::{DecodeOptions, Format, Options, conformance};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

/// A frame is these two bytes, a counter, a reading, and the CRC-32 of all four.
const SYNC: [u8; 2] = [0xB5, 0x62];
const COUNTER_AT: usize = 2;
const CRC_AT: usize = 4;
const FRAME: usize = 8;
/// About how many nanoseconds a byte takes. A stream adds them up, and yields to other tasks in time.
const BYTE_WORK: usize = 40;

/// Guesses each byte, and learns for each place in a frame how often the guess is right.
struct Frames {
    misses: [QEstimator; FRAME],
}

/// The place of the next byte in its frame, and what it should be.
fn guess(history: &History) -> (usize, u8) {
    let starts_frame = |&place: &usize| [place, place - 1].map(|back| history.back(back)) == SYNC;
    let place = (SYNC.len()..FRAME).rev().find(starts_frame);
    match place.unwrap_or(usize::from(history.back(1) == SYNC[0])) {
        place @ ..COUNTER_AT => (place, SYNC[place]),
        COUNTER_AT => (COUNTER_AT, history.back(FRAME).wrapping_add(1)),
        place @ ..CRC_AT => (place, history.back(FRAME)),
        place => {
            let body: [u8; CRC_AT] = std::array::from_fn(|at| history.back(place - at));
            (place, crc32fast::hash(&body).to_le_bytes()[place - CRC_AT])
        }
    }
}

impl SymbolModel for Frames {
    /// It is small enough to count as nothing, so it never takes the place of `text`.
    fn footprint(_: &Setup<'_>) -> Option<usize> {
        const { assert!(size_of::<Self>() <= 128) };
        Some(0)
    }

    fn new(_: &Setup<'_>) -> Self {
        Self { misses: [QEstimator::new(); FRAME] }
    }

    /// This is both the encoder and the decoder. The decoder has nothing ahead, and ignores `given`.
    fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
        while !span.is_paused() {
            let (place, guess) = guess(span.history());
            let given = span.ahead().first().copied().unwrap_or(0);
            let is_miss = side.bit(self.misses[place].chance(), given != guess);
            let byte = if is_miss { side.bits(8, given.into()) as u8 } else { guess };
            // Until here the wire may not have arrived, so nothing may change before.
            side.commit()?;
            self.misses[place].learn(is_miss);
            span.push(byte, BYTE_WORK);
        }
        Ok(())
    }
}

static FRAMES: Definition = Definition::symbols::<Frames>("example.frames/1");

/// Lines of a log and bursts of frames, by turns.
fn messages() -> Vec<Vec<u8>> {
    let (mut state, mut counter, mut reading) = (1u32, 0u8, 0u8);
    let mut frame = || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (counter, reading) =
            (counter.wrapping_add(1), reading.wrapping_add((state >> 28 == 0).into()));
        let body = [SYNC[0], SYNC[1], counter, reading];
        [body, crc32fast::hash(&body).to_le_bytes()].concat()
    };
    let line =
        |number: u32| format!("sensor {} calibrated after {} ms\n", number % 7, number * 37 % 500);
    let turns = (0..4).map(|turn| {
        let log: String = (0..150).map(|number| line(150 * turn + number)).collect();
        [log.into_bytes(), (0..1500).flat_map(|_| frame()).collect()]
    });
    turns.flatten().collect()
}

async fn send(messages: &[Vec<u8>], options: &Options) -> std::io::Result<Vec<u8>> {
    let mut encoder = write::Encoder::with_options(Vec::new(), options);
    for message in messages {
        encoder.write_all(message).await?;
        encoder.flush().await?;
    }
    encoder.shutdown().await?;
    Ok(encoder.into_inner())
}

async fn receive(wire: &[u8], options: &DecodeOptions) -> std::io::Result<Vec<u8>> {
    let mut content = Vec::new();
    bufread::Decoder::with_options(wire, options).read_to_end(&mut content).await?;
    Ok(content)
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let messages = messages();
    // In a program of yours, this line belongs in a test.
    conformance::check(&FRAMES, &[&messages[1]])?;

    let (encoding, decoding) =
        (Options::new().register(&FRAMES)?, DecodeOptions::new().register(&FRAMES));
    let wire = send(&messages, &encoding).await?;
    let content = receive(&wire, &decoding).await?;
    assert!(content == messages.concat());

    let mut inspector = Inspector::new(&decoding);
    let mut show = |it: switchback::inspect::Segment| {
        println!("{:>16}: bytes {:?} in {}", it.name, it.content, it.wire_bits.div_ceil(8));
    };
    inspector.push(&wire, &mut show)?;
    inspector.finish(&mut show)?;

    let without = send(&messages, &Options::new().format(Format::V2)).await?;
    println!(
        "{} bytes take {}, and {} without the model",
        content.len(),
        wire.len(),
        without.len()
    );
    let refusal = receive(&wire, &DecodeOptions::new()).await.expect_err("it lacks the model");
    println!("another decoder says: {refusal}");
    Ok(())
}
