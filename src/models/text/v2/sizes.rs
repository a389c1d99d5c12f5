//! How the memory class is divided among the tables, and how fast they grow into their shares.

use super::recipe::Recipe;
use crate::format::Memory;
use crate::models::text::sizes::{FULL_GUESS, FULL_HIGH, FULL_LOW, FULL_TRUST, Growth, Sizes};
use crate::models::text::table::Room;
use crate::models::text::weights::NibbleWeights;

/// A bound on the model's own fields.
pub(super) const STATE: usize = 8 << 10;
/// With less than this for each hashed context, a recipe has no use for the class.
const LEAST_ROOM: usize = 24 << 10;

/// The bytes of each table at first, and of the notes.
pub(super) const FIRST: Sizes<usize> = Sizes {
    high: FULL_HIGH,
    low: 16 << 10,
    guess: 8 << 10,
    hashed: 32 << 10,
    index: 8 << 10,
    trust: 4 << 10,
};
pub(super) const FIRST_NOTES: usize = 8 << 10;
const FULL_NOTES: usize = 256 << 10;

/// At normal effort the tables keep their first sizes for this many bytes, which is all that most connections
/// carry. For as many again the hashed table alone grows, and only to twice its size.
const YOUTH: u64 = 4096;

/// What `samples` holds beside its hashed slots in two channels, and the most that those take.
const SAMPLES_BASE: usize = 144 << 10;
const MOST_SAMPLES_SLOTS: usize = 1 << 20;

/// The model's footprint. From the default class up it leaves room for `samples`, and at normal
/// effort for two block models as well. A smaller class would hold them only at a high price.
pub(super) fn footprint<R: Recipe>(memory: Memory) -> usize {
    let samples = |memory: Memory| SAMPLES_BASE + (memory.bytes() / 4).min(MOST_SAMPLES_SLOTS);
    if memory < Memory::DEFAULT {
        return memory.for_models().min(R::FOOTPRINT);
    }
    let others = Memory::DEFAULT.for_models() - samples(Memory::DEFAULT) - R::FOOTPRINT;
    memory.for_models() - (samples(memory) + others).max(memory.bytes() / 32 * 3)
}

/// Each table's part of a footprint.
#[derive(Clone, Copy)]
pub(super) struct Rooms {
    pub tables: Sizes<Room>,
    pub notes: Room,
}

impl Rooms {
    /// The rooms, if the footprint is large enough for the recipe.
    pub fn new<R: Recipe>(footprint: usize) -> Option<Self> {
        let copied = (1 << (footprint / 12).ilog2()).min(2 * FIRST.hashed);
        let all = footprint.checked_sub(STATE + NibbleWeights::<R>::BYTES + copied)?;
        if all < LEAST_ROOM * R::CONTEXTS {
            return None;
        }
        let part = |full: usize, share: usize| full.min(1 << (all / share).ilog2());
        let (high, low, guess) = (part(FULL_HIGH, 12), part(FULL_LOW, 12), part(FULL_GUESS, 12));
        let (trust, notes, index) = (part(FULL_TRUST, 24), part(FULL_NOTES, 5), all / 8);
        let room = |limit| Room { limit, copied };
        let tables = Sizes {
            high: room(high),
            low: room(low),
            guess: room(guess),
            // It moves to its limit while the others still have their first sizes.
            hashed: Room {
                limit: all - high - low - guess - trust - notes - index,
                copied: 2 * copied.min(FIRST.hashed),
            },
            index: room(index),
            trust: room(trust),
        };
        Some(Self { tables, notes: room(notes) })
    }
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
    if seen <= 2 * YOUTH && R::IS_THRIFTY {
        return Sizes { hashed: FIRST.hashed << u8::from(seen > YOUTH), ..FIRST };
    }
    // Every table of the largest class is full by then, and 32 bits hold the products.
    let [seen, mixed] = [seen, mixed].map(|count| count.min(1 << 29) as usize);
    Sizes {
        high: FULL_HIGH,
        low: LOW_RATE * mixed.min(FULL_LOW),
        guess: GUESS_RATE * mixed.min(FULL_GUESS),
        hashed: (HASHED.after(mixed) * R::CONTEXTS).max(3 * FIRST.hashed),
        index: INDEX.after(seen) * R::SEARCHES.len(),
        trust: seen,
    }
}
