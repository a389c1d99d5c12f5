//! The range coder, with the worked examples of Chang-Su Kim's lecture on arithmetic coding.

use proptest::prelude::*;
use switchback::coder::{
    Chance, Decoder, Encoder, Frequencies, Interval, QEstimator, Side, Symbol,
};

/// What [`Encoder::cost`] counts for one bit.
const BIT: f64 = 65536.0;

/// The wire as a binary fraction.
fn fraction(wire: &[u8]) -> f64 {
    wire.iter().rev().fold(0.0, |rest, &byte| (f64::from(byte) + rest) / 256.0)
}

#[test]
fn bca_lands_in_the_lectures_intervals() {
    let abc = Frequencies::new(&[6, 3, 1]).unwrap();
    for (message, low, high) in
        [(&[1][..], 0.6, 0.9), (&[1, 2], 0.87, 0.9), (&[1, 2, 0], 0.87, 0.888)]
    {
        let mut wire = Vec::new();
        let mut encoder = Encoder::new(&mut wire);
        for &symbol in message {
            abc.read(&mut encoder, Symbol::Value(symbol));
        }
        assert!((encoder.cost() as f64 / BIT + f64::log2(high - low)).abs() < 0.001);
        encoder.pin();
        assert!(low <= fraction(&wire) && fraction(&wire) + 1.0 / 256.0 <= high, "{wire:?}");
    }
}

#[test]
fn the_lectures_code_decodes_to_bca_and_no_further() {
    let (abc, mut decoder) = (Frequencies::new(&[6, 3, 1]).unwrap(), Decoder::new(&[0b1110_0000]));
    let mut step = || {
        let symbol = abc.read(&mut decoder, Symbol::Value(0));
        decoder.commit().map(|()| symbol)
    };
    let settled: Vec<_> = std::iter::from_fn(|| step().ok()).take(9).collect();
    assert_eq!(settled[..3], [1, 2, 0].map(Symbol::Value));
    assert!(settled.len() < 9);
}

#[test]
fn adaptive_counts_follow_the_lecture() {
    let (mut counts, mut wire) = (Frequencies::uniform(2).unwrap(), Vec::new());
    let (mut encoder, mut zeros) = (Encoder::new(&mut wire), Vec::new());
    for bit in [0, 0, 1, 1, 0, 0, 0, 1].map(Symbol::Value) {
        counts.learn(counts.read(&mut encoder, bit));
        zeros.push((counts.count(Symbol::Value(0)), counts.total()));
    }
    assert_eq!(zeros, [(2, 3), (3, 4), (3, 5), (3, 6), (4, 7), (5, 8), (6, 9), (6, 10)]);
    assert!((encoder.cost() as f64 / BIT - f64::log2(504.0)).abs() < 0.001);
}

#[test]
fn the_end_symbol_needs_no_length() {
    let alphabet = || Frequencies::uniform(256).unwrap().with_end();
    let message: Vec<_> = b"abracadabra"
        .iter()
        .map(|&byte| Symbol::Value(byte.into()))
        .chain([Symbol::End])
        .collect();
    let (mut counts, mut wire) = (alphabet(), Vec::new());
    let mut encoder = Encoder::new(&mut wire);
    message.iter().for_each(|&symbol| counts.learn(counts.read(&mut encoder, symbol)));
    encoder.pin();

    let (mut counts, mut decoder, mut decoded) = (alphabet(), Decoder::new(&wire), Vec::new());
    while decoded.last() != Some(&Symbol::End) {
        decoded.push(counts.read(&mut decoder, Symbol::End));
        decoder.commit().unwrap();
        counts.learn(decoded[decoded.len() - 1]);
    }
    assert_eq!(decoded, message);
}

#[test]
fn the_q_estimator_walks_its_table() {
    // Entries of the table, which are in units of 0.75 / 4096.
    let entry =
        |estimator: &QEstimator| estimator.chance().parts() / (Chance::SCALE / 4096 * 3 / 4);
    let mut estimator = QEstimator::new();
    assert_eq!(entry(&estimator), 0x0AC1);
    estimator.learn(false);
    assert_eq!(entry(&estimator), 0x0A81);
    (0..100_000).for_each(|_| estimator.learn(false));
    assert_eq!(entry(&estimator), 0x0001);
    estimator.learn(true);
    assert_eq!(entry(&estimator), 0x0005);
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Bit(u32, bool),
    Bits(u32, u32),
    Word(u32),
}

impl Step {
    fn code(self, side: &mut impl Side) -> Self {
        match self {
            Self::Bit(parts, bit) => Self::Bit(parts, side.bit(Chance::new(parts), bit)),
            Self::Bits(count, value) => Self::Bits(count, side.bits(count, value)),
            Self::Word(value) => Self::Word(side.word(value)),
        }
    }
}

/// Extreme values are common, since they are what makes long carries.
fn step() -> impl Strategy<Value = Step> {
    let value = || prop_oneof![any::<u32>(), Just(0), Just(u32::MAX)];
    prop_oneof![
        (value(), any::<bool>()).prop_map(|(parts, bit)| Step::Bit(parts >> 8, bit)),
        (1..=32u32, value()).prop_map(|(count, value)| Step::Bits(count, value >> (32 - count))),
        value().prop_map(Step::Word),
    ]
}

proptest! {
    #![proptest_config(crate::common::seeded(2000))]

    #[test]
    fn final_bytes_are_final_and_decode_as_they_arrive(steps in prop::collection::vec(step(), 0..60)) {
        let (mut wire, mut held, mut interval) = (Vec::new(), Vec::new(), Interval::FULL);
        for step in &steps {
            let mut encoder = Encoder::resume(interval, &mut held);
            step.code(&mut encoder);
            interval = encoder.suspend();
            wire.extend(held.drain(..interval.final_len(&held)));
        }
        Encoder::resume(interval, &mut held).pin();
        wire.append(&mut held);

        let (mut interval, mut done, mut arrived) = (Interval::FULL, 0, 0);
        for step in steps {
            loop {
                let mut decoder = Decoder::resume(interval, &wire[done..arrived]);
                let (read, outcome) = (step.code(&mut decoder), decoder.commit());
                let used;
                (interval, used) = decoder.suspend();
                done += used;
                if outcome.is_ok() {
                    prop_assert_eq!(read, step);
                    break;
                }
                arrived += 1;
            }
        }
        prop_assert_eq!(done + interval.pin_len(), wire.len());
    }
}
