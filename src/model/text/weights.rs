//! The weights that mix the inputs' logits, lane by lane.

use alloc::vec::Vec;
use core::marker::PhantomData;

use fearless_simd::{i16x16, prelude::*};

use super::nibble::{COUNT, Lanes};
use super::recipe::{MOST_INPUTS, MOST_SETS, Recipe};
use super::streak::STRENGTHS;
use crate::simd::mul_round;

/// The weights that a slot has of its own: one for each count of visits and each half.
const SLOT_WEIGHTS: usize = 2 * (COUNT as usize + 1);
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
    shared: Vec<Lanes>,
    own: Vec<Lanes>,
    recipe: PhantomData<R>,
}

impl<R: Recipe> Weights<R> {
    const SHARED: usize = R::SETS * SET_ROWS * R::INPUTS;
    const OWN_SLOTS: usize = R::SLOTS * SLOT_WEIGHTS;
    const OWN: usize = Self::OWN_SLOTS + (R::INPUTS - R::SLOTS) * MATCH_WEIGHTS;
    pub const BYTES: usize = 32 * (Self::SHARED + Self::OWN);

    pub fn new() -> Self {
        let first = |input| {
            if input < R::SLOTS { FIRST_SLOTS_WEIGHT / R::SLOTS as i16 } else { FIRST_MATCH_WEIGHT }
        };
        let shared = (0..Self::SHARED)
            .map(|at| Lanes([first(at % R::INPUTS) / R::SETS as i16; 16]))
            .collect();
        Self { shared, own: alloc::vec![Lanes::ZERO; Self::OWN], recipe: PhantomData }
    }

    #[inline(always)]
    fn own<S: Simd>(inputs: &Inputs<S>, input: usize) -> usize {
        match input.checked_sub(R::SLOTS) {
            None => input * SLOT_WEIGHTS + inputs.own[input] % SLOT_WEIGHTS,
            Some(which) => {
                Self::OWN_SLOTS + which * MATCH_WEIGHTS + inputs.own[input] % MATCH_WEIGHTS
            }
        }
    }

    /// The weights in use for `inputs`.
    #[inline(always)]
    pub fn choose<S: Simd>(&mut self, inputs: &Inputs<S>) -> Chosen<'_, R> {
        let (first, second) = self.shared[..Self::SHARED].split_at_mut(SET_ROWS * R::INPUTS);
        let first = &mut first[inputs.rows[0] * R::INPUTS..][..R::INPUTS];
        let second = if R::SETS > 1 {
            &mut second[inputs.rows[1] * R::INPUTS..][..R::INPUTS]
        } else {
            second
        };
        Chosen { first, second, own: &mut self.own[..Self::OWN], recipe: PhantomData }
    }
}

pub(super) struct Chosen<'a, R> {
    first: &'a mut [Lanes],
    second: &'a mut [Lanes],
    own: &'a mut [Lanes],
    recipe: PhantomData<R>,
}

impl<R: Recipe> Chosen<'_, R> {
    #[inline(always)]
    pub fn mix<S: Simd>(&self, simd: S, inputs: &Inputs<S>) -> i16x16<S> {
        let mut sum = i16x16::splat(simd, 0);
        for input in 0..R::INPUTS {
            let mut weight = self.first[input].load(simd);
            if R::SETS > 1 {
                weight = weight.saturating_add(self.second[input].load(simd));
            }
            weight = weight.saturating_add(self.own[Weights::<R>::own(inputs, input)].load(simd));
            sum = sum.saturating_add(mul_round(simd, inputs.logits[input], weight));
        }
        sum
    }

    /// One step of gradient descent on the code length.
    #[inline(always)]
    pub fn learn<S: Simd>(self, simd: S, inputs: &Inputs<S>, error: i16x16<S>) {
        for input in 0..R::INPUTS {
            let step = mul_round(simd, error, inputs.logits[input]);
            self.first[input].add(simd, step);
            if R::SETS > 1 {
                self.second[input].add(simd, step);
            }
            self.own[Weights::<R>::own(inputs, input)].add(simd, step);
        }
    }
}
