//! Finding the grid that a window of floats lies on.

use alloc::vec::Vec;
use core::iter;

use crate::models::samples::lattice::Grid;
use crate::models::samples::subnormal::power_of_two;
use crate::models::samples::word::{WordType, nearest_integer};

/// The samples on which a grid is tried.
const PROBE: usize = 64;
/// A grid fits if it fails on at most one sample of so many.
const TOLERANCE: usize = 32;
/// If none does, a divisor that fails on one of so many still saves most of the bits of the rest.
const LAST_RESORT: usize = 4;
/// How many last places a sample may be off, if no divisor is exact: it was multiplied by a rounded
/// gain, or went through other arithmetic.
const SLACK: u32 = 3;
const MOST_DECIMALS: usize = 15;
/// A mantissa of no more bits gains nothing from a block, as its ordinals are nearly as smooth.
const SHORT_MANTISSA: i32 = 10;
/// The scale of a block stays while it is at most this many times coarser than it could be.
const MOST_COARSENESS: f64 = 16.0;
/// The samples from whose gaps a gain is guessed.
const GAIN_PROBE: usize = 256;

/// A quotient if a divisor fits, else block floating point, else ordinals. `old` is preferred.
pub(super) fn choose(word_type: WordType, words: &[u64], old: Grid) -> Grid {
    if word_type.fraction() == 0 {
        return Grid::WHOLE;
    }
    let shift =
        words.iter().fold(1 << word_type.fraction(), |all, word| all | word).trailing_zeros();
    if !word_type.is_real() {
        return Grid::Ordinal { shift };
    }
    let is_telling = |&word: &u64| word_type.real(word).is_finite() && word_type.real(word) != 0.0;
    let telling = words.iter().copied().filter(is_telling);
    let Some(top) = telling.clone().map(|word| exponent(word_type.real(word))).max() else {
        return if let Grid::Quotient { .. } = old { old } else { Grid::Ordinal { shift } };
    };
    let probe: Vec<u64> = telling.clone().step_by(telling.count() / PROBE + 1).collect();
    let finest = probe.iter().map(|&word| last_place(word_type.real(word))).min().unwrap_or(top);
    let precision = (word_type.fraction() - shift) as i32;

    if (precision > SHORT_MANTISSA || top - finest <= precision)
        && let Some(divisor) = divisor(word_type, words, &probe, old, power_of_two(-finest))
    {
        return Grid::Quotient { divisor };
    }
    // A sample below the unit would be sent whole.
    let unit = top - precision + 1;
    let vanishing = probe.iter().filter(|&&word| exponent(word_type.real(word)) < unit).count();
    if precision <= SHORT_MANTISSA || vanishing * TOLERANCE > probe.len() {
        return Grid::Ordinal { shift };
    }
    let finest = power_of_two(precision - top);
    match old {
        Grid::Block { scale, .. } if (finest / MOST_COARSENESS..=finest).contains(&scale) => {
            Grid::Block { scale, shift }
        }
        _ => Grid::Block { scale: power_of_two(-unit), shift },
    }
}

/// The first divisor that fits exactly, or else nearly, or else the one that fails least.
fn divisor(
    word_type: WordType,
    words: &[u64],
    probe: &[u64],
    old: Grid,
    binary: f64,
) -> Option<f64> {
    let failures = |divisor: f64, slack: u32, most: usize| {
        let grid = Grid::Quotient { divisor };
        let is_near = |word: u64, point: i64| {
            // On a grid as fine as the type itself, anything would fit.
            point.unsigned_abs() >> (word_type.fraction() - 1 - slack) == 0
                && grid.site(word_type, point).miss(word_type, word).unsigned_abs() <= slack.into()
        };
        let fails = |&&word: &&u64| grid.point(word_type, word).is_none_or(|at| !is_near(word, at));
        Some(probe.iter().filter(fails).take(most + 1).count()).filter(|&count| count <= most)
    };
    let fits = |divisor, slack| failures(divisor, slack, probe.len() / TOLERANCE).is_some();
    let old = if let Grid::Quotient { divisor } = old { Some(divisor) } else { None };
    let decimals = iter::successors(Some(1.0), |power| Some(power * 10.0)).take(MOST_DECIMALS + 1);
    let known = old.into_iter().chain(decimals);
    let guessed = iter::once_with(|| inverse_gain(word_type, words)).flatten();
    let exact = known.clone().chain([binary]).find(|&divisor| fits(divisor, 0));
    let near = || known.clone().chain(guessed).find(|&divisor| fits(divisor, SLACK));
    let tally = |divisor| Some((divisor, failures(divisor, 0, probe.len() / LAST_RESORT)?));
    let least_bad = || Some(known.clone().filter_map(tally).min_by_key(|tally| tally.1)?.0);
    exact.or_else(near).or_else(least_bad)
}

/// Guesses `1 / g` for samples that are integers times some `g`. It starts from their smallest gap,
/// and refines that on ever larger multiples.
fn inverse_gain(word_type: WordType, words: &[u64]) -> Option<f64> {
    let sizes = words.iter().rev().take(GAIN_PROBE).map(|&word| word_type.real(word).abs());
    let mut sizes: Vec<f64> = sizes.filter(|size| size.is_finite()).collect();
    sizes.sort_unstable_by(f64::total_cmp);
    sizes.dedup();
    let mut gaps: Vec<f64> = sizes.windows(2).map(|pair| pair[1] - pair[0]).collect();
    gaps.sort_unstable_by(f64::total_cmp);
    let refine = |gain: f64, &size: &f64| match nearest_integer(size / gain) {
        multiple @ 1.. => size / multiple as f64,
        _ => gain,
    };
    Some(1.0 / gaps.iter().chain(&sizes).fold(*gaps.first()?, refine)).filter(|d| d.is_normal())
}

const FRACTION: u32 = f64::MANTISSA_DIGITS - 1;
const BIAS: i32 = f64::MAX_EXP - 1;

fn exponent(real: f64) -> i32 {
    (real.abs().to_bits() >> FRACTION) as i32 - BIAS
}

/// The exponent of the lowest bit that is set.
fn last_place(real: f64) -> i32 {
    exponent(real) - FRACTION as i32 + (real.to_bits() | 1 << FRACTION).trailing_zeros() as i32
}
