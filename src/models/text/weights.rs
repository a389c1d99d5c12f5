//! The weights that mix the inputs' logits, lane by lane.

use alloc::vec::Vec;
use core::fmt::Debug;
use core::marker::PhantomData;

use fearless_simd::{i16x16, prelude::*};

use super::nibble::{COUNT, Half, NibbleLanes, NibbleOutcome};
use super::slots::DIRECT;
use crate::simd::mul_round;

// Arrays are as long as the largest mix needs; the compiler drops what the others leave unused.
pub(super) const MOST_CONTEXTS: usize = 9;
pub(super) const MOST_GUESSES: usize = 3;
pub(super) const MOST_INPUTS: usize = DIRECT + MOST_CONTEXTS + MOST_GUESSES;
const MOST_SETS: usize = 2;

/// What a model mixes: the direct slots, its hashed contexts, and its guesses.
pub(super) trait Mix: Clone + Debug + Send + Sync + 'static {
    /// How many contexts are hashed. The visits to the first help to choose the weights.
    const CONTEXTS: usize;
    const GUESSES: usize;
    /// How many shared sets of weights there are.
    const SETS: usize;
    /// The weights' rate of learning in the long run.
    const RATE: u64;
    /// What the weight of each guess is at first.
    const GUESS_WEIGHT: i16;

    const SLOTS: usize = DIRECT + Self::CONTEXTS;
    const INPUTS: usize = Self::SLOTS + Self::GUESSES;
}

/// The first shared set tells apart so many counts of visits to the first hashed context, and so
/// many standings of the leading guess.
pub(super) const FAMILIARITIES: usize = 4;
pub(super) const STANDINGS: usize = 5;
/// The rows that a shared set has for each half.
pub(super) const SET_ROWS: usize = FAMILIARITIES * STANDINGS;
const STRENGTHS: usize = 64;
/// The weights that a slot or a guess has of its own: one for each confidence and each half.
const SLOT_WEIGHTS: usize = 2 * (COUNT as usize + 1);
const GUESS_WEIGHTS: usize = 2 * STRENGTHS;

/// What the slots' weights add up to at first; 15,300 would give their mean.
const FIRST_SLOTS_WEIGHT: i16 = 18_000;

/// Learning starts at this many times its final rate, and loses half of the excess after
/// [`SETTLING`] mixed bytes.
const HASTE: u64 = 4;
const SETTLING: u64 = 4000;

/// What is mixed for one nibble: the slots, then the guesses.
pub(super) struct Inputs<S: Simd> {
    pub half: Half,
    pub logits: [i16x16<S>; MOST_INPUTS],
    /// Which of its own weights each input uses.
    pub own: [usize; MOST_INPUTS],
    /// Which row of each shared set they all use.
    pub rows: [usize; MOST_SETS],
}

/// An input's weight is a sum: one chosen by its own confidence, and one from each shared set. All
/// of them take the same step, so several sets cost one product and one error.
#[derive(Clone, Debug)]
pub(super) struct NibbleWeights<R> {
    /// The shared sets, and then the own weights.
    all: Vec<NibbleLanes>,
    rate: i16,
    mix: PhantomData<R>,
}

impl<R: Mix> NibbleWeights<R> {
    const SET: usize = 2 * SET_ROWS * R::INPUTS;
    const OWN_SLOTS: usize = R::SETS * Self::SET;
    const OWN_GUESSES: usize = Self::OWN_SLOTS + R::SLOTS * SLOT_WEIGHTS;
    const LEN: usize = Self::OWN_GUESSES + R::GUESSES * GUESS_WEIGHTS;
    pub const BYTES: usize = NibbleLanes::BYTES * Self::LEN;

    pub fn new() -> Self {
        let first = |at| {
            let sum = match at % R::INPUTS {
                _ if at >= Self::OWN_SLOTS => 0,
                input if input < R::SLOTS => FIRST_SLOTS_WEIGHT / R::SLOTS as i16,
                _ => R::GUESS_WEIGHT,
            };
            NibbleLanes([sum / R::SETS as i16; 16])
        };
        Self { all: (0..Self::LEN).map(first).collect(), rate: Self::rate(0), mix: PhantomData }
    }

    fn rate(mixed: u64) -> i16 {
        (R::RATE + (HASTE - 1) * R::RATE * SETTLING / (SETTLING + mixed)) as i16
    }

    /// Lowers the rate of learning to what suits so many `mixed` bytes.
    pub fn settle(&mut self, mixed: u64) {
        self.rate = Self::rate(mixed);
    }

    /// Where the own weight of an input is. The remainders only spare a check of the bounds.
    #[inline(always)]
    fn own<S: Simd>(inputs: &Inputs<S>, input: usize) -> usize {
        let own = inputs.half.split(inputs.own[input]);
        match input.checked_sub(R::SLOTS) {
            None => Self::OWN_SLOTS + input * SLOT_WEIGHTS + own % SLOT_WEIGHTS,
            Some(which) => Self::OWN_GUESSES + which * GUESS_WEIGHTS + own % GUESS_WEIGHTS,
        }
    }

    /// Where an input's weight is in a shared set. So does the minimum.
    #[inline(always)]
    fn shared<S: Simd>(inputs: &Inputs<S>, set: usize, input: usize) -> usize {
        set * Self::SET + inputs.half.split(inputs.rows[set].min(SET_ROWS - 1)) * R::INPUTS + input
    }

    #[inline(always)]
    pub fn mix<S: Simd>(&self, simd: S, inputs: &Inputs<S>) -> i16x16<S> {
        let (all, mut sum) = (&self.all[..Self::LEN], i16x16::splat(simd, 0));
        for input in 0..R::INPUTS {
            let mut weight = all[Self::own(inputs, input)].load(simd);
            for set in 0..R::SETS {
                weight = weight.saturating_add(all[Self::shared(inputs, set, input)].load(simd));
            }
            sum = sum.saturating_add(mul_round(simd, inputs.logits[input], weight));
        }
        sum
    }

    /// One step of gradient descent on the code length, given the `chances` that were coded under.
    #[inline(always)]
    pub fn learn<S: Simd>(
        &mut self,
        simd: S,
        inputs: &Inputs<S>,
        outcome: NibbleOutcome<S>,
        chances: i16x16<S>,
    ) {
        let (error, all) = (outcome.error(simd, chances, self.rate), &mut self.all[..Self::LEN]);
        for input in 0..R::INPUTS {
            let step = mul_round(simd, error, inputs.logits[input]);
            all[Self::own(inputs, input)].add(simd, step);
            for set in 0..R::SETS {
                all[Self::shared(inputs, set, input)].add(simd, step);
            }
        }
    }
}
