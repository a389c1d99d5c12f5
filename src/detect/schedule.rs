//! When to probe for a shape: after pauses that grow, and sooner if the price of the content changes.

use crate::entropy::BIT;
use crate::model::{CHUNK, LEAST_JUDGED, Tuning};

/// A surprise brings a probe forward at most so many times in a row.
const BURST: usize = 3;
/// So many routine probes in a row are left out while the content is noise, of whose time they
/// would take a third.
const MOST_EXCUSED: usize = 7;

#[derive(Debug)]
pub(super) struct Schedule {
    pub tuning: &'static Tuning,
    /// The bytes since the last probe, and how many there should be.
    waited: usize,
    pause: usize,
    /// The bytes that have gone by without paying for an early probe.
    credit: usize,
    /// The probes that were left out since the last.
    excused: usize,
    /// The recent cost of a byte.
    rate: u64,
}

impl Schedule {
    pub fn new(tuning: &'static Tuning) -> Self {
        Self {
            tuning,
            waited: 0,
            pause: LEAST_JUDGED,
            credit: BURST * tuning.probe_ration,
            excused: 0,
            rate: 0,
        }
    }

    fn earn(&mut self, len: usize) {
        self.credit = (self.credit + len).min(BURST * self.tuning.probe_ration);
    }

    pub fn pass_text(&mut self, len: usize) {
        self.earn(len);
        self.rate = 0;
    }

    /// Whether to probe after `len` more bytes, which cost `cost`.
    pub fn is_due(
        &mut self,
        len: usize,
        cost: u64,
        longest: usize,
        is_noise: impl FnOnce() -> bool,
    ) -> bool {
        self.earn(len);
        self.waited += len;
        let rate = cost / len as u64;
        let surprise = rate.abs_diff(self.rate) > u64::from(BIT) / 2 + rate.min(self.rate) / 4;
        self.rate = if surprise { rate } else { (3 * self.rate + rate) / 4 };
        if surprise && self.credit >= self.tuning.probe_ration {
            // The change may lie within this block, so the next is probed too.
            self.credit -= self.tuning.probe_ration;
            self.pause = LEAST_JUDGED;
        } else if self.waited >= longest && self.excused < MOST_EXCUSED && is_noise() {
            (self.waited, self.excused) = (0, self.excused + 1);
            return false;
        } else if self.waited >= self.pause.min(longest) {
            self.pause = (4 * self.pause).clamp(CHUNK, self.tuning.pause_following);
        } else {
            return false;
        }
        (self.waited, self.excused) = (0, 0);
        true
    }

    /// A probe that led to a new shape was worth its time.
    pub fn reward(&mut self, len: usize, cost: u64) {
        self.earn(self.tuning.probe_ration / 2);
        self.rate = cost / len as u64;
    }
}
