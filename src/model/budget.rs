//! The share of work that one call may do.

/// The work that is left in one call of an encoder or a decoder, in nanoseconds of a current server core.
/// A call starts with 320 µs.
///
/// The core reads no clock, so each piece of code charges what it is known to take. Where a call
/// stops never changes the wire.
#[derive(Debug)]
pub struct Budget(isize);

impl Budget {
    /// The work of one call. Page faults and cold caches can double it, and a call must still end
    /// within about a millisecond. At 400 µs, two busy tasks hold a 1 ms timer to 3 ms; at 250 µs,
    /// their yields cost 5% of the speed.
    pub(crate) const SHARE: usize = 320_000;

    pub(crate) const fn new() -> Self {
        Self(Self::SHARE as isize)
    }

    /// Charges so many nanoseconds.
    #[inline(always)]
    pub fn spend(&mut self, work: usize) {
        self.0 = self.0.saturating_sub_unsigned(work);
    }

    /// Whether the call should return.
    #[inline(always)]
    pub fn is_spent(&self) -> bool {
        self.0 <= 0
    }

    /// How many things that take `each` fit into what is left; at least one, so that a call always
    /// makes progress.
    #[inline(always)]
    pub(crate) fn affords(&self, each: usize) -> usize {
        self.0.max(0) as usize / each + 1
    }

    /// A budget that has only `work` left.
    pub(crate) const fn of(work: usize) -> Self {
        Self(work as isize)
    }

    /// The work charged so far.
    pub(crate) fn spent(&self) -> usize {
        (Self::SHARE as isize).abs_diff(self.0)
    }
}
