//! Coding a byte: as a flag where the gate admits the guess, else as two mixed nibbles.

use core::hint::select_unpredictable;

use fearless_simd::{i16x16, prelude::*, u16x16};

use super::Text;
use super::gate::Trust;
use super::matcher::Match;
use super::nibble::{self, Half, Lanes, Outcome, path, squash};
use super::recipe::{MOST_CONTEXTS, MOST_INPUTS, MOST_MATCHES, Recipe};
use super::slots::{Address, DIRECT, visits};
use super::table::hash;
use super::weights::{Inputs, SET_ROWS, STRENGTHS};
use crate::coder::{Side, Starved};
use crate::model::{History, Span};
use crate::simd::mul_round;

/// How far the next byte has come. The flag and each nibble are steps of their own, so that one
/// nibble can learn while the slots of the next are on their way from memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Start,
    Mixing(Flag, Half),
}

/// What became of the flag of a byte that is mixed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flag {
    Untried,
    /// The byte is not the leading guess.
    Refused,
}

/// Why a run of bytes ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    Count,
    Mark,
}

/// The logit that a match puts on the path of its guess, before its trust adds up to 4095.
const MATCH_LOGIT: i16 = 6000;
/// How much the second match must be ahead for the first to move to its place.
const OVERTAKES: u8 = 4;

/// Where each match's trust is kept for this byte, and its value.
type Trusts = [(usize, Trust); MOST_MATCHES];

/// A nibble that has been read, and all that is needed to learn from it.
struct Reading<S: Simd> {
    nibble: u8,
    inputs: Inputs<S>,
    guess: usize,
    chances: u16x16<S>,
}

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
        let (input, mark, history) = (span.ahead(), span.mark, &mut *span.history);
        let mut located = None;
        for at in 0..count {
            let (given, trusts) = (if C::DECODES { 0 } else { input[at] }, self.trusts());
            let (flag, half) = match self.stage {
                Stage::Mixing(flag, half) => (flag, half),
                Stage::Start if self.is_flagged(&trusts) => {
                    let guess = self.matches[0].guess;
                    let estimate = self.flags.of(&self.matches[0], trusts[0].1);
                    let right = estimate.read(side, given == guess);
                    side.commit()?;
                    estimate.learn(right);
                    if right {
                        self.push(simd, guess, &trusts, history);
                        if mark == Some(guess) {
                            return Ok(Stop::Mark);
                        }
                        located = None;
                        continue;
                    }
                    self.stage = Stage::Mixing(Flag::Refused, Half::High);
                    (Flag::Refused, Half::High)
                }
                Stage::Start => (Flag::Untried, Half::High),
            };

            let (hashes, first) = match located {
                Some(located) => located,
                None => self.locate_byte(simd, history),
            };
            let (high, second) = if let Half::Low(high) = half {
                (high, self.locate(simd, &hashes, half))
            } else {
                let reading = self.read(simd, side, &first, (flag, Half::High), &trusts, given);
                side.commit()?;
                let second = self.locate(simd, &hashes, Half::Low(reading.nibble));
                self.learn(simd, &first, &reading);
                self.stage = Stage::Mixing(flag, Half::Low(reading.nibble));
                (reading.nibble, second)
            };
            let reading = self.read(simd, side, &second, (flag, Half::Low(high)), &trusts, given);
            side.commit()?;
            let byte = high << 4 | reading.nibble;
            self.push(simd, byte, &trusts, history);
            located = Some(self.locate_byte(simd, history));
            self.learn(simd, &second, &reading);
            self.stage = Stage::Start;
            self.mixed += 1;
            if mark == Some(byte) {
                return Ok(Stop::Mark);
            }
        }
        Ok(Stop::Count)
    }

    #[inline(always)]
    fn trusts(&self) -> Trusts {
        let mut trusts = [(0, Trust::FIRST); MOST_MATCHES];
        for (which, of) in self.matches[..Self::MATCHES].iter().enumerate() {
            let place = Trust::place(&self.trust, which, of, self.recent);
            trusts[which] = (place, self.trust[place]);
        }
        trusts
    }

    #[inline(always)]
    fn is_flagged(&self, trusts: &Trusts) -> bool {
        let (lead, last) = (&self.matches[0], &self.matches[Self::MATCHES - 1]);
        R::GATE.admits(lead, trusts[0].1) & (lead.guess == last.guess)
    }

    /// The hashes of the next byte's contexts, and the slots of its high nibble.
    #[inline(always)]
    fn locate_byte<S: Simd>(&self, simd: S, history: &History) -> ([u64; MOST_CONTEXTS], Address) {
        let mut hashes = self.recipe.keys(self.recent, history);
        for (number, key) in (1..).zip(&mut hashes[..R::CONTEXTS]) {
            *key = hash(key.wrapping_add(number << 56));
        }
        (hashes, self.locate(simd, &hashes, Half::High))
    }

    #[inline(always)]
    fn locate<S: Simd>(&self, simd: S, hashes: &[u64; MOST_CONTEXTS], half: Half) -> Address {
        self.slots.locate(simd, self.recent as u8, &hashes[..R::CONTEXTS], half)
    }

    #[inline(always)]
    fn read<S: Simd>(
        &self,
        simd: S,
        side: &mut impl Side,
        at: &Address,
        (flag, half): (Flag, Half),
        trusts: &Trusts,
        given: u8,
    ) -> Reading<S> {
        let (mut logits, mut own) = ([i16x16::splat(simd, 0); MOST_INPUTS], [0; MOST_INPUTS]);
        let lead = &self.matches[0];
        let guess = self.slots.guess.place(guess_context(lead, flag, half));
        let mut known = 0;
        for input in 0..R::SLOTS {
            let slot = self.slots.get(at, guess, input);
            (logits[input], own[input]) = (slot.load(simd), half.split(visits(slot)));
            if (DIRECT..DIRECT + 2).contains(&input) {
                known = 2 * known + usize::from(visits(slot) > 0);
            }
        }
        for (which, of) in self.matches[..Self::MATCHES].iter().enumerate() {
            let logit = MATCH_LOGIT + (trusts[which].1.0 >> 4) as i16;
            let logit = select_unpredictable(half.allows(of.guess), logit, 0);
            let refused = (flag == Flag::Refused) & (of.guess == lead.guess);
            let strength = 8 * of.grade() + (of.misses.count_ones() as usize).min(7);
            logits[R::SLOTS + which] = path(half.of(of.guess)).load(simd) * logit;
            own[R::SLOTS + which] =
                half.split(select_unpredictable(refused, STRENGTHS - 1, strength));
        }
        let rows = [known * 5 + standing(lead, flag, half), self.recipe.selector()];
        let inputs = Inputs { logits, own, rows: [half.split(rows[0]), half.split(rows[1])] };
        let chances = squash(simd, self.weights.mix(simd, &inputs));
        Reading { nibble: nibble::code(side, &chances, half.of(given)), inputs, guess, chances }
    }

    #[inline(always)]
    fn learn<S: Simd>(&mut self, simd: S, at: &Address, reading: &Reading<S>) {
        let (outcome, inputs) = (Outcome::new(simd, reading.nibble), &reading.inputs);
        self.weights.learn(simd, inputs, outcome.error(simd, reading.chances, self.rate));
        self.slots.learn(simd, at, reading.guess, &inputs.logits[..R::SLOTS], outcome);
    }

    /// Adds `byte` to the history, and moves the contexts and the matches past it.
    #[inline(always)]
    fn push<S: Simd>(&mut self, simd: S, byte: u8, trusts: &Trusts, history: &mut History) {
        history.push(byte);
        self.recent = self.recent << 8 | u64::from(byte);
        self.recipe.push(self.recent, history.end());
        for (which, &search) in R::SEARCHES.iter().enumerate() {
            self.trust[trusts[which].0].learn(byte == self.matches[which].guess);
            self.matches[which].follow(simd, search, &mut self.index, self.recent, history);
        }
        let last = self.matches[Self::MATCHES - 1];
        if last.length.saturating_sub(self.matches[0].length) > OVERTAKES {
            self.matches[0].adopt(last);
        }
    }
}

/// How the leading guess stands, as a number below 5.
#[inline(always)]
fn standing(lead: &Match, flag: Flag, half: Half) -> usize {
    let untried = 2 + usize::from(lead.length >= 6) + usize::from(lead.length >= 16);
    usize::from(half.allows(lead.guess)) * select_unpredictable(flag == Flag::Refused, 1, untried)
}

/// The context of the guess's slot, below 4096. From the lowest bits up, so that a small table
/// drops what matters least: this nibble of the guess, how the guess stands, and its other nibble.
#[inline(always)]
fn guess_context(lead: &Match, flag: Flag, half: Half) -> u64 {
    let record = select_unpredictable(flag == Flag::Refused, 4, lead.misses & 3);
    let (high, low) = (u64::from(lead.guess >> 4), u64::from(lead.guess & 15));
    match half {
        Half::High => low << 8 | u64::from(record) << 4 | high,
        Half::Low(known) => select_unpredictable(
            half.allows(lead.guess),
            high << 8 | u64::from(5 + record) << 4 | low,
            10 << 4 | u64::from(known),
        ),
    }
}
