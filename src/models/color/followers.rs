//! A cache of the pixel or sample that last came in each context.

use alloc::{vec, vec::Vec};

/// A slot has the value in its low half, then its streak, and then a check of the context.
const STREAK_SHIFT: u32 = 32;
const CHECK_SHIFT: u32 = 35;
const LONGEST_STREAK: u32 = 7;

/// What came last in a context, and how many times in a row. An unknown context has a streak of zero.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Follower {
    pub hash: u32,
    pub value: u32,
    pub streak: u32,
}

/// Plain numbers, which the allocator can hand out zeroed without touching a page.
#[derive(Clone, Debug)]
pub(super) struct Followers(Vec<u64>);

impl Followers {
    pub const SLOT_BYTES: usize = 8;

    pub fn new(slots: usize) -> Self {
        Self(vec![0; slots])
    }

    #[inline(always)]
    fn slot(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.0.len() as u64) >> 32) as usize
    }

    #[inline(always)]
    pub fn find(&self, hash: u32) -> Follower {
        let found = self.0[self.slot(hash)];
        let is_known = (found ^ u64::from(hash) << CHECK_SHIFT) >> CHECK_SHIFT == 0;
        let found = if is_known { found } else { 0 };
        Follower {
            hash,
            value: found as u32,
            streak: (found >> STREAK_SHIFT) as u32 & LONGEST_STREAK,
        }
    }

    #[inline(always)]
    pub fn learn(&mut self, follower: Follower, value: u32) {
        let streak = if value == follower.value { follower.streak + 1 } else { 1 };
        let slot = self.slot(follower.hash);
        self.0[slot] = u64::from(follower.hash) << CHECK_SHIFT
            | u64::from(streak.min(LONGEST_STREAK)) << STREAK_SHIFT
            | u64::from(value);
    }
}
