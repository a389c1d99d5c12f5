//! What the benchmarks share.
#![allow(dead_code, reason = "each benchmark uses its own part")]

#[path = "../../tests/common/content.rs"]
pub mod content;

use std::hint::black_box;
use std::time::{Duration, Instant};

use switchback::{Decoder, Encoder, Flush, Stop};

pub fn timed<T>(work: impl FnOnce() -> T) -> (Duration, T) {
    let start = Instant::now();
    let result = black_box(work());
    (start.elapsed(), result)
}

/// The quickest of three runs, which is the one that other processes disturbed least.
pub fn quickest<T>(mut work: impl FnMut() -> T) -> (Duration, T) {
    (0..3).map(|_| timed(&mut work)).min_by_key(|run| run.0).expect("there are three runs")
}

/// The time that so many in a hundred stay within.
pub fn percentile(times: &mut [Duration], percent: usize) -> Duration {
    times.sort();
    times[(times.len() * percent).div_ceil(100).max(1) - 1]
}

pub fn megabytes_a_second(bytes: usize, time: Duration) -> f64 {
    bytes as f64 / 1e6 / time.as_secs_f64()
}

/// An encoder whose wire goes straight into a decoder.
#[derive(Default)]
pub struct Pair {
    pub encoder: Encoder,
    pub decoder: Decoder,
}

impl Pair {
    pub fn pass(&mut self, content: &[u8], then: Flush) {
        encode(&mut self.encoder, content, then, |wire| decode(&mut self.decoder, wire));
    }
}

/// The size of the adapters' buffers.
const BUFFER: usize = 8 << 10;

pub fn encode(encoder: &mut Encoder, mut content: &[u8], then: Flush, mut sink: impl FnMut(&[u8])) {
    let (mut wire, mut len) = ([0; BUFFER], 0);
    loop {
        let progress = encoder.encode(content, &mut wire[len..], then).expect("the stream is open");
        (content, len) = (&content[progress.consumed..], len + progress.produced);
        if progress.stop != Stop::Yield {
            sink(&wire[..std::mem::take(&mut len)]);
            if progress.stop != Stop::NeedsRoom {
                return;
            }
        }
    }
}

/// Decodes all of `wire`, and discards the content.
pub fn decode(decoder: &mut Decoder, mut wire: &[u8]) {
    let mut content = [0; BUFFER];
    loop {
        let progress = decoder.decode(wire, black_box(&mut content)).expect("the wire is sound");
        wire = &wire[progress.consumed..];
        if progress.stop == Stop::NeedsInput {
            return;
        }
    }
}
