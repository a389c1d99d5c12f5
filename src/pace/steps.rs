//! Moving along the levels, and what that does to the time spent coding.

use super::tally::TimeTally;
use crate::plan::Level;

/// More steps than there are levels.
pub(super) const ALL_STEPS: u32 = 64;

pub(super) fn lowered(level: Level, steps: u32) -> Level {
    (0..steps).fold(level, |level, _| level.down())
}

/// The highest level that should take at most `factor` times as long for a byte of wire as `level`
/// did in `period`, or else the lowest.
///
/// Levels above a mix that is allowed all that time are left out. They would do no more for now,
/// and only the mix keeps to its time when the content changes.
pub(super) fn scaled(level: Level, period: &TimeTally, factor: f64) -> Level {
    let ratio = period.content / period.wire;
    let budget = factor * level.work(ratio);
    let mut chosen = Level::MIN;
    while chosen < Level::MAX
        && chosen.up().work(ratio) <= budget
        && chosen.allowance().is_none_or(|allowance| (allowance as f64) < budget)
    {
        chosen = chosen.up();
    }
    chosen
}
