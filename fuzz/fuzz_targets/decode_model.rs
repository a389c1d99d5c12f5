//! The decoder on any bytes behind the valid start of a stream, for each model.
#![no_main]

use std::sync::LazyLock;

use switchback::{Memory, compress_with};
use switchback_fuzz::cases::CASES;

static STREAMS: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let streams = [Memory::MIN, Memory::DEFAULT].map(|memory| {
        CASES.iter().map(move |case| {
            compress_with(&case.content(6000, 0), &case.options.clone().memory(memory))
        })
    });
    streams.into_iter().flatten().collect()
});

/// Enough for the header and the switch to the model.
const LEAST_KEPT: usize = 14;

libfuzzer_sys::fuzz_target!(|input: (u8, u8, &[u8])| {
    let (stream, kept, rest) = input;
    let stream = &STREAMS[usize::from(stream) % STREAMS.len()];
    let kept = stream.len().min(LEAST_KEPT + usize::from(kept).pow(2) / 32);
    switchback_fuzz::decode_hostile(&[&stream[..kept], rest].concat());
});
