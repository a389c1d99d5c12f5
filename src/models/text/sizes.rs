//! The tables that every `text` model has, and the terms in which they grow.

use super::nibble::NibbleLanes;

/// The tables grow after every so many bytes.
pub(super) const TICK: u64 = 128;
/// The most bytes that a table grows by in one tick.
pub(super) const STRIDE: usize = 32 << 10;
/// The sizes at which the direct tables have a place for every context, and the most for trust.
pub(super) const FULL_HIGH: usize = 256 * NibbleLanes::BYTES;
pub(super) const FULL_LOW: usize = 4096 * NibbleLanes::BYTES;
pub(super) const FULL_GUESS: usize = 4096 * NibbleLanes::BYTES;
pub(super) const FULL_TRUST: usize = 32 << 10;

/// A figure for each table.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sizes<T> {
    pub high: T,
    pub low: T,
    pub guess: T,
    pub hashed: T,
    pub index: T,
    pub trust: T,
}

/// How a large table grows with a count of bytes: by `rate` for each up to the `knee`, and by one
/// for every two throughout. It slows down early because a table that outgrows the processor's
/// cache costs a fifth of the speed, and saves under 1%.
pub(super) struct Growth {
    pub rate: usize,
    pub knee: usize,
}

impl Growth {
    pub fn after(self, count: usize) -> usize {
        self.rate * count.min(self.knee) + count / 2
    }
}
