//! What the model charges to the budget, in nominal nanoseconds.

/// A sample, apart from its steps.
pub(super) const SAMPLE: usize = 30;
pub(super) const STEP: usize = 20;
/// Starting a channel, or changing its settings.
pub(super) const CHANGE: usize = 1000;
/// Adding a point to a full table.
pub(super) const INSERTION: usize = 1000;
/// Adding a batch to a fit's sums, with its half of a solution.
pub(super) const BATCH: usize = 700;

/// Checking one word against the settings, reviewing one, and sorting one.
pub(super) const CHECK: usize = 10;
pub(super) const REVIEW: usize = 25;
pub(super) const SORT: usize = 25;
/// Fetching a word from a cache line of its own.
pub(super) const FETCH: usize = 30;
/// Clearing the slots with which a key is tried.
pub(super) const KEY: usize = 300;
/// Searching for a grid of floats.
pub(super) const GRID: usize = 15_000;
