//! How a word becomes an integer that is near to its neighbours in time.
//!
//! No result depends on how the host treats subnormal numbers: a scaled integer is 0 or far above
//! them, and a subnormal word is a misfit whether or not it is read as 0.

use super::bits::{LsbReader, LsbWriter, mask};
use super::words::Storage;
use crate::format::Sample;
use crate::model::Invalid;

/// Stands for a word that has no integer under a map.
pub(super) const MISFIT: i64 = i64::MIN;
/// The most decimal places. Powers of ten up to this are exact in binary64.
pub(super) const MOST_PLACES: u8 = 22;

/// Adding this to a binary64 below 2^51 leaves the nearest integer in its low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

const TENS: [f64; MOST_PLACES as usize + 1] = {
    let (mut tens, mut power) = ([1.0; _], 1);
    while power < tens.len() {
        tens[power] = 10.0 * tens[power - 1];
        power += 1;
    }
    tens
};

/// The nearest integer, as a signed number of 52 bits. Beyond that range it is arbitrary.
#[inline(always)]
pub(super) fn nearest(value: f64) -> i64 {
    ((value + ROUNDER).to_bits() & mask(52)) as i64 - (1 << 51)
}

/// The low 52 bits of `integer`, as a signed number. Unlike a cast, this has a vector form.
#[inline(always)]
pub(super) fn to_float(integer: i64) -> f64 {
    f64::from_bits((integer as u64 & mask(52)) ^ ROUNDER.to_bits()) - ROUNDER
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Map {
    /// The word itself.
    Plain,
    /// The word less that of the channel before. Whoever loads and stores words sees to that.
    Beside,
    /// A float's sign and magnitude as a signed integer, without so many low zeros.
    Ordered(u8),
    /// A float's magnitude without so many low zeros, and then its sign: for noise around 0.
    Folded(u8),
    /// The integer from which a float was computed, with a power.
    Scaled(Scaling, u8),
}

/// How a program made a float of an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scaling {
    /// Divided by a power of ten, as by a parser of decimal text.
    Decimal,
    /// The same in binary32, and then widened.
    Widened,
    /// Multiplied by the float that is nearest to a negative power of ten.
    Product,
    /// Divided by a power of two.
    Binary,
}

impl Scaling {
    pub const ALL: [Self; 4] = [Self::Decimal, Self::Widened, Self::Product, Self::Binary];

    fn scale(self, power: u8) -> f64 {
        match self {
            Self::Binary => (1u64 << power) as f64,
            _ => TENS[usize::from(power)],
        }
    }
}

impl Map {
    pub fn write(self, out: &mut LsbWriter<'_>) {
        let (kind, detail) = match self {
            Self::Plain => (0, None),
            Self::Beside => (1, None),
            Self::Ordered(zeros) => (2, Some(zeros)),
            Self::Folded(zeros) => (3, Some(zeros)),
            Self::Scaled(scaling, power) => (4 + scaling as u64, Some(power)),
        };
        out.put(kind, 3);
        if let Some(detail) = detail {
            out.put(detail.into(), 6);
        }
    }

    pub fn read(input: &mut LsbReader<'_>, storage: Storage) -> Result<Self, Invalid> {
        let kind = input.get(3) as usize;
        let detail = if kind < 2 { 0 } else { input.get(6) as u8 };
        let map = match kind {
            0 => Self::Plain,
            1 => Self::Beside,
            2 => Self::Ordered(detail),
            3 => Self::Folded(detail),
            _ => Self::Scaled(Scaling::ALL[kind - 4], detail),
        };
        let is_valid = match map {
            Self::Scaled(scaling, power) => {
                matches!(storage.sample, Sample::F32 | Sample::F64)
                    && (scaling == Scaling::Binary || power <= MOST_PLACES)
            }
            _ => true,
        };
        if is_valid { Ok(map) } else { Err(Invalid("a scale that the samples cannot have")) }
    }

    /// Whether every word is its own integer.
    #[inline(always)]
    pub fn is_identity(self) -> bool {
        matches!(self, Self::Plain | Self::Beside)
    }

    /// Fills `integers` with those of `words`, or with [`MISFIT`].
    #[inline(always)]
    pub fn apply(self, storage: Storage, words: &[i64], integers: &mut [i64]) {
        let magnitude = mask(storage.bits() - 1) as i64;
        let pairs = integers.iter_mut().zip(words);
        match self {
            Self::Plain | Self::Beside => pairs.for_each(|(integer, &word)| *integer = word),
            Self::Ordered(zeros) => pairs.for_each(|(integer, &word)| {
                let fits = word & magnitude & mask(zeros.into()) as i64 == 0;
                *integer = if fits { (word & magnitude) >> zeros ^ word >> 63 } else { MISFIT };
            }),
            Self::Folded(zeros) => pairs.for_each(|(integer, &word)| {
                let fits = word & magnitude & mask(zeros.into()) as i64 == 0;
                let folded = (word & magnitude) >> zeros << 1 | i64::from(word < 0);
                *integer = if fits { folded } else { MISFIT };
            }),
            Self::Scaled(scaling, power) => {
                let scale = scaling.scale(power);
                if storage.sample == Sample::F32 {
                    pairs.for_each(|(integer, &word)| {
                        *integer = nearest(f64::from(f32::from_bits(word as u32)) * scale);
                    });
                } else {
                    pairs.for_each(|(integer, &word)| {
                        *integer = nearest(f64::from_bits(word as u64) * scale);
                    });
                }
                unscale(storage, scaling, scale, integers, |integer, index, word| {
                    *integer = if word == words[index] { *integer } else { MISFIT };
                });
            }
        }
    }

    /// Replaces integers by their words.
    #[inline(always)]
    pub fn undo(self, storage: Storage, integers: &mut [i64]) {
        let magnitude = mask(storage.bits() - 1) as i64;
        match self {
            Self::Plain | Self::Beside => {}
            Self::Ordered(zeros) => integers.iter_mut().for_each(|integer| {
                let sign = *integer >> 63;
                *integer = (*integer ^ sign) << zeros & magnitude | sign & !magnitude;
            }),
            Self::Folded(zeros) => integers.iter_mut().for_each(|integer| {
                *integer = *integer >> 1 << zeros & magnitude | -(*integer & 1) & !magnitude;
            }),
            Self::Scaled(scaling, power) => {
                let scale = scaling.scale(power);
                unscale(storage, scaling, scale, integers, |integer, _, word| *integer = word);
            }
        }
    }
}

/// Hands `take` each integer with its index and its word. Each case has a loop of its own.
#[inline(always)]
fn unscale(
    storage: Storage,
    scaling: Scaling,
    scale: f64,
    integers: &mut [i64],
    take: impl Fn(&mut i64, usize, i64),
) {
    #[inline(always)]
    fn each(integers: &mut [i64], take: impl Fn(&mut i64, usize, i64), word: impl Fn(f64) -> i64) {
        for (index, integer) in integers.iter_mut().enumerate() {
            take(integer, index, word(to_float(*integer)));
        }
    }
    let single = |value: f64| i64::from((value as f32).to_bits() as i32);
    let double = |value: f64| value.to_bits() as i64;
    match (storage.sample, scaling) {
        (Sample::F32, Scaling::Decimal | Scaling::Widened) => {
            each(integers, take, |value| single(value / scale));
        }
        (Sample::F32, _) => {
            let unit = f64::from((1.0 / scale) as f32);
            each(integers, take, |value| single(value * unit));
        }
        (_, Scaling::Decimal) => each(integers, take, |value| double(value / scale)),
        (_, Scaling::Widened) => {
            each(integers, take, |value| double(f64::from((value / scale) as f32)));
        }
        _ => {
            let unit = 1.0 / scale;
            each(integers, take, |value| double(value * unit));
        }
    }
}
