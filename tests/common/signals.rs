//! Signals that each call for another part of the `samples` model.
//!
//! The golden streams are checked against these bytes, so no signal may ever change.

use switchback::{ByteOrder, Layout};

use super::content::{self, Rng};

pub struct Signal {
    pub name: &'static str,
    /// One channel, little-endian.
    pub layout: &'static str,
    /// About what a sample holds that no model can know, in bits.
    pub entropy: f64,
    /// The word at some place, given a walk that takes steps of -8 to 7: four bits each.
    word: fn(usize, i64, &mut Rng) -> u64,
}

impl Signal {
    pub fn bytes(&self, samples: usize) -> Vec<u8> {
        let Ok(Layout::Samples(sample, ..)) = self.layout.parse() else {
            panic!("{} is no layout of samples", self.layout)
        };
        let (mut rng, mut walk) = (Rng(7), 0);
        let word = |at| {
            walk += rng.below(16) as i64 - 8 + i64::from(walk < 0);
            (self.word)(at, walk, &mut rng).to_le_bytes().into_iter().take(sample.bytes())
        };
        (0..samples).flat_map(word).collect()
    }
}

fn single(value: f32) -> u64 {
    value.to_bits().into()
}

pub const SIGNALS: [Signal; 13] = [
    Signal { name: "walk", layout: "i24x1", entropy: 4.0, word: |_, walk, _| walk as u64 },
    Signal {
        name: "steps",
        layout: "i32x1",
        entropy: 4.0,
        word: |_, walk, _| (walk * 1000 + 37) as u64,
    },
    Signal {
        name: "clock",
        layout: "u64x1",
        entropy: 4.0,
        word: |at, walk, _| (1_700_000_000_000_000_000 + 5_000_000 * at as i64 + walk) as u64,
    },
    Signal {
        name: "decimals",
        layout: "f64x1",
        entropy: 4.0,
        word: |_, walk, _| ((101_325 + walk) as f64 / 100.0).to_bits(),
    },
    Signal {
        name: "gaps",
        layout: "f32x1",
        entropy: 4.2,
        word: |_, walk, rng| match rng.below(60) {
            0 => 0x7fc0_1234,
            _ => single((2000 + walk) as f32 / 10.0),
        },
    },
    Signal {
        name: "gain",
        layout: "f64x1",
        entropy: 4.0,
        word: |_, walk, _| (walk as f64 * 0.012_345_678_9).to_bits(),
    },
    Signal {
        name: "table",
        layout: "u32x1",
        entropy: 4.0,
        word: |_, walk, _| (walk + 1000).pow(2) as u64 * 31 + Rng(walk as u64).word() % 500,
    },
    Signal {
        name: "weights",
        layout: "f32x1",
        entropy: 25.5,
        word: |_, _, rng| single((rng.word() as i32 / 2 + rng.word() as i32 / 2) as f32 / 3e9),
    },
    Signal {
        name: "halves",
        layout: "bf16x1",
        entropy: 4.0,
        word: |_, walk, _| (0x3f80 + walk) as u64,
    },
    Signal {
        name: "levels",
        layout: "u16x1",
        entropy: 2.0,
        word: |_, _, rng| [400, 401, 9000, 60_000][rng.below(4)],
    },
    Signal {
        name: "season",
        layout: "i32x1",
        entropy: 0.5,
        word: |at, _, rng| Rng(at as u64 % 96).word() % 100_000 + u64::from(rng.below(25) == 0),
    },
    Signal {
        name: "spikes",
        layout: "i64x1",
        entropy: 4.7,
        word: |_, walk, rng| if rng.below(100) == 0 { rng.word() } else { walk as u64 },
    },
    Signal {
        name: "pauses",
        layout: "i16x1",
        entropy: 2.0,
        word: |at, walk, _| if at / 1500 % 2 == 0 { walk as u64 } else { 77 },
    },
];

/// Zeros of both signs, subnormals, infinities, NaNs with payloads, and the ends of each integer.
fn extreme_word(bits: usize, rng: &mut Rng) -> u64 {
    let (sign, magnitude) = (1 << (bits - 1), u64::MAX >> (65 - bits));
    let exponent = magnitude & !(magnitude >> [5, 8, 11][rng.below(3)].min(bits - 1));
    let word = [0, 1, magnitude, exponent, exponent | 1, exponent - 1, exponent | rng.word() >> 13];
    word[rng.below(word.len())] & magnitude | [0, sign][rng.below(2)]
}

/// A sound signal, then one with a few extreme words, then nothing else, and half a sample.
pub fn extremes(layout: &str, samples: usize) -> Vec<u8> {
    let Ok(Layout::Samples(sample, order, _)) = layout.parse() else {
        panic!("{layout} is no layout of samples")
    };
    let (size, mut rng) = (sample.bytes(), Rng(2));
    let mut content = content::of(layout, samples * size + size / 2);
    for (at, word) in content.chunks_exact_mut(size).enumerate().skip(samples / 3) {
        if at >= 2 * samples / 3 || rng.below(40) == 0 {
            word.copy_from_slice(&extreme_word(8 * size, &mut rng).to_le_bytes()[..size]);
            if order == ByteOrder::Big {
                word.reverse();
            }
        }
    }
    content
}

/// A walk in hundredths as `f32x1`, in which so many `percent` of the samples are `fill`.
pub fn fill_values(samples: usize, percent: usize, fill: f32) -> Vec<u8> {
    let (mut rng, mut walk) = (Rng(8), 1500);
    let sample = |_| {
        walk += rng.below(7) as i32 - 3;
        if rng.below(100) < percent { fill } else { walk as f32 / 100.0 }.to_le_bytes()
    };
    (0..samples).flat_map(sample).collect()
}

/// A layout of records, so many of them, and the signal that each field is.
pub fn records(count: usize) -> (&'static str, Vec<u8>, [&'static Signal; 4]) {
    let fields = [&SIGNALS[2], &SIGNALS[3], &SIGNALS[4], &SIGNALS[12]];
    let columns = fields.map(|signal| signal.bytes(count));
    let record = |at: usize| {
        columns.iter().flat_map(move |column| column.chunks(column.len() / count).nth(at).unwrap())
    };
    ("records:u64,f64,f32,i16", (0..count).flat_map(record).copied().collect(), fields)
}

/// Content that can be predicted under `layout`, be that of samples, records or pixels.
pub fn smooth(layout: &str, len: usize) -> Vec<u8> {
    match layout.parse().expect("it names a layout") {
        Layout::Samples(..) | Layout::Gray8(_) | Layout::Gray16(..) => content::of(layout, len),
        _ => {
            let mut rng = Rng(9);
            (0..len).map(|at| (at / 5000) as u8 + u8::from(rng.below(40) == 0)).collect()
        }
    }
}
