//! Finding which points of a grid occur.

use alloc::vec::Vec;

use crate::model::Budget;
use crate::models::samples::channel::Channel;
use crate::models::samples::dimensions::Dimensions;
use crate::models::samples::lattice::{Grid, Spacing, ValueTable};
use crate::models::samples::word::{WordType, digest};
use crate::models::samples::work;

/// The slots in which repeats are looked for.
const RECENT: usize = 2048;

/// Sets `points` to those of `words`. A word without one repeats a neighbor's.
pub(super) fn fill_points(points: &mut Vec<i64>, word_type: WordType, grid: Grid, words: &[u64]) {
    let mut last = words.iter().find_map(|&word| grid.point(word_type, word)).unwrap_or(0);
    points.clear();
    points.extend(words.iter().map(|&word| {
        last = grid.point(word_type, word).unwrap_or(last);
        last
    }));
}

/// A table and the grid for it, if one pays. It then leaves the points of `words` in `points`.
pub(super) fn ranked(
    dimensions: &Dimensions,
    channel: &Channel,
    grid: Grid,
    words: &[u64],
    points: &mut Vec<i64>,
    budget: &mut Budget,
) -> Option<(Grid, Spacing)> {
    // A table lasts only as long as its grid, so that should be one that need not change.
    let grid = if let Grid::Quotient { .. } = grid { grid } else { Grid::WHOLE };
    let is_in_use = (channel.settings.grid, channel.settings.spacing) == (grid, Spacing::Ranked);
    if dimensions.table_capacity == 0 || !(is_in_use || often_repeats(words)) {
        return None;
    }
    fill_points(points, channel.field.word_type, grid, words);
    budget.spend(work::SORT * points.len());
    let known = if is_in_use { channel.table.points() } else { &[] };
    table_pays(points, known, dimensions.table_capacity).then_some((grid, Spacing::Ranked))
}

/// The widest even spacing of `points`. If they are all alike, that is the `old` one if it can be.
pub(super) fn stepped(points: &[i64], old: Spacing) -> Spacing {
    match i64::try_from(common_step(points)) {
        Ok(0) if old != Spacing::Ranked && old.holds(points[0]) => old,
        Ok(step @ 2..) => Spacing::Stepped { step, rest: points[0].rem_euclid(step) },
        _ => Spacing::Dense,
    }
}

/// The greatest common divisor of the distances between `points`; zero if they are all alike.
fn common_step(points: &[i64]) -> u64 {
    let mut step = 0;
    for pair in points.windows(2) {
        let mut distance = pair[0].abs_diff(pair[1]);
        while step != 0 {
            (distance, step) = (step, distance % step);
        }
        step = distance;
        if step == 1 {
            break;
        }
    }
    step
}

/// Whether a third of the changes lead to a word that has been there before.
fn often_repeats(words: &[u64]) -> bool {
    let (mut recent, mut changes, mut repeats) = ([0; RECENT], 0, 0);
    for pair in words.windows(2).filter(|pair| pair[0] != pair[1] && pair[1] != 0) {
        let mark = digest(pair[1] as i64);
        let slot = &mut recent[(mark >> (u32::BITS - RECENT.ilog2())) as usize];
        repeats += usize::from(core::mem::replace(slot, mark) == mark);
        changes += 1;
    }
    3 * repeats > changes
}

/// Whether the points are few, mostly `known` or repeated, and far apart for their common step.
fn table_pays(points: &[i64], known: &[i64], capacity: usize) -> bool {
    let table = ValueTable::of(points.to_vec());
    let (distinct, step) = (table.points(), common_step(table.points()));
    let gaps_of = |steps: u64| {
        distinct.windows(2).filter(|pair| pair[0].abs_diff(pair[1]) / steps >= step).count()
    };
    let gaps = distinct.len() - 1;
    let is_sparse = 8 * gaps_of(4) >= 7 * gaps || 4 * gaps_of(256) >= gaps;
    let new = distinct.iter().filter(|point| known.binary_search(point).is_err()).count();
    // Giving a table up loses all that it has learnt, so it is kept on easier terms.
    let share = if known.is_empty() { 4 } else { 2 };
    (gaps > 0 || !known.is_empty())
        && is_sparse
        && share * new <= points.len()
        && distinct.len() <= capacity
}
