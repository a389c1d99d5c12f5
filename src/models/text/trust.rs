//! How reliable a match's guess has been after the same two bytes.

use core::hint::select_unpredictable;

use super::table::Table;
use crate::format::GOLDEN;

/// A shorter match is never flagged.
const SHORTEST: u8 = 2;
/// Matches from this length up are trusted apart from shorter ones.
const LONG: u8 = 6;
/// What each byte of a match's length adds to its trust at the gate, so that a long match through
/// contexts that are new goes fast too.
const TRUST_PER_BYTE: u32 = 160;

/// How often a guess was right after the same two bytes, out of 2^16: an average over about eight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trust(u16);

impl Trust {
    pub const FIRST: Self = Self(45_000);
    pub const OCTAVES: usize = u16::BITS as usize;
    const SHIFT: u32 = 3;

    /// Where the trust in the `guess` of a match is kept. All short matches share one place, which
    /// is quicker than a branch and keeps data without matches out of the table.
    #[inline(always)]
    pub fn place(table: &Table<Self>, length: u8, guess: u8, recent: u64) -> usize {
        let is_long = u64::from(length >= LONG);
        let key = is_long << 24 | (recent & 0xffff) << 8 | u64::from(guess);
        let key = select_unpredictable(length >= SHORTEST, key, 0);
        table.wrap(key.wrapping_add(1).wrapping_mul(GOLDEN) >> 48)
    }

    /// Whether the guess of a match of this `length` passes a gate of this `height`.
    #[inline(always)]
    pub fn admits(self, length: u8, height: u32) -> bool {
        let credit = u32::from(self.0) + TRUST_PER_BYTE * u32::from(length);
        select_unpredictable(length >= SHORTEST, credit, 0) >= height
    }

    /// The top bit of the distrust.
    #[inline(always)]
    pub fn octave(self) -> usize {
        (u32::from(!self.0) | 1).ilog2() as usize
    }

    #[inline(always)]
    pub fn learn(&mut self, right: bool) {
        self.0 = self.0 - (self.0 >> Self::SHIFT) + u16::from(right) * (u16::MAX >> Self::SHIFT);
    }
}
