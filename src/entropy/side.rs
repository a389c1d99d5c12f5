//! What the encoder and the decoder have in common.

use core::fmt;

use super::chance::Chance;

/// The most wire bytes that one step may span, whatever its symbols turn out to be.
pub const MAX_STEP: usize = 64;

/// The coder shifts by one word whenever its range has no bit left above this many.
pub(super) const WORD_BITS: u32 = 32;

/// One direction of the range coder: [`Encoder`](super::Encoder) or [`Decoder`](super::Decoder).
///
/// The encoder codes the value it is given and returns it. The decoder ignores that value and
/// returns the one it read.
pub trait Side: sealed::Sealed {
    /// Whether this is the decoder.
    const DECODES: bool;

    /// Codes a bit that is one with probability `chance`.
    fn bit(&mut self, chance: Chance, bit: bool) -> bool;

    /// Codes the low `count` bits of `value`, all values being alike. `count` is at most 32.
    fn bits(&mut self, count: u32, value: u32) -> u32;

    /// Codes 32 bits, all values being alike, with no division. The first of a row of words wastes
    /// up to one bit, as it rounds the range down to a power of two.
    fn word(&mut self, value: u32) -> u32;

    /// Where in `0..total` the next symbol lies; 0 when encoding. [`take`](Self::take) must follow.
    fn peek(&self, total: u32) -> u32;

    /// Codes the symbol that owns `from..to` of `0..total`, where `from < to <= total`. When
    /// decoding it must be the symbol that [`peek`](Self::peek) pointed at. A constant power of two
    /// for `total` saves a division, and totals above 2<sup>24</sup> lose precision.
    fn take(&mut self, total: u32, from: u32, to: u32);

    /// Ends a step: the symbols since the last call, at most [`MAX_STEP`] wire bytes of them.
    ///
    /// # Errors
    /// If the input so far does not determine the step. The decoder has then gone back to the
    /// step's start, and the caller must discard the values it read. The encoder never fails.
    fn commit(&mut self) -> Result<(), Starved>;
}

pub(crate) mod sealed {
    pub trait Sealed {}
}

/// The decoder needs more input before it can tell what the step was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Starved;

impl fmt::Display for Starved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the range decoder needs more input")
    }
}

impl core::error::Error for Starved {}

/// The state of a suspended coder: its interval, within the next eight wire bytes.
///
/// The range is at least 2<sup>32</sup> between symbols. No symbol is narrower than
/// 2<sup>-32</sup> of it, so it never reaches zero, and one shift by a word restores the bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub(super) low: u64,
    pub(super) range: u64,
}

impl Interval {
    /// The interval at the start, and after each pin.
    pub const FULL: Self = Self { low: 0, range: u64::MAX };

    /// The interval of a code whose first byte is less than `byte`.
    pub(crate) const fn below(byte: u8) -> Self {
        Self { low: 0, range: (byte as u64) << (u64::BITS - u8::BITS) }
    }

    /// How many bytes [`Encoder::pin`](super::Encoder::pin) writes for this interval.
    ///
    /// An interval holds a whole aligned block of any size up to half its own, wherever it lies.
    /// So the number depends on the range alone, and the decoder knows it too.
    pub const fn pin_len(self) -> usize {
        (self.range.leading_zeros() as usize + 9) / 8
    }

    /// How many whole bits of the next eight wire bytes the symbols so far have used.
    pub(crate) const fn spent_bits(self) -> u32 {
        self.range.leading_zeros()
    }

    /// How many of the encoder's `wire` bytes are final. A carry may still change the others.
    pub fn final_len(self, wire: &[u8]) -> usize {
        match self.low.checked_add(self.range - 1) {
            Some(_) => wire.len(),
            None => wire.iter().rposition(|&byte| byte != u8::MAX).unwrap_or(0),
        }
    }
}

impl Default for Interval {
    fn default() -> Self {
        Self::FULL
    }
}

/// The start and size of `from..to` of `0..total` in `range`. The last symbol also gets what the
/// division left over, so that every input decodes to some symbol.
#[inline(always)]
pub(super) fn share(range: u64, total: u64, from: u64, to: u64) -> (u64, u64) {
    debug_assert!(from < to && to <= total);
    let unit = range / total;
    let start = unit * from;
    (start, core::hint::select_unpredictable(to == total, range - start, unit * (to - from)))
}

/// The logarithm of a word's share of `range`.
#[inline(always)]
pub(super) fn word_shift(range: u64) -> u32 {
    (range >> WORD_BITS | 1).ilog2()
}

/// The start and size of `word` in `range`. The last word also gets what is left over.
#[inline(always)]
pub(super) fn word_share(range: u64, word: u32) -> (u64, u64) {
    let start = u64::from(word) << word_shift(range);
    // A branch, unlike a selection, keeps the next range from waiting for the word.
    (start, if word == u32::MAX { left_over(range, start) } else { 1 << word_shift(range) })
}

#[cold]
#[inline(never)]
fn left_over(range: u64, start: u64) -> u64 {
    range - start
}

/// The size of a one's part of `range`, which lies below the zero's.
#[inline(always)]
pub(super) fn split(range: u64, chance: Chance) -> u64 {
    range / u64::from(Chance::SCALE) * u64::from(chance.parts())
}
