//! The core's promises, for every model. The promise on memory has a file of its own.

use crate::common::cases::{CASES, Case, decoding};
use crate::common::content::{self, Rng};
use crate::common::drive::{Slices, decode, drain, feed, segments, stream};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use switchback::{
    Check, Decoder, Encoder, Error, Flush, Layout, Memory, Model, Options, Search, Stop,
    WindowSize, compress_with,
};

/// A case with further options, and content that is cut into messages.
#[derive(Clone)]
struct Trial {
    options: Options,
    messages: Vec<Vec<u8>>,
    seed: u64,
}

impl Trial {
    fn new(case: &Case, seed: u64) -> Self {
        let mut rng = Rng(seed);
        let len = rng.below(24_000) >> (3 * rng.below(4));
        let content = match rng.below(6) {
            0 => content::noise(len, seed),
            1 => content::medley(len, seed / 2),
            2 => vec![[0, 0xff, b'\n'][rng.below(3)]; len],
            _ => case.content(len, seed / 2),
        };
        let mut options = case.options.clone().check([Check::Periodic, Check::Flush][rng.below(2)]);
        options = options.memory(Memory::new(64 << 10 << rng.below(7)).unwrap());
        match rng.below(8) {
            0 => options = options.window(WindowSize::new(64 + rng.below(3000) as u64).unwrap()),
            1 => options = options.search(Search::Window).window(WindowSize::new(100).unwrap()),
            _ => {}
        }
        let (mut rest, mut messages, longest) =
            (&content[..], Vec::new(), len / (1 + rng.below(30)));
        while let Some(message) = rest.split_off(..rng.below(2 * longest + 3).min(rest.len())) {
            messages.push(message.to_vec());
            if rest.is_empty() {
                break;
            }
        }
        Self { options, messages, seed }
    }

    fn content(&self) -> Vec<u8> {
        self.messages.concat()
    }

    fn wire(&self, slices: Slices) -> Vec<u8> {
        stream(self.messages.iter().map(Vec::as_slice), &self.options, slices)
    }

    fn slices(&self) -> Slices {
        Slices::Random(Rng(self.seed))
    }
}

/// Runs `check` on so many trials of each case. A failure names the case and the seed.
fn for_every_model(trials: u32, check: impl Fn(Trial)) {
    for (index, case) in CASES.iter().enumerate() {
        let seeds = any::<u64>().no_shrink().prop_map(move |seed| seed ^ index as u64);
        let outcome = TestRunner::new(crate::common::seeded(trials)).run(&seeds, |seed| {
            check(Trial::new(case, seed));
            Ok(())
        });
        assert_eq!(outcome, Ok(()), "{case:?}");
    }
}

#[test]
fn any_bytes_round_trip() {
    for_every_model(8, |trial| {
        let outcome = decode(&trial.wire(Slices::Whole), &decoding(), trial.slices());
        assert!(outcome == (trial.content(), Ok(())), "{:?}", outcome.1);
    });
}

#[test]
fn the_wire_does_not_depend_on_slicing() {
    for_every_model(4, |trial| {
        let wire = trial.wire(Slices::Whole);
        assert!(wire == trial.wire(trial.slices()));
        assert!(wire == trial.wire(Slices::OneByte));
    });
}

#[test]
fn a_flush_delivers_everything_and_a_second_adds_nothing() {
    for_every_model(4, |trial| {
        let (mut encoder, mut decoder) =
            (Encoder::with_options(&trial.options), Decoder::with_options(&decoding()));
        for message in &trial.messages {
            let wire = feed(&mut encoder, message, Flush::Sync, &mut trial.slices());
            assert!(drain(&mut decoder, &wire, &mut Slices::OneByte) == (message.clone(), Ok(())));
            assert_eq!(feed(&mut encoder, &[], Flush::Sync, &mut Slices::Whole), []);
        }
        assert_eq!(decoder.end_of_input(), Err(Error::Unfinished { offset: encoder.total_out() }));
    });
}

#[test]
fn without_a_flush_the_encoder_holds_at_most_its_window() {
    // Coded content stays in the coder until some bytes more of wire follow it. In noise, this
    // much content is enough for that.
    const IN_THE_CODER: u64 = 128;
    const WINDOW: u64 = 2048;
    for case in CASES.iter() {
        let options = case.options.clone().window(WindowSize::new(WINDOW).unwrap());
        let (mut encoder, mut decoder) =
            (Encoder::with_options(&options), Decoder::with_options(&decoding()));
        for piece in content::noise(12_000, 1).chunks(500) {
            let wire = feed(&mut encoder, piece, Flush::None, &mut Slices::Whole);
            drain(&mut decoder, &wire, &mut Slices::Whole).1.unwrap();
            assert!(encoder.total_in() - decoder.total_out() <= WINDOW + IN_THE_CODER, "{case:?}");
        }
    }
}

#[test]
fn the_decoder_takes_all_of_a_stream_and_nothing_beyond() {
    for_every_model(4, |trial| {
        let wire = trial.wire(Slices::Whole);
        let input = [wire.clone(), content::noise(40, trial.seed)].concat();
        let (mut decoder, mut rng) =
            (Decoder::with_options(&decoding().single_stream()), Rng(trial.seed));
        loop {
            let rest = &input[decoder.total_in() as usize..];
            let slice = &rest[..rest.len().min(rng.below(80))];
            if decoder.decode(slice, &mut [0; 700]).unwrap().stop == Stop::Finished {
                break;
            }
        }
        assert_eq!(
            (decoder.total_in(), decoder.total_out()),
            (wire.len() as u64, trial.content().len() as u64)
        );
    });
}

#[test]
fn a_cut_stream_gives_a_true_prefix_and_an_error_that_sticks() {
    for_every_model(4, |trial| {
        let wire = trial.wire(Slices::Whole);
        let (cut, mut decoder) =
            (Rng(trial.seed).below(wire.len()), Decoder::with_options(&decoding()));
        let (prefix, outcome) = drain(&mut decoder, &wire[..cut], &mut trial.slices());
        assert!(outcome.is_ok() && trial.content().starts_with(&prefix));
        let error = decoder.end_of_input().unwrap_err();
        assert!(matches!(error, Error::Empty | Error::Unfinished { .. } | Error::Truncated { .. }));
        assert_eq!(decoder.decode(&wire[cut..], &mut [0; 9]), Err(error));
    });
}

#[test]
fn no_call_takes_on_a_whole_large_buffer() {
    // No model gets through this in a millisecond.
    const LEN: usize = 1 << 20;
    let mut room = vec![0; 2 * LEN];
    for case in CASES.iter() {
        let content = case.content(LEN / 16, 1).repeat(16);
        let first = Encoder::with_options(&case.options)
            .encode(&content, &mut room, Flush::Finish)
            .unwrap();
        assert!(first.stop == Stop::Yield && first.consumed < LEN / 2, "{case:?}: {first:?}");
    }
    let zeros = switchback::compress(&vec![0; 16 * LEN]);
    assert_eq!(Decoder::new().decode(&zeros, &mut room).unwrap().stop, Stop::Yield);
}

#[test]
fn the_layout_can_change_after_any_byte() {
    let layouts: Vec<Layout> = CASES.iter().map(|case| case.layout).collect();
    for seed in 0..12 {
        let wire = |mut slices| {
            let (mut encoder, mut rng, mut wire, mut content) =
                (Encoder::new(), Rng(seed), vec![], vec![]);
            for _ in 0..8 {
                let layout = layouts[rng.below(layouts.len())];
                let part = content::typical(layout, rng.below(5000) >> rng.below(12), seed);
                encoder.set_layout(layout);
                wire.extend(feed(
                    &mut encoder,
                    &part,
                    [Flush::None, Flush::Sync][rng.below(2)],
                    &mut slices,
                ));
                content.extend(part);
            }
            wire.extend(feed(&mut encoder, &[], Flush::Finish, &mut slices));
            assert!(switchback::decompress(&wire) == Ok(content), "seed {seed}");
            wire
        };
        assert!(wire(Slices::Whole) == wire(Slices::Random(Rng(seed))), "seed {seed}");
    }
}

#[test]
fn a_new_layout_takes_over_at_its_first_byte() {
    let (mut encoder, stereo) = (Encoder::new(), "i16x2".parse().unwrap());
    let mut wire = feed(&mut encoder, &content::log(1001, 1), Flush::None, &mut Slices::Whole);
    encoder.set_layout(stereo);
    wire.extend(feed(
        &mut encoder,
        &content::typical(stereo, 4000, 1),
        Flush::Finish,
        &mut Slices::Whole,
    ));
    let found: Vec<_> =
        segments(&wire).into_iter().map(|s| (s.content, s.model, s.layout)).collect();
    assert_eq!(found, [(0..1001, Model::Text, None), (1001..5001, Model::Samples, Some(stereo))]);
}

#[test]
fn a_reset_starts_afresh() {
    let content = content::medley(9000, 2);
    let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
    feed(&mut encoder, &content[..5000], Flush::None, &mut Slices::Whole);
    encoder.reset();
    let wire = feed(&mut encoder, &content, Flush::Finish, &mut Slices::Whole);
    assert!(wire == compress_with(&content, &Options::new()));
    assert_eq!(encoder.encode(b"more", &mut [0; 9], Flush::None), Err(Error::WriteAfterFinish));

    assert_eq!(decoder.decode(b"junk", &mut [0; 9]), Err(Error::Foreign));
    decoder.reset();
    assert!(drain(&mut decoder, &wire, &mut Slices::Whole) == (content, Ok(())));
}
