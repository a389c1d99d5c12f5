//! The work of paging in hashed tables that the allocator handed out untouched.

use crate::model::budget::Budget;

const PAGE: usize = 4096;
/// A page faults twice, when it is first read and when it is first written.
const PAGE_WORK: usize = 2500;

/// An estimate of how many pages no slot has been touched in. It has no effect on the wire.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Paging {
    pages: usize,
    untouched: usize,
}

impl Paging {
    pub fn new(bytes: usize) -> Self {
        Self { pages: bytes / PAGE, untouched: bytes / PAGE }
    }

    /// Charges for so many slots at random places.
    #[inline(always)]
    pub fn touch(&mut self, slots: usize, budget: &mut Budget) {
        if self.untouched > 0 {
            let new = (slots * self.untouched).div_ceil(self.pages).min(self.untouched);
            self.untouched -= new;
            budget.spend(new * PAGE_WORK);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_page_is_charged_once_and_the_first_ones_soonest() {
        let (mut paging, mut budget) = (Paging::new(1000 * PAGE), Budget::new());
        paging.touch(40, &mut budget);
        assert_eq!(budget.spent(), 40 * PAGE_WORK);
        (0..1000).for_each(|_| paging.touch(40, &mut budget));
        assert_eq!(budget.spent(), 1000 * PAGE_WORK);
    }
}
