//! The parameters with which the predictors enter a race.

use alloc::vec::Vec;

use super::WINDOW;
use crate::model::mixer::join;
use crate::model::samples::forecast::Predictor;
use crate::model::samples::lattice::{Spacing, Table};
use crate::model::samples::settings::MOST_LAG;
use crate::model::samples::word::{bit_length, digest};

/// The samples from which a median is taken.
const PROBE: usize = 32;
/// The differences that must repeat together to count as a sign of a period.
const RUN: usize = 4;

/// Whether `indices` stay so much nearer to each other than to `level` that it cannot win.
pub(super) fn wanders(indices: &[i64], level: i64) -> bool {
    let lengths =
        |pair: &[i64]| [level, pair[0]].map(|from| bit_length(pair[1].abs_diff(from)) as usize);
    let (from_level, from_last) =
        indices.windows(2).map(lengths).fold((0, 0), |sums, [a, b]| (sums.0 + a, sums.1 + b));
    from_level > from_last + indices.len()
}

/// `predictor` with its center on the median of the window, unless it is near that already.
pub(super) fn recentered(
    predictor: Predictor,
    spacing: Spacing,
    table: &Table,
    points: &[i64],
) -> Predictor {
    let median = |old: i64, from: usize, value: &dyn Fn(usize) -> i64| {
        let frames = (from..points.len()).step_by(points.len() / PROBE + 1);
        let mut probe: Vec<i64> = frames.map(value).collect();
        probe.sort_unstable();
        let eighth = |eighths: usize| probe.get(probe.len() * eighths / 8).copied().unwrap_or(old);
        if (eighth(3)..=eighth(5)).contains(&old) { old } else { eighth(4) }
    };
    let index = |frame: usize| spacing.index(table, points[frame]);
    match predictor {
        Predictor::Fit | Predictor::FitPrior => predictor,
        Predictor::Level { level } => {
            Predictor::Level { level: median(level, 0, &|at| points[at]) }
        }
        Predictor::Lag { lag, change } => {
            let change = median(change, lag, &|at| index(at).wrapping_sub(index(at - lag)));
            Predictor::Lag { lag, change }
        }
    }
}

/// The lag above one at which runs of four differences most often repeat, if they often do.
pub(super) fn period(indices: &[i64]) -> Option<usize> {
    const { assert!(WINDOW <= MOST_LAG) };
    let (mut newest, mut votes) = ([0u16; WINDOW], [0u16; WINDOW]);
    let run = |at: usize| -> [i64; RUN] {
        core::array::from_fn(|i| indices[at + i + 1].wrapping_sub(indices[at + i]))
    };
    for at in 0..indices.len().saturating_sub(RUN) {
        let these = run(at);
        let hash = these.iter().fold(0, |hash, &difference| join(hash, digest(difference)));
        let slot = &mut newest[(hash >> (u32::BITS - WINDOW.ilog2())) as usize];
        let before = usize::from(core::mem::replace(slot, at as u16));
        votes[at - before] += u16::from(run(before) == these);
    }
    let best = (2..WINDOW).rev().max_by_key(|&lag| votes[lag])?;
    (6 * usize::from(votes[best]) > indices.len()).then_some(best)
}
