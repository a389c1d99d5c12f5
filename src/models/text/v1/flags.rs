//! The fast path: one flag for "the byte is the guess", where guesses have been reliable.

use super::matcher::Match;
use super::streak::GRADES;
use crate::entropy::Chance;
use crate::models::text::trust::Trust;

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
pub(super) struct Flags([[Odds; GRADES]; Trust::OCTAVES]);

impl Flags {
    /// Each starts at half the least distrust of its octave, but no surer than 511 in 512.
    pub fn new() -> Self {
        let first = |octave: usize| Odds(Chance::SCALE - (1 << (7 + octave.max(8))));
        Self(core::array::from_fn(|octave| [first(octave); GRADES]))
    }

    #[inline(always)]
    pub fn odds(&mut self, lead: &Match, trust: Trust) -> &mut Odds {
        &mut self.0[trust.octave()][usize::from(lead.streak.traits().grade) % GRADES]
    }
}
