//! The model in a stream, where it learns.

use fearless_simd::Simd;

use super::cursor::Cursor;
use super::note::{Note, Notes, WIDTH};
use super::recipe::{Best, Recipe};
use super::sizes::{self, FIRST, FIRST_NOTES, Rooms};
use super::statistics::Statistics;
use super::steps::{ByteStage, ByteSteps, RunEnd};
use super::store::{Store, within};
use crate::format::Memory;
use crate::model::{Coder, Delimiting, Entry, Halt, History, Setup, Span, SpanEnd, SymbolModel};
use crate::models::text::index::{Aim, Line};
use crate::models::text::past::Past;
use crate::models::text::primed::{self, Primable};
use crate::models::text::sizes::{STRIDE, TICK};
use crate::models::text::table::Table;

#[derive(Debug)]
pub(in crate::models::text) struct Text<R> {
    pub(super) statistics: Statistics<R>,
    pub(super) index: Table<Line>,
    pub(super) notes: Notes,
    recipe: R,
    pub(super) cursor: Cursor,
    stage: ByteStage,
    /// Whether other models have pushed bytes that the cursor has yet to see.
    is_behind: bool,
    /// How many bytes the model has coded, how many of them it has mixed, and at how many it next
    /// ticks.
    pub(super) seen: u64,
    pub(super) mixed: u64,
    pub(super) next_tick: u64,
}

const _: () = assert!(size_of::<Text<Best>>() <= sizes::STATE);

impl<R: Recipe> Text<R> {
    pub(super) fn rooms(memory: Memory) -> Option<Rooms> {
        Rooms::new::<R>(sizes::footprint::<R>(memory))
    }

    pub(super) fn in_rooms(rooms: Rooms) -> Self {
        Self {
            statistics: Statistics::new(&FIRST, &rooms.tables),
            index: Table::new(Line::EMPTY, FIRST.index, rooms.tables.index),
            notes: Notes::new(FIRST_NOTES, rooms.notes),
            recipe: R::NEW,
            cursor: Cursor::START,
            stage: ByteStage::Open,
            is_behind: true,
            seen: 0,
            mixed: 0,
            next_tick: TICK,
        }
    }

    /// Lowers the rate of learning and grows the tables. Returns the work: a nanosecond for each
    /// new byte, which is mostly page faults.
    pub(super) fn tick(&mut self) -> usize {
        self.next_tick += TICK;
        let goals = sizes::goals::<R>(self.seen, self.mixed);
        self.statistics.mixer.grow(self.mixed, &goals)
            + self.statistics.trust.double(goals.trust)
            + self.index.grow(goals.index, STRIDE)
            + self.notes.0.double(goals.trust)
    }
}

const HAS_ROOMS: &str = "a model is built only where it has a footprint";

impl<R: Recipe> Primable for Text<R> {
    const DELIMITING: Delimiting = Delimiting::ByModel;

    fn fits(memory: Memory) -> bool {
        Self::rooms(memory).is_some()
    }

    fn fresh(memory: Memory) -> Self {
        Self::in_rooms(Self::rooms(memory).expect(HAS_ROOMS))
    }

    fn copy(&self, memory: Memory) -> Self {
        let rooms = Self::rooms(memory).expect(HAS_ROOMS);
        Self {
            statistics: self.statistics.copy(&rooms.tables),
            index: self.index.copy(rooms.tables.index),
            notes: Notes(self.notes.0.copy(rooms.notes)),
            recipe: self.recipe.clone(),
            ..*self
        }
    }
}

impl<R: Recipe> SymbolModel for Text<R> {
    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        Self::fits(setup.memory).then(|| sizes::footprint::<R>(setup.memory))
    }

    fn new(setup: &Setup<'_>) -> Self {
        primed::start(setup)
    }

    fn begin(&mut self, entry: Entry, history: &History) {
        self.cursor.goes_on = history.end();
        if entry != Entry::Continues {
            self.is_behind = true;
            self.cursor.start_message(history.end());
        }
    }

    #[inline(always)]
    fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
        let (simd, side) = C::split(side);
        if core::mem::take(&mut self.is_behind) {
            self.cursor.rejoin(simd, span.history);
        }
        loop {
            let start = span.history.end();
            let Self { statistics, index, notes, recipe, .. } = self;
            let mut steps = ByteSteps {
                simd,
                side,
                store: Own { statistics, index, notes, history: span.history },
                recipe,
                cursor: self.cursor,
                stage: self.stage,
                input: span.input,
                end: span.end,
                is_flagged: span.ending == SpanEnd::Flagged,
                mixed: 0,
            };
            let stop = steps.code(start + self.next_tick.saturating_sub(self.seen));
            let ByteSteps { cursor, stage, mixed, .. } = steps;
            let coded = span.history.end() - start;
            (self.cursor, self.stage) = (cursor, stage);
            (self.seen, self.mixed) = (self.seen + coded, self.mixed + mixed);
            span.budget.spend(coded as usize * R::WORK.0 + mixed as usize * R::WORK.1);
            match stop? {
                RunEnd::Position => {}
                RunEnd::Flag => span.close(),
                RunEnd::Overrun => return Err(Halt::Invalid("a message passes the longest span")),
            }
            if self.seen >= self.next_tick {
                span.budget.spend(self.tick());
            }
            if span.is_paused() && (span.left() > 0 || span.ending != SpanEnd::Flagged) {
                return Ok(());
            }
        }
    }
}

/// A stream's history and the model's own tables.
struct Own<'a, R> {
    statistics: &'a mut Statistics<R>,
    index: &'a mut Table<Line>,
    notes: &'a mut Notes,
    history: &'a mut History,
}

impl<R> Past for Own<'_, R> {
    #[inline(always)]
    fn end(&self) -> u64 {
        self.history.end()
    }

    #[inline(always)]
    fn at(&self, position: u64) -> u8 {
        self.history.at(position)
    }

    #[inline(always)]
    fn array<const N: usize>(&self, position: u64) -> [u8; N] {
        self.history.array(position)
    }
}

impl<R: Recipe> Store<R> for Own<'_, R> {
    type Aim = Aim;

    const GATE: u32 = R::GATE;
    const RUN: (u8, u8) = R::RUN;

    #[inline(always)]
    fn statistics(&self) -> &Statistics<R> {
        self.statistics
    }

    #[inline(always)]
    fn learner(&mut self) -> Option<&mut Statistics<R>> {
        Some(self.statistics)
    }

    #[inline(always)]
    fn note(&self, distance: u32) -> Note {
        self.notes.back(self.end(), distance)
    }

    #[inline(always)]
    fn notes(&self, distance: u32) -> [u8; WIDTH] {
        self.notes.row(self.end().wrapping_sub(distance.into()))
    }

    #[inline(always)]
    fn revise(&mut self, distance: u32, note: Note) {
        if self.notes.keeps(distance) {
            self.notes.set(self.end().wrapping_sub(distance.into()), note);
        }
    }

    #[inline(always)]
    fn revise_row(&mut self, distance: u32, notes: [u8; WIDTH]) {
        self.notes.set_row(self.end().wrapping_sub(distance.into()), notes);
    }

    #[inline(always)]
    fn push(&mut self, byte: u8, note: Note) {
        self.notes.set(self.history.end(), note);
        self.history.push(byte);
    }

    #[inline(always)]
    fn push_run(&mut self, bytes: &[u8; WIDTH], notes: [u8; WIDTH], len: usize) {
        self.notes.set_row(self.history.end(), notes);
        self.history.extend(&bytes[..len]);
    }

    #[inline(always)]
    fn aim<S: Simd>(&self, simd: S, hash: u64) -> Aim {
        Aim::new(simd, self.index, hash)
    }

    #[inline(always)]
    fn exchange(&mut self, aim: Aim, newest: u8) -> [Option<u32>; 2] {
        let found = aim.exchange(self.index, newest, self.history.end());
        [within(found, (self.history.reach() - WIDTH) as u64), None]
    }
}
