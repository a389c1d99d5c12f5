//! All that the model keeps.

use super::cursor::Cursor;
use super::flags::Flags;
use super::recipe::{Best, Recipe};
use super::sizes::{self, FIRST};
use crate::format::Memory;
use crate::model::Delimiting;
use crate::models::text::index::Line;
use crate::models::text::mixing::NibbleMixer;
use crate::models::text::nibble::Half;
use crate::models::text::primed::Primable;
use crate::models::text::sizes::{STRIDE, Sizes};
use crate::models::text::slots::Direct;
use crate::models::text::table::{Room, Table};
use crate::models::text::trust::Trust;

/// How far the next byte has come. The flag and each nibble are steps of their own, so that the
/// high nibble can learn while the slots of the low one are on their way from memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ByteStage {
    /// Whether a flag has said that the byte is not the leading guess.
    pub refused: bool,
    pub half: Half,
}

impl ByteStage {
    pub const START: Self = Self { refused: false, half: Half::High };
}

#[derive(Debug)]
pub(in crate::models::text) struct Text<R> {
    pub(super) mixer: NibbleMixer<R>,
    pub(super) index: Table<Line>,
    pub(super) trust: Table<Trust>,
    pub(super) flags: Flags,
    pub(super) recipe: R,
    pub(super) cursor: Cursor<R>,
    pub(super) stage: ByteStage,
    /// How many bytes the model has coded, and how many of them as nibbles.
    pub(super) seen: u64,
    pub(super) mixed: u64,
    /// The bytes of the footprint that are kept for a table that moves.
    pub(super) copied: usize,
}

const _: () = assert!(size_of::<Text<Best>>() <= sizes::STATE);

impl<R: Recipe> Text<R> {
    pub(super) fn rooms(memory: Memory) -> Sizes<Room> {
        sizes::rooms::<R>(memory).expect("a model is built only where it has a footprint")
    }

    /// Lowers the rate of learning and grows the tables. Returns the work: a nanosecond for each
    /// new byte, which is mostly page faults.
    pub(super) fn tick(&mut self) -> usize {
        let goals = sizes::goals::<R>(self.seen, self.mixed);
        // Room that the other tables have yet to take lets the largest put off reserving its limit.
        // It grows first, so it has moved for the last time before they need that room.
        let Direct { low, guess, .. } = &self.mixer.direct;
        let free = low.free_at(goals.low)
            + guess.free_at(goals.guess)
            + self.index.free_at(goals.index)
            + self.trust.free_at(goals.trust);
        self.mixer.hashed.may_copy((self.copied + free).min(sizes::MOST_MOVED));
        self.mixer.grow(self.mixed, &goals)
            + self.index.grow(goals.index, STRIDE)
            + self.trust.double(goals.trust)
    }
}

impl<R: Recipe> Primable for Text<R> {
    const DELIMITING: Delimiting = Delimiting::ByByte;

    fn fits(memory: Memory) -> bool {
        sizes::rooms::<R>(memory).is_some()
    }

    fn fresh(memory: Memory) -> Self {
        let rooms = Self::rooms(memory);
        Self {
            mixer: NibbleMixer::new(&FIRST, &rooms),
            index: Table::new(Line::EMPTY, FIRST.index, rooms.index),
            trust: Table::new(Trust::FIRST, FIRST.trust, rooms.trust),
            flags: Flags::new(),
            recipe: R::NEW,
            cursor: Cursor::START,
            stage: ByteStage::START,
            seen: 0,
            mixed: 0,
            copied: rooms.hashed.copied,
        }
    }

    fn copy(&self, memory: Memory) -> Self {
        let rooms = Self::rooms(memory);
        Self {
            mixer: self.mixer.copy(&rooms),
            index: self.index.copy(rooms.index),
            trust: self.trust.copy(rooms.trust),
            flags: self.flags.clone(),
            recipe: self.recipe.clone(),
            cursor: self.cursor.clone(),
            copied: rooms.hashed.copied,
            ..*self
        }
    }
}
