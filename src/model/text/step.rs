//! Coding a byte: as a flag where the gate admits the guess, else as two mixed nibbles.

use core::hint::select_unpredictable;

use fearless_simd::{i16x16, prelude::*};

use super::Text;
use super::matcher::Aim;
use super::nibble::{self, Half, Outcome, path, squash};
use super::recipe::{MOST_CONTEXTS, MOST_INPUTS, MOST_MATCHES, Recipe};
use super::slots::{Bucket, DIRECT, Spot, Way, visits};
use super::streak::{STANDINGS, Streak};
use super::table::{Table, hash};
use super::weights::Inputs;
use crate::coder::{Side, Starved};
use crate::model::{History, Span};

/// How far the next byte has come. The flag and each nibble are steps of their own, so that the
/// high nibble can learn while the slots of the low one are on their way from memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stage {
    /// Whether a flag has said that the byte is not the leading guess.
    refused: bool,
    half: Half,
}

impl Stage {
    pub const START: Self = Self { refused: false, half: Half::High };
}

/// Why a run of bytes ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    Count,
    Mark,
}

/// The bytes that are still to be coded in one run.
struct Run<'a> {
    /// Empty when decoding.
    input: &'a [u8],
    left: usize,
    /// The span's mark, or a number that no byte equals.
    mark: u16,
    history: &'a mut History,
}

impl Run<'_> {
    #[inline(always)]
    fn given<C: Side>(&self) -> u8 {
        if C::DECODES { 0 } else { self.input[self.input.len() - self.left] }
    }

    #[inline(always)]
    fn pass(&mut self, byte: u8) -> Option<Stop> {
        self.left -= 1;
        if self.mark == byte.into() {
            Some(Stop::Mark)
        } else {
            (self.left == 0).then_some(Stop::Count)
        }
    }
}

/// The logit that a match puts on the path of its guess.
const MATCH_LOGIT: i16 = 9000;
/// How much the second match must be ahead for the first to move to its place.
const OVERTAKES: u8 = 4;
/// Flagged bytes further into a match than this stay out of the index, which has the bytes that
/// they repeat. That is faster, and keeps the index for what is new.
const INDEXED: u8 = 8;

type Hashes = [u64; MOST_CONTEXTS];
type Spots = [Spot; MOST_CONTEXTS];

impl<R: Recipe> Text<R> {
    const MATCHES: usize = R::SEARCHES.len();

    /// Codes `count` bytes of the span, or fewer if one is its mark.
    #[inline(always)]
    pub(super) fn run<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
        count: usize,
    ) -> Result<Stop, Starved> {
        let input = if C::DECODES { &[] } else { &span.ahead()[..count] };
        let mark = span.mark.map_or(u16::MAX, u16::from);
        let mut run = Run { input, left: count, mark, history: span.history };
        loop {
            if self.stage == Stage::START
                && let Some(stop) = self.flag_bytes(simd, side, &mut run)?
            {
                return Ok(stop);
            }
            if let Some(stop) = self.mix_bytes(simd, side, &mut run)? {
                return Ok(stop);
            }
        }
    }

    /// Where the trust in the leading match is kept, if the gate judges it.
    #[inline(always)]
    fn trust_place(&self) -> Option<usize> {
        R::GATE.place(&self.trust, &self.matches[0], self.recent)
    }

    #[inline(always)]
    fn is_flagged(&self, place: usize) -> bool {
        let (lead, last) = (&self.matches[0], &self.matches[Self::MATCHES - 1]);
        R::GATE.admits(lead, self.trust[place]) & (lead.guess == last.guess)
    }

    /// Codes bytes as flags until the run stops or one has to be mixed.
    #[inline(always)]
    fn flag_bytes<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        run: &mut Run<'_>,
    ) -> Result<Option<Stop>, Starved> {
        while let Some(place) = self.trust_place()
            && self.is_flagged(place)
        {
            let (lead, trust) = (self.matches[0], &mut self.trust[place]);
            let odds = self.flags.odds(&lead, *trust);
            let right = side.bit(odds.chance(), run.given::<C>() == lead.guess);
            side.commit()?;
            odds.learn(right);
            if !right {
                self.stage.refused = true;
                break;
            }
            trust.learn(true);
            if lead.streak.traits().length < INDEXED {
                let aims = self.aims(simd);
                self.push(lead.guess, run.history);
                self.seek(&aims, run.history);
            } else {
                self.push(lead.guess, run.history);
            }
            if let Some(stop) = run.pass(lead.guess) {
                return Ok(Some(stop));
            }
        }
        Ok(None)
    }

    /// Codes bytes as nibbles until the run stops or one is to be flagged.
    #[inline(always)]
    fn mix_bytes<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        run: &mut Run<'_>,
    ) -> Result<Option<Stop>, Starved> {
        let (mut hashes, mut place) = (self.hashes(run.history), self.trust_place());
        let mut spots = locate::<S, R>(simd, &self.hashed, &hashes, self.stage.half);
        loop {
            let (given, aims) = (run.given::<C>(), self.aims(simd));
            let high = match self.stage.half {
                Half::Low(high) => high,
                Half::High => {
                    let at = spots;
                    self.nibble(
                        simd,
                        side,
                        Half::High,
                        &at,
                        given >> 4,
                        #[inline(always)]
                        |table, high| {
                            spots = locate::<S, R>(simd, table, &hashes, Half::Low(high));
                        },
                    )?
                }
            };
            self.stage.half = Half::Low(high);
            let low = self.nibble(
                simd,
                side,
                Half::Low(high),
                &spots,
                given & 15,
                #[inline(always)]
                |_, _| {},
            )?;
            let byte = high << 4 | low;
            if let Some(place) = place {
                self.trust[place].learn(byte == self.matches[0].guess);
            }
            self.push(byte, run.history);
            hashes = self.hashes(run.history);
            spots = locate::<S, R>(simd, &self.hashed, &hashes, Half::High);
            self.seek(&aims, run.history);
            (self.stage, self.mixed) = (Stage::START, self.mixed + 1);
            if let Some(stop) = run.pass(byte) {
                return Ok(Some(stop));
            }
            place = self.trust_place();
            if place.is_some_and(|place| self.is_flagged(place)) {
                return Ok(None);
            }
        }
    }

    #[inline(always)]
    fn hashes(&self, history: &History) -> Hashes {
        let mut hashes = self.recipe.keys(self.recent, history);
        for (number, key) in (1..).zip(&mut hashes[..R::CONTEXTS]) {
            *key = hash(key.wrapping_add(number << 56));
        }
        hashes
    }

    /// Codes one nibble and learns from it. `then` is called between the two.
    #[inline(always)]
    fn nibble<S: Simd>(
        &mut self,
        simd: S,
        side: &mut impl Side,
        half: Half,
        spots: &Spots,
        given: u8,
        then: impl FnOnce(&Table<Bucket>, u8),
    ) -> Result<u8, Starved> {
        let (mut logits, mut own) = ([i16x16::splat(simd, 0); MOST_INPUTS], [0; MOST_INPUTS]);
        let lead = self.matches[0];
        let traits = |streak, guess| {
            select_unpredictable(
                self.stage.refused & (guess == lead.guess),
                Streak::REFUSED,
                streak,
            )
            .traits()
        };
        let direct =
            self.direct.slots(half, self.recent as u8, lead.guess, traits(lead.streak, lead.guess));
        for (input, slot) in direct.iter().enumerate() {
            (logits[input], own[input]) = (slot.load(simd), visits(slot));
        }
        let mut ways = [Way::default(); MOST_CONTEXTS];
        for (which, &spot) in spots[..R::CONTEXTS].iter().enumerate() {
            let slot;
            (slot, ways[which]) = self.hashed[spot.place].find(spot);
            (logits[DIRECT + which], own[DIRECT + which]) = (slot.load(simd), visits(slot));
        }
        for (which, of) in self.matches[..Self::MATCHES].iter().enumerate() {
            let logit = select_unpredictable(half.allows(of.guess), MATCH_LOGIT, 0);
            logits[R::SLOTS + which] = path(half.of(of.guess)).load(simd) * logit;
            own[R::SLOTS + which] = traits(of.streak, of.guess).strength.into();
        }
        let standing = select_unpredictable(
            half.allows(lead.guess),
            traits(lead.streak, lead.guess).standing,
            0,
        );
        let known = own[DIRECT].min(3);
        let rows = [
            half.split(known * STANDINGS + usize::from(standing)),
            half.split(self.recipe.selector()),
        ];
        for own in &mut own[..R::INPUTS] {
            *own = half.split(*own);
        }
        let inputs = Inputs { logits, own, rows };
        let weights = self.weights.choose(&inputs);
        let chances = squash(simd, weights.mix(simd, &inputs));
        let nibble = nibble::code(side, &chances, given);
        side.commit()?;
        then(&self.hashed, nibble);

        let outcome = Outcome::new(simd, nibble);
        weights.learn(simd, &inputs, outcome.error(simd, chances, self.rate));
        for (slot, &found) in direct.into_iter().zip(&inputs.logits) {
            slot.store(outcome.teach(simd, found));
        }
        for (which, &spot) in spots[..R::CONTEXTS].iter().enumerate() {
            self.hashed[spot.place].learn(
                simd,
                spot,
                ways[which],
                inputs.logits[DIRECT + which],
                outcome,
            );
        }
        Ok(nibble)
    }

    /// Adds `byte` to the history, and moves the contexts and the matches past it.
    #[inline(always)]
    fn push(&mut self, byte: u8, history: &mut History) {
        let (mut matches, recent) = (self.matches, self.recent << 8 | u64::from(byte));
        history.push(byte);
        self.recent = recent;
        self.recipe.push(recent, history.end());
        for (which, &search) in R::SEARCHES.iter().enumerate() {
            matches[which].follow(search, byte, history);
            self.matches[which] = matches[which];
        }
    }

    #[inline(always)]
    fn aims<S: Simd>(&self, simd: S) -> [Aim; MOST_MATCHES] {
        let mut aims = [Aim::default(); MOST_MATCHES];
        for (aim, each) in aims.iter_mut().zip(&self.matches[..Self::MATCHES]) {
            *aim = each.aim(simd, &self.index);
        }
        aims
    }

    #[inline(always)]
    fn seek(&mut self, aims: &[Aim; MOST_MATCHES], history: &History) {
        for (which, &search) in R::SEARCHES.iter().enumerate() {
            self.matches[which].seek(search, aims[which], &mut self.index, self.recent, history);
        }
        let last = self.matches[Self::MATCHES - 1];
        if last.length() > self.matches[0].length() + OVERTAKES && Self::MATCHES > 1 {
            self.matches[0].adopt(last);
        }
    }
}

#[inline(always)]
fn locate<S: Simd, R: Recipe>(
    simd: S,
    table: &Table<Bucket>,
    hashes: &Hashes,
    half: Half,
) -> Spots {
    let mut spots = [Spot::default(); MOST_CONTEXTS];
    for (spot, &hash) in spots.iter_mut().zip(&hashes[..R::CONTEXTS]) {
        *spot = Spot::new(simd, table, hash, half);
    }
    spots
}
