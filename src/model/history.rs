//! The newest content, which every segment feeds and any model may read.

use alloc::vec::Vec;
use core::fmt;

/// The ring is zeroed, and so paged in, by this many bytes at a time.
const PAGE: usize = 4096;
/// Doubling copies. Above this size, or an eighth of the ring, the rest is reserved at once.
const MOST_COPIED: usize = 256 << 10;

/// The newest content, in a ring of a quarter of the memory class.
///
/// Both sides push the same bytes, so any read gives the same answer on both, even of a byte that is
/// too old or before the start: it is whatever the ring holds there, or zero.
// It is addressed by position in the content, after a profile's primer.
#[cfg_attr(test, derive(Clone))]
pub struct History {
    ring: Vec<u8>,
    mask: usize,
    end: u64,
}

impl History {
    /// An empty history that will reach `reach` bytes back, a power of two. It allocates as it fills.
    pub(crate) fn new(reach: usize) -> Self {
        debug_assert!(reach.is_power_of_two());
        Self { ring: Vec::new(), mask: reach - 1, end: 0 }
    }

    /// The position of the next byte.
    #[inline(always)]
    pub(crate) fn end(&self) -> u64 {
        self.end
    }

    /// How many bytes the ring holds when it is full.
    #[inline(always)]
    pub(crate) fn reach(&self) -> usize {
        self.mask + 1
    }

    /// How many bytes can follow `position` before the ring wraps.
    #[inline(always)]
    pub(crate) fn room_after(&self, position: u64) -> usize {
        self.reach() - (position as usize & self.mask)
    }

    /// The byte at `position`, of which only the bits below the reach matter.
    #[inline(always)]
    pub(crate) fn at(&self, position: u64) -> u8 {
        self.ring.get(position as usize & self.mask).copied().unwrap_or(0)
    }

    /// The byte `distance` back; 1 is the newest.
    #[inline(always)]
    pub fn back(&self, distance: usize) -> u8 {
        self.at(self.end.wrapping_sub(distance as u64))
    }

    /// The `N` bytes from `position` on.
    #[inline(always)]
    pub(crate) fn array<const N: usize>(&self, position: u64) -> [u8; N] {
        match self.ring.get(position as usize & self.mask..).and_then(<[u8]>::first_chunk) {
            Some(bytes) => *bytes,
            None => self.array_in_pieces(position),
        }
    }

    #[cold]
    #[inline(never)]
    fn array_in_pieces<const N: usize>(&self, position: u64) -> [u8; N] {
        let mut bytes = [0; N];
        self.copy(position, &mut bytes);
        bytes
    }

    /// The bytes from `position` on that lie in one piece, at most `most` of them.
    #[inline(always)]
    pub(crate) fn piece(&self, position: u64, most: usize) -> &[u8] {
        let rest = self.ring.get(position as usize & self.mask..).unwrap_or(&[]);
        &rest[..rest.len().min(most)]
    }

    /// Fills `into` with the bytes from `position` on.
    pub(crate) fn copy(&self, mut position: u64, mut into: &mut [u8]) {
        while !into.is_empty() {
            let piece = self.piece(position, into.len());
            let len = if piece.is_empty() {
                let unwritten = into.len().min(self.reach() - (position as usize & self.mask));
                into[..unwritten].fill(0);
                unwritten
            } else {
                into[..piece.len()].copy_from_slice(piece);
                piece.len()
            };
            (position, into) = (position.wrapping_add(len as u64), &mut into[len..]);
        }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, byte: u8) {
        match self.ring.get_mut(self.end as usize & self.mask) {
            Some(slot) => {
                *slot = byte;
                self.end += 1;
            }
            None => self.extend_in_pieces(&[byte]),
        }
    }

    /// Appends the content of a block.
    #[inline(always)]
    pub fn extend(&mut self, bytes: &[u8]) {
        let at = self.end as usize & self.mask;
        match self.ring.get_mut(at..at + bytes.len()) {
            Some(slots) => {
                slots.copy_from_slice(bytes);
                self.end += bytes.len() as u64;
            }
            None => self.extend_in_pieces(bytes),
        }
    }

    /// Where the byte at `position` lies in the [ring](Self::ring).
    #[inline(always)]
    pub(crate) fn index(&self, position: u64) -> usize {
        position as usize & self.mask
    }

    /// The ring as far as it is allocated.
    #[inline(always)]
    pub(crate) fn ring(&self) -> &[u8] {
        &self.ring
    }

    /// The ring, allocated up to index `len` or to its end, for a decoder that writes in place.
    ///
    /// The caller then [advances](Self::advance) over the new bytes, and leaves all others as they
    /// were.
    #[inline(always)]
    pub(crate) fn ring_mut(&mut self, len: usize) -> &mut [u8] {
        if len > self.ring.len() {
            self.cover(len);
        }
        &mut self.ring
    }

    /// Takes in `len` bytes that were written in place.
    #[inline(always)]
    pub(crate) fn advance(&mut self, len: usize) {
        self.end += len as u64;
    }

    #[cold]
    fn extend_in_pieces(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            let at = self.end as usize & self.mask;
            let len = bytes.len().min(self.reach() - at);
            self.cover(at + len);
            self.ring[at..at + len].copy_from_slice(&bytes[..len]);
            (self.end, bytes) = (self.end + len as u64, &bytes[len..]);
        }
    }

    /// Makes the ring at least `len` bytes long.
    #[cold]
    fn cover(&mut self, len: usize) {
        let len = len.next_multiple_of(PAGE).min(self.reach());
        if len > self.ring.capacity() {
            let doubled = len.next_power_of_two();
            let small = doubled <= MOST_COPIED.min(self.reach() / 8);
            self.ring.reserve_exact(if small { doubled } else { self.reach() } - self.ring.len());
        }
        self.ring.resize(len.max(self.ring.len()), 0);
    }
}

impl fmt::Debug for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("History").field("end", &self.end).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_reading_agrees_across_the_wrap() {
        let (mut history, mut all) = (History::new(1 << 14), Vec::new());
        for len in [1, 5000, 3, 9000, 4000, 20_000] {
            let bytes: Vec<u8> = (0..len).map(|i| (i * 7 + len) as u8).collect();
            history.push(bytes[0]);
            history.extend(&bytes[1..]);
            all.extend(bytes);
            let kept = all.len().min(history.reach());
            let mut copy = alloc::vec![1; kept];
            history.copy(history.end() - kept as u64, &mut copy);
            assert_eq!(copy, all[all.len() - kept..]);
            assert_eq!(history.back(1), all[all.len() - 1]);
            for position in (0..40_000).step_by(1365) {
                history.copy(position, &mut copy[..kept.min(8)]);
                assert_eq!(history.array::<8>(position)[..kept.min(8)], copy[..kept.min(8)]);
            }
        }
    }

    #[test]
    fn positions_pass_four_gibibytes() {
        let mut history = History::new(1 << 14);
        history.end = u64::from(u32::MAX) - 1;
        history.extend(b"abcd");
        assert_eq!(history.array(u64::from(u32::MAX) - 1), *b"abcd");
        assert_eq!(history.end(), (1 << 32) + 2);
    }
}
