//! The pixels of one byte, under log-odds that are a plain sum of one weight for each template.
//!
//! This is logistic regression by gradient descent, with no counters to stretch and no mixer. All
//! templates hash into one table, whose collisions the other weights of a sum make up for.

use alloc::vec::Vec;
use core::marker::PhantomData;

use fearless_simd::{i32x8, prelude::*};

use super::blank::Outlook;
use super::rows::Surround;
use super::templates::{PIXELS, Strength, Windows};
use crate::coder::{Chance, Side, Starved};
use crate::model::Budget;

/// Natural log-odds in units of 2^-26, whose low [`RATE_BITS`] are instead the weight's own learning
/// rate. Weights and their sums wrap at ±32: beyond ±11 no error is left to push them, and a sum
/// that needs no clamp is 8% faster.
type Weight = i32;
const WEIGHT_UNIT_BITS: u32 = 26;
pub(super) const WEIGHT_BYTES: usize = 4;

/// A rate is in units of 2 to minus this power.
const RATE_BITS: u32 = 12;
const RATE_MASK: i32 = (1 << RATE_BITS) - 1;
/// Probabilities and errors are in units of 2 to minus this power.
const ERROR_BITS: u32 = 16;
/// An error of one takes a rate an eighth of the way to the last rate. Counting errors rather than
/// visits leaves a weight quick for as long as others have predicted its pixels; it saves 1%.
const SETTLING_BITS: u32 = 3;

/// Log-odds are looked up in steps of 1/64, of which a weight can hold so many on either side of 0.
const ODDS_UNIT_BITS: u32 = 6;
const MOST_ODDS: i32 = 1 << (Weight::BITS - 1 - WEIGHT_UNIT_BITS + ODDS_UNIT_BITS);

/// Sets apart, in the first template, each pixel up to the change that a flag has promised.
const PROMISE_HASH: u32 = 0x0002_9e37;

/// The work of setting one weight in a page that is new.
const FILL_WORK: usize = 4;

/// The table of weights for `N` templates.
pub(super) struct Weights<E, const N: usize> {
    table: Vec<Weight>,
    bits: u32,
    strength: PhantomData<E>,
}

/// What the pixels of a byte were coded with.
struct Reading<const N: usize> {
    slots: [[u32; PIXELS]; N],
    weights: [[Weight; PIXELS]; N],
    /// Each pixel less its probability.
    errors: [i32; PIXELS],
}

impl<E: Strength<N>, const N: usize> Weights<E, N> {
    /// A table of 2 to the power of `bits` weights, which must be [filled](Self::fill) before use.
    pub fn new(bits: u32) -> Self {
        Self { table: Vec::with_capacity(1 << bits), bits, strength: PhantomData }
    }

    #[inline(always)]
    pub fn is_filled(&self) -> bool {
        self.table.len() == 1 << self.bits
    }

    /// Sets as many more weights as the budget affords.
    pub fn fill(&mut self, budget: &mut Budget) {
        let more = budget.affords(FILL_WORK).min((1 << self.bits) - self.table.len());
        self.table.resize(self.table.len() + more, E::FIRST_RATE);
        budget.spend(more * FILL_WORK);
    }

    /// Codes a byte as one step. Learning only after all eight pixels costs under 0.1%, and leaves
    /// no pixel waiting for the one before it to be learnt.
    #[inline(always)]
    pub fn code_byte<S: Simd>(
        &mut self,
        simd: S,
        side: &mut impl Side,
        around: Surround,
        outlook: Outlook,
        given: u8,
    ) -> Result<u8, Starved> {
        let mask = self.table.len().checked_sub(1).expect("the table is filled");
        let table = &mut self.table[..=mask];
        let mut reading =
            Reading { slots: [[0; PIXELS]; N], weights: [[0; PIXELS]; N], errors: [0; PIXELS] };
        let windows = Windows::new(simd, around);
        for (index, template) in E::TEMPLATES.into_iter().enumerate() {
            reading.slots[index] = *(windows.hash(index, template) >> (u32::BITS - self.bits));
        }

        let (mut left, mut promised) = (around.left, outlook == Outlook::Changes);
        for pixel in 0..PIXELS {
            reading.slots[0][pixel] ^= u32::from(promised) * PROMISE_HASH * (pixel as u32 + 1);
            let mut sum: Weight = 0;
            for (index, template) in E::TEMPLATES.into_iter().enumerate() {
                let slot = (reading.slots[index][pixel] ^ left & template.left) as usize & mask;
                reading.slots[index][pixel] = slot as u32;
                reading.weights[index][pixel] = table[slot];
                sum = sum.wrapping_add(table[slot]);
            }
            let chance = squash(sum);
            let parts = chance << (Chance::SCALE.ilog2() - ERROR_BITS);
            let black = u32::from(side.bit(Chance::within(parts), given << pixel >= 0x80));
            reading.errors[pixel] = (black << ERROR_BITS) as i32 - chance as i32;
            promised &= black == left & 1;
            left = left << 1 | black;
        }
        side.commit()?;

        let errors = i32x8::load_array(simd, reading.errors);
        for index in 0..N {
            let changes = Self::changes(i32x8::load_array(simd, reading.weights[index]), errors);
            for (slot, change) in reading.slots[index].into_iter().zip(*changes) {
                let weight = &mut table[slot as usize & mask];
                *weight = weight.wrapping_add(change);
            }
        }
        Ok(left as u8)
    }

    /// What to add to each of `weights`: its error times its rate, and the fall of that rate.
    /// Neither product exceeds 2^28.
    #[inline(always)]
    fn changes<S: Simd>(weights: i32x8<S>, errors: i32x8<S>) -> i32x8<S> {
        let rates = weights & RATE_MASK;
        let steps = (errors * rates) >> (ERROR_BITS + RATE_BITS - WEIGHT_UNIT_BITS);
        let falls = ((rates - E::LAST_RATE) * errors.abs()) >> (ERROR_BITS + SETTLING_BITS);
        ((steps + (1 << (RATE_BITS - 1))) & !RATE_MASK) - falls
    }
}

/// The probability, from 1 to 2^16 - 1, of a sum of weights. Their rates stay in the sum: each adds
/// under 2^-14.
#[inline(always)]
fn squash(sum: Weight) -> u32 {
    let odds = sum >> (WEIGHT_UNIT_BITS - ODDS_UNIT_BITS);
    LOGISTIC[(odds + MOST_ODDS) as usize].into()
}

/// The logistic function at the middle of each step of the log-odds.
static LOGISTIC: [u16; 2 * MOST_ODDS as usize] = {
    /// e^(-1/128) and e^(-1/64), in units of 2^-32.
    const HALF_STEP: u64 = 4_261_543_595;
    const STEP: u64 = 4_228_380_000;
    const MIDDLE: usize = MOST_ODDS as usize;
    let (mut table, mut odds_against, mut step) = ([0; 2 * MIDDLE], HALF_STEP, 0);
    while step < MIDDLE {
        // One less in the numerator keeps the chance below one when the odds have run out.
        let chance = (((1 << (32 + ERROR_BITS)) - 1) / ((1 << 32) + odds_against)) as u16;
        (table[MIDDLE + step], table[MIDDLE - 1 - step]) = (chance, chance.wrapping_neg());
        (odds_against, step) = ((odds_against * STEP) >> 32, step + 1);
    }
    table
};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn squash_is_the_logistic_function_and_never_certain() {
        for step in -MOST_ODDS..MOST_ODDS {
            let exact = 65536.0 / (1.0 + (-(f64::from(step) + 0.5) / 64.0).exp());
            let chance = squash(step << (WEIGHT_UNIT_BITS - ODDS_UNIT_BITS));
            assert!((f64::from(chance) - exact).abs() <= 1.0, "{step}");
            assert!((1..1 << ERROR_BITS).contains(&chance));
        }
    }
}
