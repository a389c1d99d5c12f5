//! The weights that mix the inputs' logits, lane by lane.

use alloc::vec::Vec;
use core::marker::PhantomData;

use fearless_simd::{i16x16, prelude::*};

use super::nibble::{COUNT, Lanes};
use super::recipe::{MOST_INPUTS, MOST_SETS, Recipe};
use crate::simd::mul_round;

/// The weights that a slot has of its own: one for each count of visits and each half.
const SLOT_WEIGHTS: usize = 2 * (COUNT as usize + 1);
/// How many strengths a match can have.
pub(super) const STRENGTHS: usize = 65;
const MATCH_WEIGHTS: usize = 2 * STRENGTHS;
/// The rows of one shared set.
pub(super) const SET_ROWS: usize = 40;

/// What the slots' weights add up to at first; 15,300 would give their mean.
const FIRST_SLOTS_WEIGHT: i16 = 18_000;
const FIRST_MATCH_WEIGHT: i16 = 6750;

/// What is mixed for one nibble: the slots, then the matches.
pub(super) struct Inputs<S: Simd> {
    pub logits: [i16x16<S>; MOST_INPUTS],
    /// Which of its own weights each input uses.
    pub own: [usize; MOST_INPUTS],
    /// Which row of each shared set they all use.
    pub rows: [usize; MOST_SETS],
}

/// An input's weight is a sum: one chosen by its own confidence, and one from each shared set. All
/// of them take the same step, so several sets cost one product and one error.
#[derive(Clone, Debug)]
pub(super) struct Weights<R> {
    lanes: Vec<Lanes>,
    recipe: PhantomData<R>,
}

impl<R: Recipe> Weights<R> {
    const SHARED: usize = R::SETS * SET_ROWS * R::INPUTS;
    const SLOTS_END: usize = Self::SHARED + R::SLOTS * SLOT_WEIGHTS;
    const LEN: usize = Self::SLOTS_END + R::SEARCHES.len() * MATCH_WEIGHTS;
    pub const BYTES: usize = 32 * Self::LEN;

    pub fn new() -> Self {
        let mut lanes = Vec::with_capacity(Self::LEN);
        lanes.resize(Self::SHARED, Lanes::ZERO);
        lanes.resize(Self::SLOTS_END, Lanes([FIRST_SLOTS_WEIGHT / R::SLOTS as i16; 16]));
        lanes.resize(Self::LEN, Lanes([FIRST_MATCH_WEIGHT; 16]));
        Self { lanes, recipe: PhantomData }
    }

    #[inline(always)]
    fn own<S: Simd>(inputs: &Inputs<S>, input: usize) -> usize {
        inputs.own[input]
            + match input.checked_sub(R::SLOTS) {
                None => Self::SHARED + input * SLOT_WEIGHTS,
                Some(which) => Self::SLOTS_END + which * MATCH_WEIGHTS,
            }
    }

    #[inline(always)]
    fn shared<S: Simd>(inputs: &Inputs<S>, set: usize, input: usize) -> usize {
        (set * SET_ROWS + inputs.rows[set]) * R::INPUTS + input
    }

    #[inline(always)]
    pub fn mix<S: Simd>(&self, simd: S, inputs: &Inputs<S>) -> i16x16<S> {
        // A slice of constant length lets the compiler drop the bounds checks.
        let (lanes, mut sum) = (&self.lanes[..Self::LEN], i16x16::splat(simd, 0));
        for input in 0..R::INPUTS {
            let mut weight = lanes[Self::own(inputs, input)].load(simd);
            for set in 0..R::SETS {
                weight = weight.saturating_add(lanes[Self::shared(inputs, set, input)].load(simd));
            }
            sum = sum.saturating_add(mul_round(simd, inputs.logits[input], weight));
        }
        sum
    }

    /// One step of gradient descent on the code length.
    #[inline(always)]
    pub fn learn<S: Simd>(&mut self, simd: S, inputs: &Inputs<S>, error: i16x16<S>) {
        let lanes = &mut self.lanes[..Self::LEN];
        for input in 0..R::INPUTS {
            let step = mul_round(simd, error, inputs.logits[input]);
            let weight = &mut lanes[Self::own(inputs, input)];
            weight.0 = *weight.load(simd).saturating_add(step);
            for set in 0..R::SETS {
                let weight = &mut lanes[Self::shared(inputs, set, input)];
                weight.0 = *weight.load(simd).saturating_add(step);
            }
        }
    }
}
