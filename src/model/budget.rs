//! The share of work that one call may do.

/// Work left in this call, in nominal nanoseconds of a current server core.
///
/// The core reads no clock, so each piece of code charges what it is known to take. Where a call
/// stops never changes the wire.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget(isize);

impl Budget {
    /// The work of one call. Page faults and cold caches can double it, and a call must still end
    /// within about a millisecond. At 400 µs, two busy tasks hold a 1 ms timer to 3 ms; at 250 µs,
    /// their yields cost 5% of the speed.
    pub const SHARE: usize = 320_000;

    pub const fn new() -> Self {
        Self(Self::SHARE as isize)
    }

    #[inline(always)]
    pub fn spend(&mut self, work: usize) {
        self.0 -= work as isize;
    }

    #[inline(always)]
    pub fn is_spent(self) -> bool {
        self.0 <= 0
    }

    /// How many things that take `each` fit into what is left; at least one, so that a call always
    /// makes progress.
    #[inline(always)]
    pub fn affords(self, each: usize) -> usize {
        self.0.max(0) as usize / each + 1
    }

    /// The work charged so far.
    pub fn spent(self) -> usize {
        (Self::SHARE as isize - self.0) as usize
    }
}
