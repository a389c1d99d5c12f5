//! Guessing a whole pixel, for drawings, text and palettes, where colours recur exactly.

use fearless_simd::Simd;

use super::clues::{Clues, Matches};
use super::copies::{PixelMatch, Positions};
use super::dimensions::ColorDimensions;
use super::flags::FlagWeights;
use super::followers::Followers;
use super::mode::ColorEffort;
use super::window::Pixel;
use crate::entropy::{AdaptiveBit, Side, Starved};
use crate::model::{Budget, History};

/// After so many wrong guesses a pixel is spelt out.
const MOST_TRIES: u32 = 8;
/// The outcome of a pixel that was spelt out. Lower ones count the wrong guesses.
const MISSED: u32 = 3;

/// What a match says of a background: whether it agrees, and for how many octaves it has been right.
const VERDICTS: usize = 12;

/// The work of a flag, for each vector of contexts.
const FLAG_WORK: usize = 70;

pub(super) struct Guesses {
    strength: ColorEffort,
    flags: FlagWeights,
    /// Whether a background goes on, by what the near match and the far one say.
    goes_on: [[AdaptiveBit; VERDICTS]; VERDICTS],
    positions: Positions,
    pub matches: Matches,
    /// Two bits for each of the last pixels, the newest lowest.
    outcomes: u32,
    /// The support of the guesses at this pixel that were wrong, and their number.
    refuted: u32,
    tries: u32,
}

impl Guesses {
    pub fn new(dimensions: &ColorDimensions) -> Self {
        Self {
            strength: dimensions.strength,
            flags: FlagWeights::new(dimensions.weights()),
            goes_on: [[AdaptiveBit::EVEN; VERDICTS]; VERDICTS],
            positions: Positions::new(dimensions.positions()),
            matches: Matches::default(),
            outcomes: 0,
            refuted: 0,
            tries: 0,
        }
    }

    /// Codes whether a pixel amid a `background` has that colour. Most pixels of a drawing do, so
    /// this consults no table. If the pixel does not, that was its first wrong guess.
    #[inline(always)]
    pub fn code_background(
        &mut self,
        side: &mut impl Side,
        history: &History,
        size: usize,
        background: Pixel,
        given: Pixel,
    ) -> Result<bool, Starved> {
        if self.tries > 0 {
            return Ok(false);
        }
        let Matches { near, far } = &mut self.matches;
        let agrees = |found: &PixelMatch| found.pixel(history, size) == background;
        let (near_agrees, far_agrees) = (agrees(near), agrees(far));
        let verdict =
            |found: &PixelMatch, agrees| 2 * found.octaves() as usize + usize::from(agrees);
        let estimate = &mut self.goes_on[verdict(near, near_agrees)][verdict(far, far_agrees)];
        let goes_on = estimate.read(side, given == background);
        side.commit()?;
        estimate.learn(goes_on);
        if goes_on {
            near.note(near_agrees);
            far.note(far_agrees);
            self.outcomes <<= 2;
        } else {
            self.tries = 1;
        }
        Ok(goes_on)
    }

    /// Codes a flag for each distinct guess, until one is right or none is left.
    #[inline(always)]
    pub fn code<S: Simd>(
        &mut self,
        simd: S,
        side: &mut impl Side,
        budget: &mut Budget,
        clues: &Clues<S>,
        given: Pixel,
    ) -> Result<Option<Pixel>, Starved> {
        if self.tries > 0 && self.refuted == 0 {
            self.refuted = clues.support(clues.west());
        }
        while self.tries < MOST_TRIES
            && let Some(guess) = clues.guess(self.refuted, self.tries)
        {
            let (mut contexts, mut vectors) = ([clues.contexts(guess, self.outcomes); 2], 1);
            if self.strength == ColorEffort::Best {
                (contexts[1], vectors) = (clues.more_contexts(guess, self.outcomes), 2);
            }
            budget.spend(vectors * FLAG_WORK);
            if self.flags.code(simd, side, &contexts[..vectors], guess.pixel == given)? {
                return Ok(Some(guess.pixel));
            }
            (self.refuted, self.tries) = (self.refuted | guess.support, self.tries + 1);
        }
        Ok(None)
    }

    /// Learns from `pixel`, which the history is about to get. `guessed` is what `code` returned.
    #[inline(always)]
    pub fn learn<S: Simd>(
        &mut self,
        clues: &Clues<S>,
        guessed: Option<Pixel>,
        pixel: Pixel,
        followers: &mut Followers,
        history: &History,
    ) {
        let hash = clues.learn(pixel, followers, &mut self.matches);
        if self.matches.near.hits & 1 == 0
            && let Some(distance) = self.positions.find(hash, history)
        {
            self.matches.near = PixelMatch::new(distance);
        }
        self.positions.note(hash, history);
        let outcome = guessed.map_or(MISSED, |_| self.tries.min(MISSED - 1));
        (self.outcomes, self.refuted, self.tries) = (self.outcomes << 2 | outcome, 0, 0);
    }
}
