//! The model's tables: how they start, are copied, and grow.

use super::cursor::Cursor;
use super::gate::{Flags, Trust};
use super::matcher::Line;
use super::mixing::Mixer;
use super::nibble::{Half, Lanes};
use super::recipe::{Best, Recipe};
use super::sizes::{self, FIRST, STRIDE, Sizes};
use super::slots::{Bucket, Direct};
use super::table::{Room, Table};
use super::weights::Weights;
use crate::format::Memory;

/// How far the next byte has come. The flag and each nibble are steps of their own, so that the
/// high nibble can learn while the slots of the low one are on their way from memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stage {
    /// Whether a flag has said that the byte is not the leading guess.
    pub refused: bool,
    pub half: Half,
}

impl Stage {
    pub const START: Self = Self { refused: false, half: Half::High };
}

#[derive(Debug)]
pub(super) struct Text<R> {
    pub mixer: Mixer<R>,
    pub index: Table<Line>,
    pub trust: Table<Trust>,
    pub flags: Flags,
    pub recipe: R,
    pub cursor: Cursor<R>,
    pub stage: Stage,
    /// How many bytes the model has coded, and how many of them as nibbles.
    pub seen: u64,
    pub mixed: u64,
}

const _: () = assert!(size_of::<Text<Best>>() <= sizes::STATE);

impl<R: Recipe> Text<R> {
    pub fn rooms(memory: Memory) -> Sizes<Room> {
        sizes::rooms::<R>(memory).expect("a model is built only where it has a footprint")
    }

    pub fn fresh(memory: Memory) -> Self {
        let rooms = Self::rooms(memory);
        Self {
            mixer: Mixer {
                direct: Direct {
                    high: Table::new(Lanes::ZERO, FIRST.high, rooms.high),
                    low: Table::new(Lanes::ZERO, FIRST.low, rooms.low),
                    guess: Table::new(Lanes::ZERO, FIRST.guess, rooms.guess),
                },
                hashed: Table::new(Bucket::EMPTY, FIRST.hashed, rooms.hashed),
                weights: Weights::new(),
            },
            index: Table::new(Line::EMPTY, FIRST.index, rooms.index),
            trust: Table::new(Trust::FIRST, FIRST.trust, rooms.trust),
            flags: Flags::new(),
            recipe: R::NEW,
            cursor: Cursor::START,
            stage: Stage::START,
            seen: 0,
            mixed: 0,
        }
    }

    /// A copy for the same class or a larger one.
    pub fn copy(&self, memory: Memory) -> Self {
        let (rooms, Mixer { direct, hashed, weights }) = (Self::rooms(memory), &self.mixer);
        Self {
            mixer: Mixer {
                direct: Direct {
                    high: direct.high.copy(rooms.high),
                    low: direct.low.copy(rooms.low),
                    guess: direct.guess.copy(rooms.guess),
                },
                hashed: hashed.copy(rooms.hashed),
                weights: weights.clone(),
            },
            index: self.index.copy(rooms.index),
            trust: self.trust.copy(rooms.trust),
            flags: self.flags.clone(),
            recipe: self.recipe.clone(),
            cursor: self.cursor.clone(),
            ..*self
        }
    }

    /// Lowers the rate of learning and grows the tables. Returns the work: a nanosecond for each
    /// new byte, which is mostly page faults.
    pub fn tick(&mut self) -> usize {
        let Mixer { direct, hashed, weights } = &mut self.mixer;
        weights.settle(self.mixed);
        let goals = sizes::goals::<R>(self.seen, self.mixed);
        direct.low.double(goals.low)
            + direct.guess.double(goals.guess)
            + hashed.grow(goals.hashed, STRIDE)
            + self.index.grow(goals.index, STRIDE)
            + self.trust.double(goals.trust)
    }
}
