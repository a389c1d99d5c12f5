//! What has followed each context: a *slot* of fifteen logits for each nibble.

use core::hint::select_unpredictable;

use fearless_simd::{Simd, i16x16};

use super::nibble::{COUNT, Half, Lanes, Outcome};
use super::recipe::MOST_CONTEXTS;
use super::table::Table;
use crate::simd::prefetch;

/// The slots that are not hashed: one for the last byte and one for the guess.
pub(super) const DIRECT: usize = 2;
/// The lane that holds the top of the context's hash.
const CHECK: usize = 0;
/// The lane that every visit counts in.
const ROOT: usize = 1;
/// Adding this to a hash names the next place, under another check. So the slots for a byte's low
/// nibble are on the same page as the one for its high nibble, which spares a TLB miss.
const NEXT: u64 = 1 << 48 | 1;

static EMPTY: Lanes = Lanes::ZERO;

/// Two slots on one cache line. A new context takes the one with fewer visits.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Bucket([Lanes; 2]);

impl Bucket {
    pub const EMPTY: Self = Self([Lanes::ZERO; 2]);
}

#[derive(Debug)]
pub(super) struct Slots {
    /// Seventeen for each value of the last byte. They share places only while the table is small.
    pub last: Table<Lanes>,
    /// These have no checks: in a small table, guesses that differ in the other nibble are merged.
    pub guess: Table<Lanes>,
    pub hashed: Table<Bucket>,
}

/// Where the slots for one nibble are.
#[derive(Clone, Copy)]
pub(super) struct Address {
    last: Spot,
    hashed: [Spot; MOST_CONTEXTS],
}

#[derive(Clone, Copy, Default)]
struct Spot {
    place: usize,
    check: i16,
}

impl Spot {
    #[inline(always)]
    fn new<S: Simd, T: Copy>(simd: S, table: &Table<T>, hash: u64, half: Half) -> Self {
        let hash = hash.wrapping_add(half.prefix() * NEXT);
        let place = table.place(hash);
        prefetch(simd, &table[place]);
        Self { place, check: (hash >> 48) as i16 }
    }

    #[inline(always)]
    fn or<'a>(self, slot: &'a Lanes, other: &'a Lanes) -> &'a Lanes {
        select_unpredictable(slot.0[CHECK] == self.check, slot, other)
    }
}

/// How many times a slot has been visited, up to [`COUNT`].
#[inline(always)]
pub(super) fn visits(slot: &Lanes) -> usize {
    usize::from(slot.0[ROOT] as u16 & COUNT)
}

impl Slots {
    /// Finds the slots for `half` and starts to fetch them.
    #[inline(always)]
    pub fn locate<S: Simd>(&self, simd: S, last: u8, hashes: &[u64], half: Half) -> Address {
        let mut hashed = [Spot::default(); MOST_CONTEXTS];
        for (spot, &hash) in hashed.iter_mut().zip(hashes) {
            *spot = Spot::new(simd, &self.hashed, hash, half);
        }
        Address { last: Spot::new(simd, &self.last, u64::from(last) * 17 * NEXT, half), hashed }
    }

    /// Slot number `input`, or an empty one if its context is new.
    #[inline(always)]
    pub fn get(&self, at: &Address, guess: usize, input: usize) -> &Lanes {
        match input {
            0 => at.last.or(&self.last[at.last.place], &EMPTY),
            1 => &self.guess[guess],
            _ => {
                let spot = at.hashed[input - DIRECT];
                let [first, second] = &self.hashed[spot.place].0;
                spot.or(second, spot.or(first, &EMPTY))
            }
        }
    }

    /// Stores the slots that were `read`, moved toward the outcome.
    #[inline(always)]
    pub fn learn<S: Simd>(
        &mut self,
        simd: S,
        at: &Address,
        guess: usize,
        read: &[i16x16<S>],
        outcome: Outcome<S>,
    ) {
        let store = |slot: &mut Lanes, lanes: i16x16<S>, check| {
            slot.0 = *lanes;
            slot.0[CHECK] = check;
        };
        store(&mut self.last[at.last.place], outcome.teach(simd, read[0]), at.last.check);
        self.guess[guess].0 = *outcome.teach(simd, read[1]);
        for (spot, &slot) in at.hashed.iter().zip(&read[DIRECT..]) {
            let ways = &mut self.hashed[spot.place].0;
            let (first, second) = (ways[0].0[CHECK] == spot.check, ways[1].0[CHECK] == spot.check);
            let way = usize::from(second | !first & (visits(&ways[1]) < visits(&ways[0])));
            // The slot that stays loses a visit, or a context that is gone would hold it for good.
            let ages = !(first | second) & (visits(&ways[1 - way]) > 1);
            ways[1 - way].0[ROOT] -= i16::from(ages);
            store(&mut ways[way], outcome.teach(simd, slot), spot.check);
        }
    }
}
