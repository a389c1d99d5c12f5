//! What each effort means: every constant that trades size for time. [`Tuning`] explains the columns.

use crate::format::Effort;
use crate::model::Tuning;

const KIB: usize = 1 << 10;

const NORMAL: Tuning = Tuning {
    effort: Effort::Normal,
    pause_searching: 16 * KIB,
    pause_following: 128 * KIB,
    probe_ration: 32 * KIB,
    finalists: 12,
    shortest_trial: 8 * KIB as u64,
    longest_trial: 64 * KIB as u64,
    trial_lasts: 512 * KIB as u64,
    longest_rest: 31,
};

/// It plans as normal effort does, for stronger models.
const BEST: Tuning = Tuning { effort: Effort::Best, ..NORMAL };

pub(super) fn of(effort: Effort) -> &'static Tuning {
    match effort {
        Effort::Normal => &NORMAL,
        Effort::Best => &BEST,
    }
}
