//! The cost of a column of samples under the best of a few predictors.
//!
//! A residual of `m` lattice steps has the size `L = log2(1 + 2m)`, and is priced at `L` plus the
//! distance of `L` from the size before it. The second term stands for sending the magnitude. It
//! averages 2 bits on Laplacian residuals, 1.7 on Gaussian and 1.4 on uniform ones, which brings
//! each within about 0.3 bit of its entropy.

use super::column::{Column, LEAD, ROWS};
use crate::entropy::BIT;

/// The most that a change of magnitude costs.
const MOST_SURPRISE: u32 = 10 * BIT;
/// With fewer samples, whatever is fitted to a column would predict it too well.
const FIT_FROM_ROWS: usize = 24;

type Series = [f64; ROWS];

/// Prices columns in the order of their channels.
pub(crate) struct Residuals {
    changes: Series,
    /// What its own past leaves unexplained, of this column and of the one before.
    news: Series,
    neighbor: Series,
    sizes: [u32; ROWS],
    /// The costs of the rows after the lead, under each predictor.
    costs: [[u32; ROWS]; 3],
}

impl Residuals {
    #[inline(always)]
    pub fn new() -> Self {
        let zeros = [0.0; ROWS];
        Self {
            changes: zeros,
            news: zeros,
            neighbor: zeros,
            sizes: [0; ROWS],
            costs: [[0; ROWS]; 3],
        }
    }

    /// Notes that the next column is of the first channel.
    #[inline(always)]
    pub fn begin_frames(&mut self) {
        self.neighbor.fill(0.0);
    }

    /// The cost of each sample after the lead.
    #[inline(always)]
    pub fn price(&mut self, column: &Column) -> &[u32] {
        let Self { changes, news, neighbor, sizes, costs } = self;
        let len = column.len.clamp(LEAD + 1, ROWS);
        let (values, densities) = (&column.values, &column.densities[..len]);
        let long = len >= FIT_FROM_ROWS;
        let drift = match spread(len - 1, |row| values[row + 1] - values[row]) {
            [least, _, _, median, _, _, most] if long && (least > 0.0 || most < 0.0) => median,
            _ => 0.0,
        };
        for row in 1..len {
            changes[row] = values[row] - values[row - 1] - drift;
        }
        let [near, far] = if long { two_taps(&changes[1..len]) } else { [0.0; 2] };
        for row in LEAD..len {
            news[row] = changes[row] - near * changes[row - 1] - far * changes[row - 2];
        }
        let [first, second, third] = costs;
        let by_last = price(|row| changes[row], densities, sizes, first);
        let (by_own, share) = if long {
            let (level, beside) = (spread(len, |row| values[row])[3], &neighbor[LEAD..len]);
            let share = ratio(dot(&news[LEAD..len], beside), dot(beside, beside));
            (price(|row| values[row] - level, densities, sizes, second), share)
        } else {
            (price(|row| changes[row] - changes[row - 1], densities, sizes, second), 1.0)
        };
        let by_fit = price(|row| news[row] - share * neighbor[row], densities, sizes, third);
        neighbor[LEAD..len].copy_from_slice(&news[LEAD..len]);
        let all = [(by_last, first), (by_own, second), (by_fit, third)];
        all.into_iter()
            .min_by_key(|(total, _)| *total)
            .map_or(&[], |(_, costs)| &costs[..len - LEAD])
    }
}

/// Seven of `len` numbers, in ascending order.
#[inline(always)]
fn spread(len: usize, number: impl Fn(usize) -> f64) -> [f64; 7] {
    let mut spread: [f64; 7] = core::array::from_fn(|i| number(i * (len - 1) / 6));
    spread.sort_unstable_by(f64::total_cmp);
    spread
}

/// The weights of least squares for predicting each of `series` from the two before it.
#[inline(always)]
fn two_taps(series: &[f64]) -> [f64; 2] {
    let len = series.len() - 2;
    let (far, near, next) = (&series[..len], &series[1..=len], &series[2..]);
    let (near_near, near_far, far_far) = (dot(near, near), dot(near, far), dot(far, far));
    let (near_next, far_next) = (dot(near, next), dot(far, next));
    let determinant = near_near * far_far - near_far * near_far;
    [
        ratio(near_next * far_far - far_next * near_far, determinant),
        ratio(far_next * near_near - near_next * near_far, determinant),
    ]
}

/// A weight, or zero where the data do not give a sensible one.
#[inline(always)]
fn ratio(above: f64, below: f64) -> f64 {
    if above.abs() < 16.0 * below { above / below } else { 0.0 }
}

/// The dot product of whole groups of eight, summed in the same order everywhere.
#[inline(always)]
fn dot(first: &[f64], second: &[f64]) -> f64 {
    let mut sums = [0.0; 8];
    for (first, second) in first.as_chunks::<8>().0.iter().zip(second.as_chunks::<8>().0) {
        for lane in 0..8 {
            sums[lane] += first[lane] * second[lane];
        }
    }
    sums.iter().sum()
}

/// Writes the cost of each row's `residual`, and returns their sum.
#[inline(always)]
fn price(
    residual: impl Fn(usize) -> f64,
    densities: &[f64],
    sizes: &mut [u32; ROWS],
    costs: &mut [u32; ROWS],
) -> u64 {
    let len = densities.len();
    for row in LEAD..len {
        sizes[row] = rough_log2(1.0 + 2.0 * residual(row).abs() * densities[row]);
    }
    // The first size is compared with the last, so that a column of any length pays alike.
    sizes[LEAD - 1] = sizes[len - 1];
    let mut sum = 0;
    for ((cost, &size), &before) in costs.iter_mut().zip(&sizes[LEAD..len]).zip(&sizes[LEAD - 1..])
    {
        *cost = size + size.abs_diff(before).min(MOST_SURPRISE);
        sum += u64::from(*cost);
    }
    sum
}

/// The logarithm of a finite `number` of at least one, in units of [`BIT`] and at most 0.09 low.
#[inline(always)]
fn rough_log2(number: f64) -> u32 {
    ((number.to_bits() - 1f64.to_bits()) >> (52 - BIT.ilog2())) as u32
}
