//! The fast path: one flag for "the byte is the guess", where guesses have been reliable.

use super::matcher::Match;
use super::streak::GRADES;
use super::table::{GOLDEN, Table};
use crate::coder::Chance;

/// How often a guess was right after the same two bytes, out of 2^16: an average over about eight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trust(u16);

const TRUST_SHIFT: u32 = 3;

impl Trust {
    pub const FIRST: Self = Self(45_000);

    #[inline(always)]
    pub fn learn(&mut self, right: bool) {
        self.0 = self.0 - (self.0 >> TRUST_SHIFT) + u16::from(right) * (u16::MAX >> TRUST_SHIFT);
    }
}

/// When a byte is tried as a flag.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gate {
    /// A shorter match is not even judged, which spares data without matches the look-up.
    pub length: u8,
    pub trust: u32,
}

/// What each byte of a match's length adds to its trust at the gate, so that a long match through
/// contexts that are new goes fast too.
const TRUST_PER_BYTE: u32 = 160;

impl Gate {
    /// Where the trust in `lead` is kept, if it is long enough to be judged.
    #[inline(always)]
    pub fn place(self, table: &Table<Trust>, lead: &Match, recent: u64) -> Option<usize> {
        let traits = lead.streak.traits();
        let key =
            (recent & 0xffff) << 8 | u64::from(lead.guess) | u64::from(traits.length >= 6) << 24;
        (traits.length >= self.length).then(|| table.wrap(key.wrapping_mul(GOLDEN) >> 48))
    }

    #[inline(always)]
    pub fn admits(self, lead: &Match, trust: Trust) -> bool {
        u32::from(trust.0) + TRUST_PER_BYTE * u32::from(lead.streak.traits().length) >= self.trust
    }
}

/// The chance that a flagged guess is right: an average over about 128 flags.
#[derive(Clone, Copy, Debug)]
pub(super) struct Odds(u32);

const ODDS_SHIFT: u32 = 7;

impl Odds {
    #[inline(always)]
    pub fn chance(self) -> Chance {
        Chance::within(self.0)
    }

    /// A step is rounded down, so the chance never reaches 0 or 1.
    #[inline(always)]
    pub fn learn(&mut self, right: bool) {
        if right {
            self.0 += (Chance::SCALE - self.0) >> ODDS_SHIFT;
        } else {
            self.0 -= self.0 >> ODDS_SHIFT;
        }
    }
}

/// The odds for each octave of distrust and each grade of length.
#[derive(Clone, Debug)]
pub(super) struct Flags([[Odds; GRADES]; 16]);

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
