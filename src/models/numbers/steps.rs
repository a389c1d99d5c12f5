//! The search for a step of which most values are multiples, as when a sensor's counts were scaled.

use super::map::nearest;
use super::transform::{Cut, STEP_POINT};

/// Steps stay below this, which the format allows and binary64 divides by exactly enough.
const MOST_STEP: u64 = 1 << 46;

fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// A whole step: the median of the common divisors of a few groups, so that strays do not matter.
pub(super) fn common_divisor(values: &[i64]) -> Option<u64> {
    const GROUPS: usize = 5;
    const MEMBERS: usize = 10;
    let (mut divisors, mut count) = ([0; GROUPS], 0);
    for stretch in values.chunks(values.len().div_ceil(GROUPS).max(MEMBERS)) {
        let mut sizes = stretch
            .iter()
            .map(|value| value.unsigned_abs())
            .filter(|&size| size != 0)
            .take(MEMBERS);
        let divisor =
            sizes.try_fold(0, |all, size| Some(gcd(size, all)).filter(|&divisor| divisor > 1));
        if divisor != Some(0) {
            (divisors[count], count) = (divisor.unwrap_or(1), count + 1);
        }
    }
    divisors[..count].sort_unstable();
    let median = divisors[count.saturating_sub(1) / 2];
    (2..MOST_STEP).contains(&median).then_some(median << STEP_POINT)
}

/// A step that need not be whole, such as 16.67 for counts that were rounded to decimals.
///
/// The least size that is more than a rounding error is taken for one step, or else the old step is.
/// Each size that is near a multiple then makes the estimate finer, and so lets it reach further.
pub(super) fn pitch(values: &[i64], old: Cut) -> Option<u64> {
    const LOOKS: usize = 96;
    /// Two roundings move a difference by less than this.
    const ROUNDING: u64 = 2;
    let (mut sizes, mut count, mut small) = ([0; LOOKS], 0, 0);
    for size in values.iter().map(|value| value.unsigned_abs()) {
        small += usize::from((1..=ROUNDING).contains(&size));
        if count < LOOKS && (ROUNDING + 1..MOST_STEP).contains(&size) {
            (sizes[count], count) = (size, count + 1);
        }
    }
    if count < 8 || small > values.len() / 16 {
        return None;
    }
    let sizes = &mut sizes[..count];
    sizes.sort_unstable();
    let old =
        if let Cut::Steps(step) = old { step as f64 / f64::from(1 << STEP_POINT) } else { 0.0 };
    // The very least may be a stray.
    let guesses = [sizes[0] as f64, sizes[count / 24 + 1] as f64, old];
    guesses
        .into_iter()
        .filter(|&guess| guess > 2.0 * ROUNDING as f64)
        .find_map(|guess| refine(guess, sizes))
}

/// The step that fits rising sizes by least squares, unless a quarter of them are off it.
fn refine(guess: f64, sizes: &[u64]) -> Option<u64> {
    let (mut products, mut squares, mut misses) = (guess, 1.0, 0);
    for size in sizes.iter().map(|&size| size as f64) {
        let step = products / squares;
        let multiple = nearest(size / step) as f64;
        // The error is the size's rounding, and the step's uncertainty times the multiple.
        let (error, doubt) = (size - multiple * step, 1.0 + multiple * multiple / squares);
        if multiple > 0.0 && error * error <= doubt && error.abs() < step / 4.0 {
            (products, squares) = (products + multiple * size, squares + multiple * multiple);
        } else {
            misses += 1;
            if misses > sizes.len() / 4 {
                return None;
            }
        }
    }
    let step = nearest(products / squares * f64::from(1 << STEP_POINT)) as u64;
    (2..MOST_STEP).contains(&(step >> STEP_POINT)).then_some(step)
}
