//! How the memory class is divided among the tables, and how fast they grow into their shares.

use super::recipe::Recipe;
use crate::format::Memory;
use crate::models::text::sizes::{FULL_GUESS, FULL_HIGH, FULL_LOW, FULL_TRUST, Growth, Sizes};
use crate::models::text::table::Room;
use crate::models::text::weights::NibbleWeights;

/// The tables keep their first sizes for this many bytes, which is all that most connections carry.
const YOUTH: u64 = 4096;
/// A bound on the model's own fields.
pub(super) const STATE: usize = 4 << 10;
/// The most of the footprint that is kept for a table that moves, and so is held twice.
const MOST_COPIED: usize = 64 << 10;
/// The most that a table copies even where there is room for more: a tenth of a millisecond.
pub(super) const MOST_MOVED: usize = 256 << 10;
/// With less than this for each hashed context, a recipe has no use for the class. That leaves the
/// classes under 512 KiB to the normal effort, which is the smaller there.
const LEAST_ROOM: usize = 16 << 10;

/// The bytes of each table at first.
pub(super) const FIRST: Sizes<usize> = Sizes {
    high: FULL_HIGH,
    low: 16 << 10,
    guess: 8 << 10,
    hashed: 64 << 10,
    index: 8 << 10,
    trust: 4 << 10,
};

/// The model's footprint: all that the class has for models, less 3/32 of it from 2 MiB up, where a
/// small second model can then stay beside it.
pub(super) fn footprint(memory: Memory) -> usize {
    memory.for_models() - if memory >= Memory::DEFAULT { memory.bytes() / 32 * 3 } else { 0 }
}

/// Each table's part of the footprint, if the class is large enough for the recipe.
pub(super) fn rooms<R: Recipe>(memory: Memory) -> Option<Sizes<Room>> {
    let copied = MOST_COPIED.min(memory.bytes() / 16);
    let all = footprint(memory).checked_sub(STATE + NibbleWeights::<R>::BYTES + copied)?;
    if all < LEAST_ROOM * R::CONTEXTS {
        return None;
    }
    let part = |full: usize, share: usize| full.min(1 << (all / share).ilog2());
    let (high, low) = (part(FULL_HIGH, 8), part(FULL_LOW, 8));
    let (guess, trust, index) = (part(FULL_GUESS, 16), part(FULL_TRUST, 32), all / 8);
    let room = |limit| Room { limit, copied };
    Some(Sizes {
        high: room(high),
        low: room(low),
        guess: room(guess),
        hashed: room(all - high - low - guess - index - trust),
        index: room(index),
        trust: room(trust),
    })
}

/// For each hashed context, with the mixed bytes; for each search, with all bytes.
const HASHED: Growth = Growth { rate: 32, knee: 16 << 10 };
const INDEX: Growth = Growth { rate: 4, knee: 64 << 10 };
/// What the direct tables grow by for each mixed byte.
const LOW_RATE: usize = 32;
const GUESS_RATE: usize = 8;

/// The bytes that each table should have once the model has `seen` so many bytes and `mixed` so
/// many of them. A goal beyond a table's limit is as good as any other.
pub(super) fn goals<R: Recipe>(seen: u64, mixed: u64) -> Sizes<usize> {
    if seen <= YOUTH {
        return FIRST;
    }
    // Every table of the largest class is full by then, and 32 bits hold the products.
    let [seen, mixed] = [seen, mixed].map(|count| count.min(1 << 29) as usize);
    Sizes {
        high: FULL_HIGH,
        low: LOW_RATE * mixed.min(FULL_LOW),
        guess: GUESS_RATE * mixed.min(FULL_GUESS),
        hashed: HASHED.after(mixed) * R::CONTEXTS,
        index: INDEX.after(seen) * R::SEARCHES.len(),
        trust: seen,
    }
}
