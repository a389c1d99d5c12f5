//! What each effort means: every constant that trades size for time. [`Tuning`] explains the columns.
//!
//! A row differs from the one that it names last only in the columns that it gives.

use crate::format::Effort;
use crate::model::{Parse, Tuning};

const KIB: usize = 1 << 10;

pub(super) const FASTEST: Tuning =
    Tuning { content_work: 1, wire_work: 4, parse: Parse::Sparse, ..FAST };
pub(crate) const FAST: Tuning =
    Tuning { effort: Effort::Fast, content_work: 1, wire_work: 8, parse: Parse::Greedy, ..MEDIUM };
pub(super) const MEDIUM: Tuning = Tuning {
    effort: Effort::Medium,
    header_reach: 4 * KIB as u64,
    content_work: 3,
    wire_work: 40,
    ..NORMAL
};
pub(super) const NORMAL: Tuning = Tuning {
    effort: Effort::Normal,
    content_work: 12,
    wire_work: 230,
    block: 64 * KIB,
    parse: Parse::Lazy,
    pause_searching: 16 * KIB,
    pause_following: 128 * KIB,
    probe_ration: 32 * KIB,
    finalists: 12,
    shortest_trial: 8 * KIB as u64,
    longest_trial: 64 * KIB as u64,
    trial_lasts: 512 * KIB as u64,
    header_reach: u64::MAX,
    pause_reviewing: 1024 * KIB as u64,
    contest_ration: 64 * KIB as u64,
    longest_contest: 16 * KIB,
    general_margin: 8,
    longest_rest: 31,
};
pub(super) const BEST: Tuning = Tuning {
    effort: Effort::Best,
    content_work: 40,
    wire_work: 700,
    parse: Parse::Thorough,
    general_margin: 16,
    ..NORMAL
};

/// What a level runs.
#[derive(Debug)]
pub(super) enum Regime {
    Only(&'static Tuning),
    /// The stronger row whenever the work so far has stayed within so many nanoseconds for each
    /// byte of wire, which is the time that a link takes to send one.
    Mix {
        quicker: &'static Tuning,
        stronger: &'static Tuning,
        allowance: u64,
    },
}

/// The levels, from the quickest up.
pub(super) static LEVELS: [Regime; 12] = [
    Regime::Only(&FASTEST),
    Regime::Only(&FAST),
    Regime::Mix { quicker: &FAST, stronger: &MEDIUM, allowance: 28 },
    Regime::Only(&MEDIUM),
    Regime::Mix { quicker: &MEDIUM, stronger: &NORMAL, allowance: 85 },
    Regime::Mix { quicker: &MEDIUM, stronger: &NORMAL, allowance: 110 },
    Regime::Mix { quicker: &MEDIUM, stronger: &NORMAL, allowance: 140 },
    Regime::Mix { quicker: &MEDIUM, stronger: &NORMAL, allowance: 180 },
    Regime::Mix { quicker: &MEDIUM, stronger: &NORMAL, allowance: 260 },
    Regime::Mix { quicker: &MEDIUM, stronger: &NORMAL, allowance: 500 },
    Regime::Only(&NORMAL),
    Regime::Only(&BEST),
];

/// The levels of the named efforts.
pub(super) const NAMED: [(Effort, u8); 4] =
    [(Effort::Fast, 1), (Effort::Medium, 3), (Effort::Normal, 10), (Effort::Best, 11)];
