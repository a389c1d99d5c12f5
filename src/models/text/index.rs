//! The index: where in the content each context last ended.

use fearless_simd::Simd;

use super::table::Table;
use crate::format::GOLDEN;
use crate::simd::prefetch;

/// The bits of an entry that hold a position, enough for the longest history. The rest is a check,
/// which saves most visits to the history.
const POSITION: u32 = (1 << 26) - 1;

/// The newest `bytes` of `recent`, which holds the last eight with the newest lowest.
#[inline(always)]
pub(super) fn order(bytes: u8, recent: u64) -> u64 {
    recent & u64::MAX >> (64 - 8 * bytes)
}

/// One cache line of the index. All but the newest byte of a context choose the line, so it can be
/// fetched a byte ahead; the newest chooses the entry.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Line([u32; 16]);

impl Line {
    pub const EMPTY: Self = Self([0; 16]);
}

/// A line of the index, and what chooses the entry in it together with the newest byte.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Aim {
    place: usize,
    seed: u32,
}

/// What an entry said.
#[derive(Clone, Copy, Debug)]
pub(super) struct IndexHit {
    /// Whether it had the context's check. If not, the distance means nothing.
    pub is_known: bool,
    pub distance: u32,
}

impl Aim {
    /// Finds the line for the `hash` of a context's older bytes, and starts to fetch it.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, index: &Table<Line>, hash: u64) -> Self {
        let place = index.place(hash);
        prefetch(simd, index.address(place));
        Self { place, seed: (hash >> 32) as u32 }
    }

    /// How far before `end` the context last ended.
    #[inline(always)]
    pub fn find(self, index: &Table<Line>, newest: u8, end: u64) -> IndexHit {
        let (entry, check) = self.entry(newest);
        IndexHit::new(index[self.place].0[entry] ^ check, end)
    }

    /// The same, and notes that it has now ended at `end`.
    #[inline(always)]
    pub fn exchange(self, index: &mut Table<Line>, newest: u8, end: u64) -> IndexHit {
        let (entry, check) = self.entry(newest);
        let entry = &mut index[self.place].0[entry];
        IndexHit::new(core::mem::replace(entry, check | end as u32 & POSITION) ^ check, end)
    }

    /// The context's entry in the line, and its check.
    #[inline(always)]
    fn entry(self, newest: u8) -> (usize, u32) {
        let spread = (self.seed ^ u32::from(newest)).wrapping_mul((GOLDEN >> 32) as u32);
        ((spread >> 28) as usize, spread << 4 & !POSITION)
    }
}

impl IndexHit {
    #[inline(always)]
    fn new(position: u32, end: u64) -> Self {
        let distance = (end as u32).wrapping_sub(position) & POSITION;
        Self { is_known: position <= POSITION, distance }
    }
}
