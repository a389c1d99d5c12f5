//! The search, on both sides of the coder, for where in the history the image repeats itself.

use alloc::{vec, vec::Vec};

use super::window::{Pixel, pixel_of};
use crate::model::History;

/// A slot has a position in its low bits, as many as the largest history needs, and a check above.
const POSITION_BITS: u32 = 26;
const POSITION_MASK: u32 = (1 << POSITION_BITS) - 1;

/// The bytes from `distance` before the end of the history on.
#[inline(always)]
pub(super) fn bytes_back<const N: usize>(history: &History, distance: usize) -> [u8; N] {
    history.array(history.end().wrapping_sub(distance as u64))
}

/// The position at which each hashed context last came.
#[derive(Clone, Debug)]
pub(super) struct Positions(Vec<u32>);

impl Positions {
    pub const SLOT_BYTES: usize = 4;

    pub fn new(slots: usize) -> Self {
        Self(vec![0; slots])
    }

    #[inline(always)]
    fn place(&self, hash: u32, history: &History) -> (usize, u32) {
        let slot = ((u64::from(hash) * self.0.len() as u64) >> 32) as usize;
        (slot, (hash >> 8 | 1) << POSITION_BITS | history.end() as u32 & POSITION_MASK)
    }

    /// How far before the end of the history the context last came, if that is within reach.
    #[inline(always)]
    pub fn find(&self, hash: u32, history: &History) -> Option<usize> {
        let (slot, now) = self.place(hash, history);
        let distance = (now.wrapping_sub(self.0[slot]) & POSITION_MASK) as usize;
        let is_known = (now ^ self.0[slot]) >> POSITION_BITS == 0;
        (is_known && (1..history.reach()).contains(&distance)).then_some(distance)
    }

    /// Notes that the context comes at the end of the history.
    #[inline(always)]
    pub fn note(&mut self, hash: u32, history: &History) {
        let (slot, now) = self.place(hash, history);
        self.0[slot] = now;
    }
}

/// A place in the history that moves along with the next pixel.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PixelMatch {
    /// In bytes. It is zero until a match is found.
    pub distance: usize,
    /// A bit for each of the last pixels that were guessed, set if it matched. The newest is lowest.
    pub hits: u32,
}

impl PixelMatch {
    #[inline(always)]
    pub fn new(distance: usize) -> Self {
        Self { distance, hits: 1 }
    }

    /// Whether any of the last eight pixels matched.
    #[inline(always)]
    pub fn is_alive(&self) -> bool {
        self.hits as u8 != 0
    }

    /// For how many octaves of pixels it has been right, from 0 to 5.
    #[inline(always)]
    pub fn octaves(&self) -> u32 {
        (self.hits.trailing_ones() + 1).ilog2()
    }

    /// A context of six bits: how long it has been right, and how often wrong.
    #[inline(always)]
    pub fn record(&self) -> u32 {
        self.octaves() | (self.hits.count_zeros() + 1).ilog2() << 3
    }

    #[inline(always)]
    pub fn pixel(&self, history: &History, size: usize) -> Pixel {
        pixel_of(&bytes_back::<4>(history, self.distance), size)
    }

    #[inline(always)]
    pub fn note(&mut self, is_hit: bool) {
        self.hits = self.hits << 1 | u32::from(is_hit);
    }
}
