//! The block models on sound payloads with some bytes changed, which gets past their first checks.
#![no_main]

use std::sync::LazyLock;

use switchback::{Effort, Format, Memory};
use switchback_fuzz::cases::CASES;
use switchback_fuzz::drive::{Slices, stream};

/// Each quick case as one long block and some short ones, and as short ones alone.
static STREAMS: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let quick =
        CASES.iter().filter(|case| case.name.contains("fast") || case.name.contains("medium"));
    let streams = quick.flat_map(|case| {
        [(Memory::DEFAULT, Effort::Medium, 5000), (Memory::MIN, Effort::Fast, 150)].map(
            |(memory, effort, first)| {
                let options = case.options.clone().format(Format::V2).memory(memory).effort(effort);
                let content = case.content(first + 1000, 0);
                let (first, rest) = content.split_at(first);
                stream([first].into_iter().chain(rest.chunks(130)), &options, Slices::Whole)
            },
        )
    });
    streams.collect()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&stream, changes)) = bytes.split_first() else { return };
    let mut wire = STREAMS[usize::from(stream) % STREAMS.len()].clone();
    let mut at = 0;
    for &[far, near, change] in changes.as_chunks().0 {
        // A payload starts with its parameters, so short distances are the likelier.
        at = (at + usize::from(far.saturating_sub(128)) * 32 + usize::from(near)) % wire.len();
        wire[at] ^= change;
    }
    switchback_fuzz::decode_hostile(&wire);
});
