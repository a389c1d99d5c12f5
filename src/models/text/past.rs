//! The content so far, as the contexts and matches read it.

use crate::model::History;

/// A stream's history, or a profile's primer and a packet. Any position may be read.
pub(super) trait Past {
    /// The position of the next byte.
    fn end(&self) -> u64;

    fn at(&self, position: u64) -> u8;

    /// The `N` bytes from `position` on, at most 32.
    fn array<const N: usize>(&self, position: u64) -> [u8; N];

    /// The byte `distance` back; 1 is the newest.
    #[inline(always)]
    fn back(&self, distance: usize) -> u8 {
        self.at(self.end().wrapping_sub(distance as u64))
    }

    /// The eight bytes before `position`, the newest lowest.
    #[inline(always)]
    fn word_before(&self, position: u64) -> u64 {
        u64::from_be_bytes(self.array(position.wrapping_sub(8)))
    }
}

impl Past for History {
    #[inline(always)]
    fn end(&self) -> u64 {
        self.end()
    }

    #[inline(always)]
    fn at(&self, position: u64) -> u8 {
        self.at(position)
    }

    #[inline(always)]
    fn array<const N: usize>(&self, position: u64) -> [u8; N] {
        self.array(position)
    }
}
