//! The parameters with which the predictors are tried.

use alloc::vec::Vec;
use core::ops::Range;

use super::stretch::WINDOW;
use crate::models::samples::forecast::Predictor;
use crate::models::samples::lattice::{Spacing, ValueTable};
use crate::models::samples::settings::MOST_LAG;
use crate::models::samples::word::{bit_length, digest};

/// The samples from which a median is taken.
const PROBE: usize = 32;
/// A fit copes with a drift of up to so many times the spread of the differences.
const STEADY: u64 = 8;
/// The differences that must repeat together to count as a sign of a period.
const RUN: u32 = 4;

/// Whether `indices` stay so much nearer to each other than to `level` that it cannot win.
pub(super) fn wanders(indices: &[i64], level: i64) -> bool {
    let lengths =
        |pair: &[i64]| [level, pair[0]].map(|from| bit_length(pair[1].abs_diff(from)) as usize);
    let (from_level, from_last) =
        indices.windows(2).map(lengths).fold((0, 0), |sums, [a, b]| (sums.0 + a, sums.1 + b));
    from_level > from_last + indices.len()
}

/// The values that lie so many eighths of the way through a sorted probe of `frames`.
fn eighths(frames: Range<usize>, value: &dyn Fn(usize) -> i64) -> Option<[i64; 8]> {
    let step = frames.len() / PROBE + 1;
    let mut probe: Vec<i64> = frames.step_by(step).map(value).collect();
    probe.sort_unstable();
    (!probe.is_empty()).then(|| core::array::from_fn(|eighths| probe[probe.len() * eighths / 8]))
}

/// The usual difference of indices if that is large beside their spread, and else zero.
pub(super) fn drift(old: i64, spacing: Spacing, points: &[i64]) -> i64 {
    if spacing == Spacing::Ranked || points.len() < PROBE {
        return 0;
    }
    let index = |at: usize| spacing.index(&ValueTable::default(), points[at]);
    match eighths(1..points.len(), &|at| index(at).wrapping_sub(index(at - 1))) {
        Some([_, low, _, _, median, _, _, high])
            if median.unsigned_abs() / STEADY > high.abs_diff(low) =>
        {
            if (low..=high).contains(&old) { old } else { median }
        }
        _ => 0,
    }
}

/// About the median of a value over `frames`; the `old` one if that is near it.
pub(super) fn median(old: i64, frames: Range<usize>, value: &dyn Fn(usize) -> i64) -> i64 {
    let eighths = eighths(frames, value).unwrap_or([old; 8]);
    if (eighths[3]..=eighths[5]).contains(&old) { old } else { eighths[4] }
}

/// `predictor` with its center on the median of the window, unless it is near that already.
pub(super) fn recentered(
    predictor: Predictor,
    spacing: Spacing,
    table: &ValueTable,
    points: &[i64],
) -> Predictor {
    let index = |frame: usize| spacing.index(table, points[frame]);
    match predictor {
        Predictor::Fit | Predictor::FitPrior | Predictor::Keyed { .. } => predictor,
        Predictor::Level { level } => {
            Predictor::Level { level: median(level, 0..points.len(), &|at| points[at]) }
        }
        Predictor::Lag { lag, change } => {
            let change =
                median(change, lag..points.len(), &|at| index(at).wrapping_sub(index(at - lag)));
            Predictor::Lag { lag, change }
        }
    }
}

/// The lag above one at which runs of four differences most often repeat, if they often do.
pub(super) fn period(indices: &[i64]) -> Option<usize> {
    const { assert!(WINDOW <= MOST_LAG) };
    let (mut newest, mut votes) = ([(0, 0u16); WINDOW], [0u16; WINDOW]);
    let mut run = 0;
    for (at, pair) in (0..).zip(indices.windows(2)) {
        run = run << (u64::BITS / RUN)
            | u64::from(digest(pair[1].wrapping_sub(pair[0])) >> (u32::BITS - u64::BITS / RUN));
        let mark = digest(run as i64);
        let slot = &mut newest[(mark >> (u32::BITS - WINDOW.ilog2())) as usize];
        let (known, before) = core::mem::replace(slot, (mark as u16, at));
        votes[usize::from(at - before)] += u16::from(known == mark as u16);
    }
    let best = (2..WINDOW).rev().max_by_key(|&lag| votes[lag])?;
    (6 * usize::from(votes[best]) > indices.len()).then_some(best)
}
