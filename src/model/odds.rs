//! Log-odds, and the probabilities that they stand for.

use fearless_simd::{i32x8, prelude::*};

/// Natural log-odds in units of 2^-26, whose low bits are instead the weight's own learning rate.
/// Weights and their sums wrap at ±32: beyond ±11 no error is left to push them, and a sum that
/// needs no clamp is 8% faster.
pub(crate) type Weight = i32;
pub(crate) const WEIGHT_UNIT_BITS: u32 = 26;
pub(crate) const WEIGHT_BYTES: usize = 4;

/// The low bits of a weight, which are its rate in units of 2 to minus this power.
const RATE_BITS: u32 = 12;
const RATE_MASK: i32 = (1 << RATE_BITS) - 1;
/// An error of one takes a rate an eighth of the way to the last rate. Counting errors rather than
/// visits leaves a weight quick for as long as others have predicted its pixels; it saves 1%.
const SETTLING_BITS: u32 = 3;

/// Probabilities and errors are in units of 2 to minus this power.
pub(crate) const ERROR_BITS: u32 = 16;

/// Log-odds are looked up in steps of 1/64, of which a weight can hold so many on either side of 0.
const ODDS_UNIT_BITS: u32 = 6;
const MOST_ODDS: i32 = 1 << (Weight::BITS - 1 - WEIGHT_UNIT_BITS + ODDS_UNIT_BITS);

/// The probability, from 1 to 2^16 - 1, of a sum of weights. Their rates stay in the sum: each adds
/// under 2^-14.
#[inline(always)]
pub(crate) fn squash(sum: Weight) -> u32 {
    LOGISTIC[(sum.cast_unsigned() >> (WEIGHT_UNIT_BITS - ODDS_UNIT_BITS)) as usize].into()
}

/// What to add to each of `weights`: its error times its rate, and the fall of that rate.
/// Neither product exceeds 2^28.
#[inline(always)]
pub(crate) fn changes<S: Simd>(weights: i32x8<S>, errors: i32x8<S>, last_rate: i32) -> i32x8<S> {
    let rates = weights & RATE_MASK;
    let steps = (errors * rates) >> (ERROR_BITS + RATE_BITS - WEIGHT_UNIT_BITS);
    let falls = ((rates - last_rate) * errors.abs()) >> (ERROR_BITS + SETTLING_BITS);
    ((steps + (1 << (RATE_BITS - 1))) & !RATE_MASK) - falls
}

/// The logistic function at the middle of each step of the log-odds, in two's complement.
static LOGISTIC: [u16; 2 * MOST_ODDS as usize] = {
    /// e^(-1/128) and e^(-1/64), in units of 2^-32.
    const HALF_STEP: u64 = 4_261_543_595;
    const STEP: u64 = 4_228_380_000;
    const MIDDLE: usize = MOST_ODDS as usize;
    let (mut table, mut odds_against, mut step) = ([0; 2 * MIDDLE], HALF_STEP, 0);
    while step < MIDDLE {
        // One less in the numerator keeps the chance below one when the odds have run out.
        let chance = (((1 << (32 + ERROR_BITS)) - 1) / ((1 << 32) + odds_against)) as u16;
        (table[step], table[2 * MIDDLE - 1 - step]) = (chance, chance.wrapping_neg());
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
