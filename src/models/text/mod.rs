//! `text`: any bytes, predicted from their contexts and from matches.
//!
//! Where a match's guess has been reliable, a byte is first tried as one flag ([`gate`]). Any other
//! byte is two nibbles. A nibble's fifteen binary decisions are the lanes of one vector
//! ([`nibble`]): each context has a slot of fifteen logits ([`slots`]), and one multiplication
//! weighs them all ([`weights`], [`mixing`]). The two efforts share this body and differ in their
//! [`recipe`]. `docs/format/text.md` is the specification.

mod cursor;
mod estimate;
mod gate;
mod matcher;
mod mixing;
mod nibble;
mod primed;
mod recipe;
mod records;
mod sizes;
mod slots;
mod step;
mod streak;
mod table;
#[cfg(test)]
mod tests;
mod weights;

use fearless_simd::Simd;

use self::cursor::Cursor;
use self::gate::{Flags, Trust};
use self::matcher::Line;
use self::mixing::Mixer;
use self::nibble::Lanes;
pub(crate) use self::primed::{MAX_PRIMER, Primed};
use self::recipe::{Best, Normal, Recipe};
use self::sizes::{FIRST, STRIDE, Sizes, TICK};
use self::slots::{Bucket, Direct};
use self::step::{Stage, Stop};
use self::table::{Room, Table};
use self::weights::Weights;
use crate::entropy::Side;
use crate::format::{Effort, Memory, Model};
use crate::model::{Definition, Entry, Geometry, Halt, History, Setup, Span, SymbolModel};
pub(crate) use estimate::TextGauge;

pub(super) const DEFINITIONS: &[Definition] = &[
    Definition::of::<Text<Normal>>(5, Model::Text, Effort::Normal, Geometry::None),
    Definition::of::<Text<Best>>(6, Model::Text, Effort::Best, Geometry::None),
];

#[derive(Debug)]
struct Text<R> {
    mixer: Mixer<R>,
    index: Table<Line>,
    trust: Table<Trust>,
    flags: Flags,
    recipe: R,
    cursor: Cursor<R>,
    stage: Stage,
    /// How many bytes the model has coded, and how many of them as nibbles.
    seen: u64,
    mixed: u64,
}

const _: () = assert!(size_of::<Text<Best>>() <= sizes::STATE);

impl<R: Recipe> Text<R> {
    fn rooms(memory: Memory) -> Sizes<Room> {
        sizes::rooms::<R>(memory).expect("a model is built only where it has a footprint")
    }

    fn fresh(memory: Memory) -> Self {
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
    fn copy(&self, memory: Memory) -> Self {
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
    fn tick(&mut self) -> usize {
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

impl<R: Recipe> SymbolModel for Text<R> {
    const HEEDS_DELIMITERS: bool = true;

    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        sizes::rooms::<R>(setup.memory).map(|_| sizes::footprint(setup.memory))
    }

    fn new(setup: &Setup<'_>) -> Self {
        match setup.priors {
            Some(priors) => R::primed(&priors.text).start(setup.memory),
            None => Self::fresh(setup.memory),
        }
    }

    fn begin(&mut self, entry: Entry, history: &History) {
        if entry != Entry::Continues {
            self.cursor.rejoin(history);
        }
    }

    #[inline(always)]
    fn code<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        loop {
            let (start, mixed, due) = (span.history.end(), self.mixed, TICK - self.seen % TICK);
            let stop = self.run(simd, side, span, span.left().min(due as usize));
            let (coded, mixed) = (span.history.end() - start, self.mixed - mixed);
            self.seen += coded;
            span.budget.spend(coded as usize * R::WORK.0 + mixed as usize * R::WORK.1);
            if coded == due {
                span.budget.spend(self.tick());
            }
            if stop? == Stop::Delimiter || span.left() == 0 || span.budget.is_spent() {
                return Ok(());
            }
        }
    }
}
