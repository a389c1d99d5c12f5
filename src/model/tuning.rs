//! The columns of the table that says what each effort means. Its rows are in `plan/tuning.rs`.

use crate::format::Effort;

/// How hard a block model looks for matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parse {
    /// It takes the first match, and skips ahead readily.
    Sparse,
    /// It takes the first good match.
    Greedy,
    /// It tries several, and waits a byte for a better one.
    Lazy,
    /// It tries many.
    Thorough,
}

/// The constants that trade size for time. None of them is format.
#[derive(Debug)]
pub(crate) struct Tuning {
    /// The strongest models that may run.
    pub effort: Effort,
    /// About what it takes, in nanoseconds: so many for each byte of content, and so many more for
    /// each byte of wire. A mix of two rows goes by these.
    pub content_work: u64,
    pub wire_work: u64,
    /// The most content in a block.
    pub block: usize,
    pub parse: Parse,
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
    /// For how many bytes after the start of the content, or the end of a file, headers are looked for.
    pub header_reach: u64,
    /// The longest pause between two reviews of a reading, in bytes.
    pub pause_reviewing: u64,
    /// The bytes that pay for one contest between readings, and the most that it usually codes.
    pub contest_ration: u64,
    pub longest_contest: usize,
    /// A general model is slower than a shaped one, so it must win a contest by this part.
    pub general_margin: u64,
    /// The most chunks that a costly estimator rests after it has lost.
    pub longest_rest: u32,
}
