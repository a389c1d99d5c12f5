//! The places of the history, by a short key and by a long one.

use super::lookback::MatchWindow;
use super::table::{HashTable, OpenTable};
use crate::format::GOLDEN;
use crate::model::{Budget, History};

/// The bytes of the long key. Where short matches abound, as in records, it finds the long ones.
const LONG_KEY: usize = 10;
/// The entries that a table starts with.
const LEAST_ENTRIES: usize = 2048;
/// Up to so many entries, both tables grow at once. Beyond, they take turns to double.
const FREELY_GROWN: usize = 1 << 15;
/// A table has at most one entry for so many bytes of a full history.
const BYTES_PER_ENTRY: usize = 8;
/// Of the bytes that another model or search coded, at most so many are entered later. Places are
/// one byte further apart for each [`THINNING`] of age, so at most 36,000 are entered.
const MOST_CAUGHT_UP: usize = 128 << 10;
const THINNING: usize = 16 << 10;
/// Nominal nanoseconds to enter a place, and for each entry of a table that has grown.
const ENTRY_WORK: usize = 5;
const GROWTH_WORK: usize = 3;

/// The length of the short key, as the factor that hashes so many bytes of a word.
#[derive(Clone, Copy, Debug)]
pub(in crate::models::lz) struct ShortKey(u64);

impl ShortKey {
    pub const fn of(bytes: u32) -> Self {
        Self(GOLDEN << (u64::BITS - 8 * bytes))
    }

    #[inline(always)]
    pub fn hash(self, word: u64) -> u64 {
        word.wrapping_mul(self.0)
    }
}

/// How an index is used for a block.
#[derive(Clone, Copy, Debug)]
pub(super) struct IndexUse {
    pub key: ShortKey,
    /// The most entries of each table, a power of two.
    pub entries: usize,
}

/// A hash of the long key at `at`.
#[inline(always)]
pub(in crate::models::lz) fn long_hash(lookback: MatchWindow<'_>, at: usize) -> u64 {
    let (first, last) = (lookback.word(at), lookback.word(at + LONG_KEY - 8));
    first.wrapping_mul(GOLDEN).wrapping_add(last.wrapping_mul(GOLDEN.swap_bytes() | 1))
}

/// Two tables with so many places for each hash.
#[derive(Debug, Default)]
pub(in crate::models::lz) struct HashIndex<const SHORT: usize, const LONG: usize> {
    pub short: HashTable<SHORT>,
    pub long: HashTable<LONG>,
    /// The end of the last block that was parsed with it.
    seen: u64,
}

/// An index in use.
#[derive(Debug)]
pub(in crate::models::lz) struct OpenIndex<'a, const SHORT: usize, const LONG: usize> {
    pub short: OpenTable<'a, SHORT>,
    pub long: OpenTable<'a, LONG>,
    pub key: ShortKey,
}

impl<const SHORT: usize, const LONG: usize> HashIndex<SHORT, LONG> {
    /// An index of every place in a flat lookback.
    pub fn of(lookback: MatchWindow<'_>, key: ShortKey) -> Self {
        let (mut index, entries) = (Self::default(), lookback.reach().max(LEAST_ENTRIES));
        index.short.grow(entries);
        index.long.grow(entries);
        let mut tables = index.tables(lookback.reach(), key);
        (0..lookback.end).for_each(|at| tables.enter(lookback, at));
        index
    }

    /// Gets ready for the lookback's block: grows with the history, and enters what came since its
    /// last block.
    #[inline(always)]
    pub(super) fn open(
        &mut self,
        history: &History,
        lookback: MatchWindow<'_>,
        sizes: IndexUse,
        budget: &mut Budget,
    ) -> OpenIndex<'_, SHORT, LONG> {
        let held = history.end().min((history.reach() / BYTES_PER_ENTRY) as u64) as usize;
        let entries = held.next_power_of_two().clamp(LEAST_ENTRIES, sizes.entries);
        if self.long.entries() < entries {
            self.grow(entries, budget);
        }
        let start = history.end() - (lookback.end - lookback.start) as u64;
        let missed = start.saturating_sub(core::mem::replace(&mut self.seen, history.end()));
        if missed > 0 {
            let missed = missed.min(MOST_CAUGHT_UP.min(history.reach() * 3 / 4) as u64);
            self.tables(history.reach(), sizes.key).catch_up(lookback, missed as usize, budget);
        }
        self.tables(history.reach(), sizes.key)
    }

    /// Takes one step towards so many entries, since fresh pages are slow to touch.
    #[cold]
    fn grow(&mut self, entries: usize, budget: &mut Budget) {
        let (short, long) = (self.short.entries(), self.long.entries());
        let next = entries.min(FREELY_GROWN.max(2 * long));
        if short < next {
            self.short.grow(next);
        }
        if short >= next || next <= FREELY_GROWN {
            self.long.grow(next);
        }
        budget.spend(next * GROWTH_WORK);
    }

    #[inline(always)]
    fn tables(&mut self, reach: usize, key: ShortKey) -> OpenIndex<'_, SHORT, LONG> {
        OpenIndex { short: self.short.view(reach), long: self.long.view(reach), key }
    }
}

impl<const SHORT: usize, const LONG: usize> OpenIndex<'_, SHORT, LONG> {
    #[inline(always)]
    pub fn enter(&mut self, lookback: MatchWindow<'_>, at: usize) {
        self.short.insert(self.key.hash(lookback.word(at)), at);
        self.long.insert(long_hash(lookback, at), at);
    }

    /// Enters places among the last `age` before the lookback's block.
    #[cold]
    fn catch_up(mut self, lookback: MatchWindow<'_>, mut age: usize, budget: &mut Budget) {
        while age > 0 {
            self.enter(lookback, lookback.before(lookback.start, age as u32));
            age -= 1 + age / THINNING;
            budget.spend(ENTRY_WORK);
        }
    }
}
