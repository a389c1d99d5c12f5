//! The columns of the table that says what each effort means. Its rows are in `plan/tuning.rs`.

use crate::format::Effort;

/// The constants that trade size for time. None of them is format.
#[derive(Debug)]
pub(crate) struct Tuning {
    /// The strongest models that may run.
    pub effort: Effort,
    /// The longest pause between two probes for a shape, in bytes: while there is none, and while
    /// one is followed.
    pub pause_searching: usize,
    pub pause_following: usize,
    /// A change in the content brings a probe forward, but only once in so many bytes.
    pub probe_ration: usize,
    /// How many shapes a probe prices in full.
    pub finalists: usize,
    /// The fewest and the most bytes of a trial, and for how many bytes its result stands.
    pub shortest_trial: u64,
    pub longest_trial: u64,
    pub trial_lasts: u64,
    /// The most chunks that a costly estimator rests after it has lost.
    pub longest_rest: u32,
}
