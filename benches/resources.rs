//! Heap, start-up time, speed over a long stream, and the length of one call:
//! `cargo bench --bench resources`.

mod common;

use std::time::Duration;

use allocation_counter::measure;
use common::{Pair, content, decode, encode, percentile, quickest, timed};
use switchback::train::Trainer;
use switchback::{
    DecodeOptions, Decoder, Effort, Encoder, Flush, Format, Memory, Model, Options, Stop,
    compress_with,
};

const MEGABYTE: usize = 1_000_000;

fn short_connections() {
    let messages = content::log(20 * 200, 1);
    let heap = measure(|| {
        let mut pair = Pair::default();
        messages.chunks(200).for_each(|message| pair.pass(message, Flush::Sync));
    });
    println!(
        "a pair, over twenty messages of 200 bytes: at most {} KiB of heap",
        heap.bytes_max >> 10
    );

    let mut trainer = Trainer::new();
    trainer.add(&content::log(MEGABYTE, 2));
    let profile = trainer.train().expect("there are samples");
    let median = |work: &dyn Fn() -> Pair| percentile(&mut [(); 201].map(|()| timed(work).0), 50);
    println!("making a pair: {:.1?}", median(&Pair::default));
    for (name, sending, receiving) in [
        ("", Options::new(), DecodeOptions::new()),
        (
            " from a profile",
            Options::new().profile(profile.clone()),
            DecodeOptions::new().profile(profile),
        ),
    ] {
        let time = median(&|| {
            let (encoder, decoder) =
                (Encoder::with_options(&sending), Decoder::with_options(&receiving));
            let mut pair = Pair { encoder, decoder };
            pair.pass(&messages[..200], Flush::Sync);
            pair
        });
        println!("making a pair{name}, and passing its first message: {time:.1?}");
    }
}

fn long_streams() {
    let content = content::log(100 * MEGABYTE, 3);
    for memory in [Memory::DEFAULT, Memory::DEFAULT_LIMIT] {
        let (mut wire, mut times) = (Vec::with_capacity(content.len()), Vec::with_capacity(100));
        let encoding = measure(|| {
            let mut encoder = Encoder::with_options(&Options::new().memory(memory));
            for part in content.chunks(MEGABYTE) {
                times.push(
                    timed(|| encode(&mut encoder, part, Flush::Sync, |bytes| wire.extend(bytes))).0,
                );
            }
        });
        let decoding = measure(|| decode(&mut Decoder::new(), &wire));
        let (encoder, decoder) = (encoding.bytes_max >> 10, decoding.bytes_max >> 10);
        println!(
            "100 MB in a class of {memory}: at most {encoder} KiB to encode, {decoder} KiB to decode"
        );
        let each = times
            .chunks_mut(10)
            .map(|ten| format!(" {:.1}", percentile(ten, 50).as_secs_f64() * 1e3));
        println!("  nanoseconds a byte to encode, in each 10 MB:{}", each.collect::<String>());
    }
}

/// The longest of the calls that `run` makes. Calls do the same work in every run, so the quickest
/// of three is taken for each.
fn longest_call(mut run: impl FnMut(&mut Vec<Duration>)) -> Duration {
    let runs = [(); 3].map(|()| {
        let mut times = Vec::new();
        run(&mut times);
        times
    });
    let quickest = |call| runs.iter().map(|times| times[call]).min();
    (0..runs[0].len()).filter_map(quickest).max().unwrap_or_default()
}

const SINES: &str = "32 sines";

/// Many channels that repeat themselves, on which the encoder must try two models.
fn sines() -> Vec<u8> {
    let sample = |at: usize| ((at / 32 * (at % 32 + 1)) as f64 / 50.0).sin() * 100.0 + 128.0;
    (0..64 << 10).map(|at| sample(at) as u8).collect()
}

fn calls() {
    println!("{:<42}{:>12}{:>12}", "the longest call", "encoding", "decoding");
    let best = || Options::new().effort(Effort::Best);
    let only = |models: &[Model]| Options::new().models(models.iter().copied());
    let cases = [
        ("auto", "", Options::new()),
        ("auto", "best", best()),
        ("auto", "fast", Options::new().effort(Effort::Fast)),
        ("auto", "medium", Options::new().effort(Effort::Medium)),
        ("auto", "format 2", Options::new().format(Format::V2)),
        ("auto", SINES, Options::new()),
        ("bytes", "best", best()),
        ("rgb8:512", "best", best()),
        ("bits", "", Options::new()),
        ("bits", "qcoder,bernoulli", only(&[Model::QCoder, Model::Bernoulli])),
        ("i16x2", "", Options::new()),
        ("f64x256", "", Options::new()),
        ("bilevel:1728", "best", best()),
        ("gray8:512", "mixture", only(&[Model::Mixture])),
        ("gray16le:100000", "best", best()),
    ];
    let mut room = vec![1; 4 * MEGABYTE];
    for (layout, label, options) in cases {
        let parsed = layout.parse().expect("it is a layout");
        let options = options.layout(parsed).memory(Memory::DEFAULT_LIMIT);
        let content =
            if label == SINES { sines() } else { content::typical(parsed, 2 * MEGABYTE, 4) };
        let wire = compress_with(&content, &options);
        let mut calls = |mut input: &[u8],
                         times: &mut Vec<_>,
                         call: &mut dyn FnMut(&[u8], &mut [u8]) -> _| loop {
            let (time, outcome): (_, Result<switchback::Progress, _>) =
                timed(|| call(input, &mut room));
            let progress = outcome.unwrap_or_else(|error: switchback::Error| panic!("{error}"));
            input = &input[progress.consumed..];
            times.push(time);
            if progress.stop == Stop::Finished {
                return;
            }
        };
        let encoding = longest_call(|times| {
            let mut encoder = Encoder::with_options(&options);
            calls(&content, times, &mut |from, to| encoder.encode(from, to, Flush::Finish));
        });
        let decoding = longest_call(|times| {
            let mut decoder = Decoder::new();
            calls(&wire, times, &mut |from, to| decoder.decode(from, to));
        });
        println!("  {:<40}{encoding:>12.2?}{decoding:>12.2?}", format!("{layout} {label}"));
    }
}

fn finding_the_layout() {
    let content = content::log(5 * MEGABYTE, 5);
    let time = |layout: &str| {
        let options = Options::new().layout(layout.parse().expect("it is a layout"));
        quickest(|| compress_with(&content, &options)).0.as_secs_f64()
    };
    println!("plain text, time under auto / under bytes: {:.3}", time("auto") / time("bytes"));
}

fn main() {
    short_connections();
    finding_the_layout();
    calls();
    long_streams();
}
