//! The fast path: one flag for "the byte is the guess", where guesses have been reliable.

use core::hint::select_unpredictable;

use super::matcher::Match;
use super::streak::GRADES;
use super::table::Table;
use crate::entropy::Chance;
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
    const SHIFT: u32 = 3;

    /// Where the trust in `lead` is kept. All short matches share one place, which is quicker than
    /// a branch and keeps data without matches out of the table.
    #[inline(always)]
    pub fn place(table: &Table<Self>, lead: &Match, recent: u64) -> usize {
        let is_long = u64::from(lead.length() >= LONG);
        let key = is_long << 24 | (recent & 0xffff) << 8 | u64::from(lead.guess);
        let key = select_unpredictable(lead.length() >= SHORTEST, key, 0);
        table.wrap(key.wrapping_add(1).wrapping_mul(GOLDEN) >> 48)
    }

    /// Whether the guess of `lead` passes a gate of this `height`.
    #[inline(always)]
    pub fn admits(self, lead: &Match, height: u32) -> bool {
        let credit = u32::from(self.0) + TRUST_PER_BYTE * u32::from(lead.length());
        select_unpredictable(lead.length() >= SHORTEST, credit, 0) >= height
    }

    #[inline(always)]
    pub fn learn(&mut self, right: bool) {
        self.0 = self.0 - (self.0 >> Self::SHIFT) + u16::from(right) * (u16::MAX >> Self::SHIFT);
    }
}

/// The chance that a flagged guess is right: an average over about 128 flags.
#[derive(Clone, Copy, Debug)]
pub(super) struct Odds(u32);

impl Odds {
    const SHIFT: u32 = 7;

    #[inline(always)]
    pub fn chance(self) -> Chance {
        Chance::within(self.0)
    }

    /// A step is rounded down, so the chance never reaches 0 or 1.
    #[inline(always)]
    pub fn learn(&mut self, right: bool) {
        if right {
            self.0 += (Chance::SCALE - self.0) >> Self::SHIFT;
        } else {
            self.0 -= self.0 >> Self::SHIFT;
        }
    }
}

/// The odds for each octave of distrust and each grade of length.
#[derive(Clone, Debug)]
pub(super) struct Flags([[Odds; GRADES]; u16::BITS as usize]);

impl Flags {
    /// Each starts at half the least distrust of its octave, but no surer than 511 in 512.
    pub fn new() -> Self {
        let first = |octave: usize| Odds(Chance::SCALE - (1 << (7 + octave.max(8))));
        Self(core::array::from_fn(|octave| [first(octave); GRADES]))
    }

    #[inline(always)]
    pub fn odds(&mut self, lead: &Match, trust: Trust) -> &mut Odds {
        let octave = (u32::from(!trust.0) | 1).ilog2() as usize;
        &mut self.0[octave][usize::from(lead.streak.traits().grade) % GRADES]
    }
}
