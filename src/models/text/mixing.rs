//! Coding one nibble under the mix of all slots and matches, and learning from it.

use core::hint::select_unpredictable;

use fearless_simd::{i16x16, prelude::*};

use super::cursor::Cursor;
use super::matcher::Match;
use super::nibble::{self, Half, Outcome, path, squash};
use super::recipe::{MOST_CONTEXTS, MOST_INPUTS, Recipe};
use super::slots::{Bucket, DIRECT, Direct, Spot, Way, visits};
use super::streak::{FAMILIARITIES, STANDINGS, Streak};
use super::table::Table;
use super::weights::{Inputs, Weights};
use crate::entropy::{Side, Starved};
use crate::simd::apart_in_debug;

/// The logit that a match puts on the path of its guess.
const MATCH_LOGIT: i16 = 9000;

/// A hash for each of the recipe's contexts, and where they lead for one nibble.
pub(super) type Hashes = [u64; MOST_CONTEXTS];
pub(super) type Spots = [Spot; MOST_CONTEXTS];

/// Finds the buckets of a nibble, and starts to fetch them.
#[inline(always)]
pub(super) fn locate<S: Simd, R: Recipe>(
    simd: S,
    table: &Table<Bucket>,
    hashes: &Hashes,
    half: Half,
) -> Spots {
    let mut spots = Spots::default();
    for (spot, &hash) in spots.iter_mut().zip(&hashes[..R::CONTEXTS]) {
        *spot = Spot::new(simd, table, hash, half);
    }
    spots
}

/// What is known before a nibble.
pub(super) struct Question<'a, R> {
    pub half: Half,
    /// Whether a flag has said that the byte is not the leading guess.
    pub refused: bool,
    pub cursor: &'a Cursor<R>,
    pub recipe: &'a R,
    pub spots: &'a Spots,
}

impl<R: Recipe> Question<'_, R> {
    /// The streak of a match, unless its guess was refused.
    #[inline(always)]
    fn streak(&self, of: &Match) -> Streak {
        let is_refused = self.refused & (of.guess == self.cursor.lead().guess);
        select_unpredictable(is_refused, Streak::REFUSED, of.streak)
    }
}

/// All that learns from nibbles.
#[derive(Debug)]
pub(super) struct Mixer<R> {
    pub direct: Direct,
    pub hashed: Table<Bucket>,
    pub weights: Weights<R>,
}

impl<R: Recipe> Mixer<R> {
    /// Codes a nibble as one step, and learns from it. `then` is told the nibble between the two,
    /// so that what it fetches is on its way from memory during the learning.
    #[inline(always)]
    pub fn code<S: Simd>(
        &mut self,
        simd: S,
        side: &mut impl Side,
        question: Question<'_, R>,
        given: u8,
        then: impl FnOnce(&Table<Bucket>, u8),
    ) -> Result<u8, Starved> {
        apart_in_debug(
            simd,
            #[inline(always)]
            || self.mix(simd, side, question, given, then),
        )
    }

    #[inline(always)]
    fn mix<S: Simd>(
        &mut self,
        simd: S,
        side: &mut impl Side,
        question: Question<'_, R>,
        given: u8,
        then: impl FnOnce(&Table<Bucket>, u8),
    ) -> Result<u8, Starved> {
        let Question { half, cursor, spots, .. } = question;
        let (lead, spots) = (cursor.lead(), &spots[..R::CONTEXTS]);
        let traits = question.streak(lead).traits();
        let (mut logits, mut own) = ([i16x16::splat(simd, 0); MOST_INPUTS], [0; MOST_INPUTS]);

        let direct = self.direct.slots(half, cursor.recent as u8, lead.guess, traits.kind);
        for (input, slot) in direct.iter().enumerate() {
            (logits[input], own[input]) = (slot.load(simd), visits(slot));
        }
        let mut ways = [Way::default(); MOST_CONTEXTS];
        for (which, &spot) in spots.iter().enumerate() {
            (logits[DIRECT + which], own[DIRECT + which], ways[which]) =
                self.hashed[spot.place].find(simd, spot);
        }
        for (which, each) in cursor.matches().iter().enumerate() {
            let logit = select_unpredictable(half.allows(each.guess), MATCH_LOGIT, 0);
            logits[R::SLOTS + which] = path(half.of(each.guess)).load(simd) * logit;
            own[R::SLOTS + which] = question.streak(each).traits().strength.into();
        }

        let standing = select_unpredictable(half.allows(lead.guess), traits.standing, 0);
        let row = own[DIRECT].min(FAMILIARITIES - 1) * STANDINGS + usize::from(standing);
        let inputs = Inputs { half, logits, own, rows: [row, question.recipe.selector()] };
        let weights = self.weights.choose(&inputs);
        let chances = squash(simd, weights.mix(simd, &inputs));
        let nibble = nibble::code(side, &chances, given);
        side.commit()?;
        then(&self.hashed, nibble);

        let outcome = Outcome::new(simd, nibble);
        weights.learn(simd, &inputs, outcome, chances);
        for (slot, &found) in direct.into_iter().zip(&inputs.logits) {
            slot.store(outcome.teach(simd, found));
        }
        for (which, &spot) in spots.iter().enumerate() {
            let taught = outcome.teach(simd, inputs.logits[DIRECT + which]);
            self.hashed[spot.place].store(spot, ways[which], taught);
        }
        Ok(nibble)
    }
}
