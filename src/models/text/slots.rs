//! What has followed each context: a *slot* of fifteen logits for each nibble.

use core::hint::select_unpredictable;

use fearless_simd::{Simd, i16x16};

use super::nibble::{COUNT, Half, NibbleLanes};
use super::table::Table;
use crate::simd::prefetch;

/// The lane that every visit counts in.
const ROOT: usize = 1;

/// How many times a slot has been visited, up to [`COUNT`].
#[inline(always)]
fn visits(slot: &NibbleLanes) -> usize {
    usize::from((slot.0[ROOT] & COUNT) as u16)
}

/// The same for a slot that is loaded. Reading its lane from memory would split the load.
#[inline(always)]
pub(super) fn visits_in<S: Simd>(slot: i16x16<S>) -> usize {
    usize::from((slot & COUNT)[ROOT] as u16)
}

/// The slots whose contexts are few enough to need no hash. A table that is not yet full drops the
/// top bits of the context, so they are the ones that matter least.
#[derive(Debug)]
pub(super) struct Direct {
    /// For the high nibble, under the last byte.
    pub high: Table<NibbleLanes>,
    /// For the low nibble, under the high one and the last byte.
    pub low: Table<NibbleLanes>,
    /// Under this nibble of the guess, its kind, and its other nibble.
    pub guess: Table<NibbleLanes>,
}

/// How many kinds of leading guess the slots tell apart.
const KINDS: u8 = 7;

/// How many direct slots a nibble has.
pub(super) const DIRECT: usize = 2;

/// Where a nibble's direct slots are.
#[derive(Clone, Copy)]
pub(super) struct Places {
    half: Half,
    by_last: usize,
    by_guess: usize,
}

impl Direct {
    #[inline(always)]
    pub fn places(&self, half: Half, last: u8, guess: u8, kind: u8) -> Places {
        let context = |nibble: u8, kind: u8, other: u8| {
            u64::from(other) << 8 | u64::from(kind) << 4 | u64::from(nibble)
        };
        let (by_last, context) = match half {
            Half::High => (self.high.wrap(last.into()), context(guess >> 4, kind, guess & 15)),
            Half::Low(high) => {
                let alive = context(guess & 15, KINDS + kind, high);
                let context =
                    select_unpredictable(half.allows(guess), alive, context(high, 2 * KINDS, 0));
                (self.low.wrap(u64::from(last) << 4 | u64::from(high)), context)
            }
        };
        Places { half, by_last, by_guess: self.guess.wrap(context) }
    }

    #[inline(always)]
    pub fn slots(&self, places: Places) -> [&NibbleLanes; DIRECT] {
        let by_last = if places.half == Half::High { &self.high } else { &self.low };
        [&by_last[places.by_last], &self.guess[places.by_guess]]
    }

    #[inline(always)]
    pub fn slots_mut(&mut self, places: Places) -> [&mut NibbleLanes; DIRECT] {
        let by_last = if places.half == Half::High { &mut self.high } else { &mut self.low };
        [&mut by_last[places.by_last], &mut self.guess[places.by_guess]]
    }
}

/// The lane that holds the top of a hashed context.
const CHECK: usize = 0;
/// Adding this to a hash names the next bucket, under another check. So the slots for a byte's low
/// nibble are mostly on the same page as the one for its high nibble, which spares a TLB miss.
const NEXT: u64 = 1 << 48 | 1;

/// Two hashed slots on one cache line. A new context takes the one with fewer visits.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Bucket([NibbleLanes; 2]);

/// Where a hashed context belongs.
#[derive(Clone, Copy, Default)]
pub(super) struct Spot {
    pub place: usize,
    check: u16,
}

impl Spot {
    /// Also starts to fetch the bucket.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, table: &Table<Bucket>, hash: u64, half: Half) -> Self {
        let hash = hash.wrapping_add(half.prefix() * NEXT);
        let place = table.place(hash);
        prefetch(simd, table.address(place));
        Self { place, check: (hash >> 48) as u16 }
    }
}

/// The slot of a bucket that a context has, or is to take.
#[derive(Clone, Copy, Default)]
pub(super) struct Way {
    second: bool,
    is_new: bool,
}

impl Bucket {
    pub const EMPTY: Self = Self([NibbleLanes::ZERO; 2]);

    /// The context's slot. It is empty if the context is new.
    #[inline(always)]
    pub fn find<S: Simd>(&self, simd: S, spot: Spot) -> (i16x16<S>, Way) {
        // Zero for the context's own slot, else more the more it is worth keeping.
        let worth = |slot: &NibbleLanes| {
            select_unpredictable(slot.0[CHECK] as u16 == spot.check, 0, visits(slot) + 1)
        };
        let (first, second) = (worth(&self.0[0]), worth(&self.0[1]));
        let way = Way { second: second < first, is_new: first.min(second) > 0 };
        let (slot, kept) = (&self.0[usize::from(way.second)], i16::from(way.is_new) - 1);
        (slot.load(simd) & kept, way)
    }

    /// Stores the context's slot. A new context costs the other slot a visit, lest a context that
    /// is gone hold it for good.
    #[inline(always)]
    pub fn store<S: Simd>(&mut self, spot: Spot, way: Way, lanes: i16x16<S>) {
        let other = &mut self.0[usize::from(!way.second)];
        other.0[ROOT] -= i16::from(way.is_new & (visits(other) > 1));
        let slot = &mut self.0[usize::from(way.second)];
        slot.store(lanes);
        slot.0[CHECK] = spot.check as i16;
    }
}
