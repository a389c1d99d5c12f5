//! How the memory class is divided among the tables, and how fast they grow into their shares.

use super::recipe::Recipe;
use super::table::Room;
use super::weights::Weights;
use crate::Memory;

/// The tables grow after every so many bytes.
pub(super) const TICK: u64 = 128;
/// They keep their first sizes for this many bytes, which is all that most connections carry.
const YOUTH: u64 = 4096;
/// A bound on the model's own fields.
pub(super) const STATE: usize = 4 << 10;
/// The most that a table copies when it moves, so the most that is held twice.
const MOST_COPIED: usize = 64 << 10;
/// With less than this for its tables, the model has no use for the class.
const LEAST_ROOM: usize = 16 << 10;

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

/// The bytes of each table at first.
pub(super) const FIRST: Sizes<usize> = Sizes {
    high: FULL_HIGH,
    low: 16 << 10,
    guess: 8 << 10,
    hashed: 64 << 10,
    index: 8 << 10,
    trust: 4 << 10,
};
/// The most bytes that a table grows by in one tick.
pub(super) const STRIDE: usize = 32 << 10;
/// The sizes at which the small tables have a place for every context.
const FULL_HIGH: usize = 256 * 32;
const FULL_LOW: usize = 4096 * 32;
const FULL_GUESS: usize = 4096 * 32;
const FULL_TRUST: usize = 32_768;

/// The model's footprint: all that the class has for models, less 3/32 of it from 2 MiB up, where a
/// small second model can then stay beside it.
pub(super) fn footprint(memory: Memory) -> usize {
    memory.for_models() - if memory >= Memory::DEFAULT { memory.bytes() / 32 * 3 } else { 0 }
}

/// Each table's part of the footprint, if the class is large enough for the recipe.
pub(super) fn rooms<R: Recipe>(memory: Memory) -> Option<Sizes<Room>> {
    let copied = MOST_COPIED.min(memory.bytes() / 16);
    let all = footprint(memory).checked_sub(STATE + Weights::<R>::BYTES + copied)?;
    let part = |full: usize, share: usize| full.min(1 << (all / share).max(1).ilog2());
    let (high, low) = (part(FULL_HIGH, 8), part(FULL_LOW, 8));
    let (guess, trust, index) = (part(FULL_GUESS, 16), part(FULL_TRUST, 32), all / 8);
    let room = |limit| Room { limit, copied };
    (all >= LEAST_ROOM).then(|| Sizes {
        high: room(high),
        low: room(low),
        guess: room(guess),
        hashed: room(all - high - low - guess - index - trust),
        index: room(index),
        trust: room(trust),
    })
}

/// The bytes that each table should have once the model has `seen` so many bytes and `mixed` so
/// many of them. The large tables slow down early: a page costs more to touch than to fill.
pub(super) fn goals<R: Recipe>(seen: u64, mixed: u64) -> Sizes<usize> {
    if seen <= YOUTH {
        return FIRST;
    }
    // Every table of the largest class is full by then, and 32 bits hold the products.
    let [seen, mixed] = [seen, mixed].map(|count| count.min(1 << 26) as usize);
    Sizes {
        high: FULL_HIGH,
        low: (FULL_LOW.min(mixed) * 32).next_power_of_two(),
        guess: (FULL_GUESS.min(mixed) * 8).next_power_of_two(),
        hashed: (mixed.min(16 << 10) * 32 + mixed / 2) * R::CONTEXTS,
        index: (seen.min(64 << 10) * 4 + seen / 2) * R::SEARCHES.len(),
        trust: seen.next_power_of_two(),
    }
}
