//! A sample as a *word*: its bits in the low end of a `u64`.

use crate::format::{ByteOrder, GOLDEN, Sample};
use crate::model::History;

/// How the bits of a word are ordered as numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum WordEncoding {
    Unsigned,
    TwosComplement,
    /// A sign and a magnitude, whose lowest `fraction` bits are the stored mantissa.
    Float {
        fraction: u8,
    },
}

/// The type and byte order of the samples. It is copied at every sample, so it fits one register.
#[derive(Clone, Copy, Debug)]
#[repr(align(8))]
pub(super) struct WordType {
    /// The bits of a `u64` that lie above a word.
    spare: u8,
    bytes: u8,
    encoding: WordEncoding,
    order: ByteOrder,
}

impl WordType {
    pub fn new(sample: Sample, order: ByteOrder) -> Self {
        use Sample::*;
        let encoding = match sample {
            U8 | U16 | U24 | U32 | U64 => WordEncoding::Unsigned,
            I8 | I16 | I24 | I32 | I64 => WordEncoding::TwosComplement,
            F16 => WordEncoding::Float { fraction: 10 },
            Bf16 => WordEncoding::Float { fraction: 7 },
            F32 => WordEncoding::Float { fraction: 23 },
            F64 => WordEncoding::Float { fraction: 52 },
        };
        let bytes = sample.bytes() as u8;
        Self { spare: u64::BITS as u8 - 8 * bytes, bytes, encoding, order }
    }

    #[inline(always)]
    pub fn bits(self) -> u32 {
        u8::BITS * u32::from(self.bytes)
    }

    #[inline(always)]
    pub fn bytes(self) -> usize {
        self.bytes.into()
    }

    #[inline(always)]
    pub fn sign_bit(self) -> u64 {
        1 << (self.bits() - 1)
    }

    /// The stored bits of the mantissa; none for an integer.
    #[inline(always)]
    pub fn fraction(self) -> u32 {
        match self.encoding {
            WordEncoding::Float { fraction } => fraction.into(),
            WordEncoding::Unsigned | WordEncoding::TwosComplement => 0,
        }
    }

    /// Whether this is `f32` or `f64`, the types that have [`real`](Self::real) values.
    pub fn is_real(self) -> bool {
        self.fraction() > 0 && self.bits() >= 32
    }

    #[inline(always)]
    fn leading(self, bytes: [u8; 8]) -> u64 {
        match self.order {
            ByteOrder::Little => u64::from_le_bytes(bytes) & u64::MAX >> self.spare,
            ByteOrder::Big => u64::from_be_bytes(bytes) >> self.spare,
        }
    }

    /// The word that starts at `at` in `bytes`.
    #[inline(always)]
    pub fn read(self, bytes: &[u8], at: usize) -> u64 {
        let rest = &bytes[at..];
        self.leading(rest.first_chunk().copied().unwrap_or_else(|| padded(rest)))
    }

    /// The word that starts `distance` bytes before the end of the history.
    #[inline(always)]
    pub fn recall(self, history: &History, distance: usize) -> u64 {
        self.leading(history.array(history.end().wrapping_sub(distance as u64)))
    }

    /// Eight bytes that start with those of `word`.
    #[inline(always)]
    pub fn to_bytes(self, word: u64) -> [u8; 8] {
        match self.order {
            ByteOrder::Little => word.to_le_bytes(),
            ByteOrder::Big => (word << self.spare).to_be_bytes(),
        }
    }

    /// An integer that orders like the sample, without its `shift` low bits. Negative zero is -1.
    #[inline(always)]
    pub fn ordinal(self, word: u64, shift: u32) -> i64 {
        match self.encoding {
            WordEncoding::Float { .. } => self.mirrored(self.integer(word) >> shift, shift),
            WordEncoding::Unsigned | WordEncoding::TwosComplement => self.integer(word),
        }
    }

    /// The word with its sign extended, unless it is unsigned.
    #[inline(always)]
    pub fn integer(self, word: u64) -> i64 {
        let spare = if self.encoding == WordEncoding::Unsigned { 0 } else { self.spare };
        (word << spare) as i64 >> spare
    }

    /// The inverse of [`ordinal`](Self::ordinal). It wraps around.
    #[inline(always)]
    pub fn word(self, ordinal: i64, shift: u32) -> u64 {
        let bits = match self.encoding {
            WordEncoding::Float { .. } => self.mirrored(ordinal, shift) << shift,
            WordEncoding::Unsigned | WordEncoding::TwosComplement => ordinal,
        };
        self.wrapped(bits)
    }

    /// As many of the low `bits` as a word has.
    #[inline(always)]
    pub fn wrapped(self, bits: i64) -> u64 {
        bits as u64 & u64::MAX >> self.spare
    }

    /// Flips the magnitude of a negative float, which grows as the float falls.
    #[inline(always)]
    fn mirrored(self, bits: i64, shift: u32) -> i64 {
        bits ^ (bits >> 63 & i64::MAX >> (u32::from(self.spare) + shift))
    }

    #[inline(always)]
    pub fn real(self, word: u64) -> f64 {
        if self.spare == 0 { f64::from_bits(word) } else { f32::from_bits(word as u32).into() }
    }

    /// The word nearest to `real`, which is not NaN.
    #[inline(always)]
    pub fn nearest(self, real: f64) -> u64 {
        if self.spare == 0 { real.to_bits() } else { (real as f32).to_bits().into() }
    }
}

#[cold]
fn padded(bytes: &[u8]) -> [u8; 8] {
    core::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0))
}

/// The nearest integer, ties to even. From 2^51 on it cuts towards zero and saturates instead.
#[inline(always)]
pub(super) fn nearest_integer(real: f64) -> i64 {
    /// A sum with this has no bits for a fraction, and counts in its mantissa.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    if real.abs() < ROUNDER / 3.0 {
        (real + ROUNDER).to_bits() as i64 - ROUNDER.to_bits() as i64
    } else {
        beyond_rounding(real)
    }
}

#[cold]
#[inline(never)]
fn beyond_rounding(real: f64) -> i64 {
    real as i64
}

/// Interleaves the signs, so that small numbers stay small: 0, -1, 1, -2, …
pub(super) fn zigzag(signed: i64) -> u64 {
    (signed << 1 ^ signed >> 63) as u64
}

pub(super) fn unzigzag(folded: u64) -> i64 {
    (folded >> 1) as i64 ^ -((folded & 1) as i64)
}

/// The bits of `value` up to its highest one.
#[inline(always)]
pub(super) fn bit_length(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// Thirty-two bits that depend on all of `value`.
#[inline(always)]
pub(super) fn digest(value: i64) -> u32 {
    ((value as u64).wrapping_mul(GOLDEN) >> 32) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_is_defined_for_every_number() {
        let limit = (1u64 << 51) as f64;
        let reals = [-2.5, 0.5, 1.5, limit - 0.25, limit + 1.5, -limit - 1.5, 1e30, -1e30];
        let integers = [-2, 0, 2, 1 << 51, (1 << 51) + 1, -(1 << 51) - 1, i64::MAX, i64::MIN];
        assert_eq!(reals.map(nearest_integer), integers);
    }
}
