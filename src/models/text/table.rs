//! A hash table that grows a little at a time: linear hashing, after Litwin.

use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::ops::{Index, IndexMut};

use crate::format::GOLDEN;

/// The memory that a table may use, in bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Room {
    /// The most that it grows to.
    pub limit: usize,
    /// The most that it may copy to a larger allocation. Past this it reserves the limit at once.
    pub copied: usize,
}

/// A table of any length. A hash names an item by as many of its low bits as stay within the table.
///
/// A new item starts as a copy of the one whose hashes it takes over, so growth forgets nothing.
#[derive(Debug)]
pub(super) struct Table<T> {
    items: Vec<T>,
    /// One less than the least power of two that is not below the length.
    mask: usize,
    room: Room,
}

impl<T: Copy> Table<T> {
    /// `bytes` of `item`, or as many as there is room for.
    pub fn new(item: T, bytes: usize, room: Room) -> Self {
        let mut table = Self { items: Vec::new(), mask: 0, room };
        let len = table.prepare(bytes);
        table.items.resize(len, item);
        table
    }

    /// A copy in another room, which is no smaller.
    pub fn copy(&self, room: Room) -> Self {
        let mut table = Self { items: Vec::new(), mask: 0, room };
        debug_assert!(self.bytes() <= room.limit);
        table.prepare(self.bytes());
        table.items.extend_from_slice(&self.items);
        table
    }

    /// Grows toward `goal` bytes, by at most `stride`. Returns how many bytes that added.
    pub fn grow(&mut self, goal: usize, stride: usize) -> usize {
        let before = self.bytes();
        let len = self.prepare(goal.clamp(before, before + stride));
        while self.items.len() < len {
            let half = 1 << self.items.len().ilog2();
            self.items.extend_from_within(self.items.len() - half..half.min(len - half));
        }
        self.bytes() - before
    }

    /// Doubles a table whose length and limit are powers of two, if it is short of `goal` bytes.
    pub fn double(&mut self, goal: usize) -> usize {
        if self.bytes() < goal { self.grow(usize::MAX, self.bytes()) } else { 0 }
    }

    /// Sets the capacity and the mask for a size of `bytes`, and returns the length to fill to.
    fn prepare(&mut self, bytes: usize) -> usize {
        let len = self.room.limit.min(bytes) / size_of::<T>();
        self.items.reserve_exact(self.reserved_at(bytes) / size_of::<T>() - self.items.len());
        self.mask = len.next_power_of_two() - 1;
        len
    }

    /// The bytes that the table holds once it has grown to `bytes`.
    fn reserved_at(&self, bytes: usize) -> usize {
        let Room { limit, copied } = self.room;
        let needed = limit.min(bytes).max(self.items.capacity() * size_of::<T>());
        if needed <= copied { needed.next_power_of_two().min(copied).min(limit) } else { limit }
    }

    /// The part of its limit that the table leaves free until it grows beyond `goal` bytes.
    pub fn free_at(&self, goal: usize) -> usize {
        self.room.limit - self.reserved_at(goal)
    }

    /// Sets the most that the table may copy. If it holds more already, its next growth, even by
    /// nothing, reserves the limit.
    pub fn may_copy(&mut self, bytes: usize) {
        self.room.copied = bytes;
    }

    #[inline(always)]
    pub fn items(&self) -> &[T] {
        &self.items
    }

    #[inline(always)]
    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    #[inline(always)]
    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..])
    }

    /// The same as [`place`](Self::place), and faster, where the length is a power of two.
    #[inline(always)]
    pub fn wrap(&self, hash: u64) -> usize {
        debug_assert!(self.items.len().is_power_of_two());
        hash as usize & self.mask
    }

    /// What to prefetch for the item at `place`.
    #[inline(always)]
    pub fn address(&self, place: usize) -> *const T {
        self.items.as_ptr().wrapping_add(place)
    }

    #[inline(always)]
    pub fn place(&self, hash: u64) -> usize {
        let place = hash as usize & self.mask;
        select_unpredictable(place < self.items.len(), place, place & self.mask >> 1)
    }
}

impl<T> Index<usize> for Table<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, place: usize) -> &T {
        &self.items[place]
    }
}

impl<T> IndexMut<usize> for Table<T> {
    #[inline(always)]
    fn index_mut(&mut self, place: usize) -> &mut T {
        &mut self.items[place]
    }
}

/// Spreads a key over all 64 bits.
#[inline(always)]
pub(super) fn hash(key: u64) -> u64 {
    let product = u128::from(key) * u128::from(GOLDEN);
    product as u64 ^ (product >> 64) as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROOM: Room = Room { limit: 4000, copied: 256 };

    #[test]
    fn growth_keeps_what_every_hash_finds_and_stops_at_the_limit() {
        let mut table = Table::new(0u32, 40, ROOM);
        (0..10).for_each(|place| table[place] = place as u32);
        let found = |table: &Table<u32>| -> Vec<u32> {
            (0..500).map(|key| table[table.place(hash(key))]).collect()
        };
        let before = found(&table);
        while table.grow(usize::MAX, 148) > 0 {
            assert_eq!(found(&table), before);
            assert!(table.items.capacity() <= 64 || table.items.capacity() == 1000);
        }
        assert_eq!(table.bytes(), ROOM.limit);
        assert_eq!(found(&table.copy(Room { limit: 8000, ..ROOM })), before);
    }
}
