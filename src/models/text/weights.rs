//! The weights that mix the inputs' logits, lane by lane.

use alloc::{vec, vec::Vec};
use core::marker::PhantomData;

use fearless_simd::{i16x16, prelude::*};

use super::nibble::{COUNT, Half, Lanes, Outcome};
use super::recipe::{MOST_INPUTS, MOST_SETS, Recipe};
use super::streak::{SET_ROWS, STRENGTHS};
use crate::simd::mul_round;

/// The weights that a slot or a match has of its own: one for each confidence and each half.
const SLOT_WEIGHTS: usize = 2 * (COUNT as usize + 1);
const MATCH_WEIGHTS: usize = 2 * STRENGTHS;

/// What the slots' weights add up to at first; 15,300 would give their mean.
const FIRST_SLOTS_WEIGHT: i16 = 18_000;
const FIRST_MATCH_WEIGHT: i16 = 6750;

/// Learning starts at this many times its final rate, and loses half of the excess after
/// [`SETTLING`] mixed bytes.
const HASTE: u64 = 4;
const SETTLING: u64 = 4000;

/// What is mixed for one nibble: the slots, then the matches.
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
pub(super) struct Weights<R> {
    shared: Vec<Lanes>,
    own: Vec<Lanes>,
    rate: i16,
    recipe: PhantomData<R>,
}

impl<R: Recipe> Weights<R> {
    const SET: usize = 2 * SET_ROWS * R::INPUTS;
    const OWN_SLOTS: usize = R::SLOTS * SLOT_WEIGHTS;
    const OWN: usize = Self::OWN_SLOTS + R::SEARCHES.len() * MATCH_WEIGHTS;
    pub const BYTES: usize = Lanes::BYTES * (R::SETS * Self::SET + Self::OWN);

    pub fn new() -> Self {
        let first = |at| {
            let is_slot = at % R::INPUTS < R::SLOTS;
            let sum =
                if is_slot { FIRST_SLOTS_WEIGHT / R::SLOTS as i16 } else { FIRST_MATCH_WEIGHT };
            Lanes([sum / R::SETS as i16; 16])
        };
        Self {
            shared: (0..R::SETS * Self::SET).map(first).collect(),
            own: vec![Lanes::ZERO; Self::OWN],
            rate: Self::rate(0),
            recipe: PhantomData,
        }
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
            None => input * SLOT_WEIGHTS + own % SLOT_WEIGHTS,
            Some(which) => Self::OWN_SLOTS + which * MATCH_WEIGHTS + own % MATCH_WEIGHTS,
        }
    }

    #[inline(always)]
    pub fn choose<S: Simd>(&mut self, inputs: &Inputs<S>) -> Chosen<'_, R> {
        let (first, second) = self.shared[..R::SETS * Self::SET].split_at_mut(Self::SET);
        let start = |set: usize| inputs.half.split(inputs.rows[set]) * R::INPUTS;
        let first = &mut first[start(0)..start(0) + R::INPUTS];
        let second = if R::SETS > 1 { &mut second[start(1)..start(1) + R::INPUTS] } else { second };
        let own = &mut self.own[..Self::OWN];
        Chosen { rows: [first, second], own, rate: self.rate, recipe: PhantomData }
    }
}

/// The weights in use for one nibble.
pub(super) struct Chosen<'a, R> {
    rows: [&'a mut [Lanes]; MOST_SETS],
    own: &'a mut [Lanes],
    rate: i16,
    recipe: PhantomData<R>,
}

impl<R: Recipe> Chosen<'_, R> {
    #[inline(always)]
    pub fn mix<S: Simd>(&self, simd: S, inputs: &Inputs<S>) -> i16x16<S> {
        let mut sum = i16x16::splat(simd, 0);
        for input in 0..R::INPUTS {
            let mut weight = self.own[Weights::<R>::own(inputs, input)].load(simd);
            for row in &self.rows[..R::SETS] {
                weight = weight.saturating_add(row[input].load(simd));
            }
            sum = sum.saturating_add(mul_round(simd, inputs.logits[input], weight));
        }
        sum
    }

    /// One step of gradient descent on the code length, given the `chances` that were coded under.
    #[inline(always)]
    pub fn learn<S: Simd>(
        mut self,
        simd: S,
        inputs: &Inputs<S>,
        outcome: Outcome<S>,
        chances: i16x16<S>,
    ) {
        let error = outcome.error(simd, chances, self.rate);
        for input in 0..R::INPUTS {
            let step = mul_round(simd, error, inputs.logits[input]);
            self.own[Weights::<R>::own(inputs, input)].add(simd, step);
            for row in &mut self.rows[..R::SETS] {
                row[input].add(simd, step);
            }
        }
    }
}
