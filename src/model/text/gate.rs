//! The fast path: one flag for "the byte is the guess", where guesses have been reliable.

use super::matcher::Match;
use super::table::{GOLDEN, Table};
use crate::coder::{AdaptiveBit, Chance};

/// How often a guess was right after the same two bytes, out of 2^16: an average over about eight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Trust(pub u16);

const FIRST_TRUST: u16 = 45_000;
const TRUST_SHIFT: u32 = 3;
/// Matches from this length up have trust of their own.
const LONG: u8 = 6;

impl Trust {
    pub const FIRST: Self = Self(FIRST_TRUST);

    /// Where the trust in match number `which` is kept.
    #[inline(always)]
    pub fn place(table: &Table<Self>, which: usize, of: &Match, recent: u64) -> usize {
        let key = (recent & 0xffff) << 8 | u64::from(of.guess);
        let key = 4 * key + 2 * which as u64 + u64::from(of.length >= LONG);
        table.place(key.wrapping_mul(GOLDEN) >> 48)
    }

    #[inline(always)]
    pub fn learn(&mut self, right: bool) {
        self.0 = self.0 - (self.0 >> TRUST_SHIFT) + u16::from(right) * (u16::MAX >> TRUST_SHIFT);
    }
}

/// When a byte is tried as a flag.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gate {
    pub trust: Trust,
    pub length: u8,
}

/// What each byte of a match's length adds to its trust at the gate, so that a long match through
/// contexts that are new goes fast too.
const TRUST_PER_BYTE: u32 = 64;

impl Gate {
    #[inline(always)]
    pub fn admits(self, of: &Match, trust: Trust) -> bool {
        let credit = u32::from(trust.0) + TRUST_PER_BYTE * u32::from(of.length);
        (of.length >= self.length) & (credit >= self.trust.0.into())
    }
}

/// The chances of the flag, for each octave of distrust and each grade of length.
#[derive(Clone, Debug)]
pub(super) struct Flags([[AdaptiveBit; 8]; 16]);

impl Flags {
    pub const NEW: Self =
        Self([[AdaptiveBit::new(Chance::new(Chance::SCALE / 16 * 15), 8); 8]; 16]);

    #[inline(always)]
    pub fn of(&mut self, of: &Match, trust: Trust) -> &mut AdaptiveBit {
        &mut self.0[(!trust.0 | 1).ilog2() as usize][of.grade()]
    }
}
