//! The pixels of one strip: predicted, coded and learnt from, one after the other.

use fearless_simd::Simd;

use super::strength::GrayEffort;
use super::values::Values;
use super::window::{GrayWindow, Image};
use crate::entropy::Side;
use crate::model::image::errors::Errors;
use crate::model::image::paging::Paging;
use crate::model::image::raster::{HERE, Raster, STRIP};
use crate::model::image::residual::{Answer, DIRECT_SLOTS, Question};
use crate::model::image::turn::Turn;
use crate::model::mixer::{ESCAPE, MIDDLE_BIN, Mixer, level_of};
use crate::model::{Budget, Halt, History, Span};
use crate::simd::apart_in_debug;

/// The least error that is ever expected, and the foot of the scale of levels.
const LEAST_ERROR: f32 = 0.125;
/// A pixel counts in a fit by the inverse square of this sum: the expected error, so much of the
/// real one, and a constant.
const OWN_ERROR: f32 = 0.1;
const LEAST_SPREAD: f32 = 0.5;

/// A forecast, completed from the errors nearby.
struct RankOutlook<Clues> {
    column: usize,
    /// The predicted rank, within range.
    rank: f32,
    /// The expected error.
    scale: f32,
    /// Whether the mixing weights learn from this pixel.
    weighs: bool,
    clues: Clues,
}

pub(super) struct GrayPixels<E> {
    strength: E,
    window: GrayWindow,
    errors: Errors,
    mixer: Mixer,
    paging: Paging,
    /// The symbol at which the decoder starved.
    pending: Option<Question>,
}

impl<E: GrayEffort> GrayPixels<E> {
    /// The footprint of the direct distributions and the weights, of a strip, and of a hashed slot.
    pub const FIXED_BYTES: usize = DIRECT_SLOTS * Mixer::SLOT_BYTES + E::WEIGHT_BYTES;
    pub const STRIP_BYTES: usize = Errors::STRIP_BYTES + E::STRIP_BYTES;
    pub const SLOT_BYTES: usize = Mixer::SLOT_BYTES + E::SLOT_BYTES;

    pub fn new(strips: usize, slots: usize) -> Self {
        Self {
            strength: E::new(strips, slots),
            window: GrayWindow::BLANK,
            errors: Errors::new(strips),
            mixer: Mixer::new(DIRECT_SLOTS, slots),
            paging: Paging::new(slots * Self::SLOT_BYTES),
            pending: None,
        }
    }

    /// How many strips have their state.
    pub fn strips(&self) -> usize {
        self.errors.strips()
    }

    pub fn grow(&mut self) {
        self.errors.grow();
        self.strength.grow();
    }

    /// Drops what was gathered in a strip that another model cut short.
    pub fn abandon(&mut self) {
        self.window.emphasis = [0.0; STRIP];
    }

    /// Prepares for the pixel at `raster`, and for the rest of its strip.
    #[inline(always)]
    pub fn open<S: Simd>(&mut self, simd: S, image: Image<'_>, history: &History) {
        self.window.load(simd, image, history, E::ROWS_ABOVE);
        self.errors.open(simd, image.raster, LEAST_ERROR);
        self.strength.open(simd, image.raster, &self.window);
    }

    /// Follows the last pixel of the strip at `raster`.
    #[inline(always)]
    pub fn close<S: Simd>(&mut self, simd: S, raster: &Raster) {
        self.strength.close(simd, raster, &self.window);
        self.errors.close(raster);
        self.window.emphasis = [0.0; STRIP];
    }

    /// Passes a strip that repeated the one above.
    #[inline(always)]
    pub fn skip(&mut self, raster: &Raster) {
        self.errors.skip(raster);
        self.strength.skip(raster);
    }

    /// Codes and pushes up to `len > 0` pixels of the open strip. Returns how many, and why not all.
    #[inline(always)]
    pub fn code_run<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
        image: Image<'_>,
        len: usize,
    ) -> (usize, Result<(), Halt>) {
        let (first, depth) = (image.raster.column(), image.depth);
        if !C::DECODES {
            depth.read_run(span.ahead(), self.window.run(first..first + len));
        }
        // Each outlook directly follows the pixel before it, whose error is then still in a register.
        let (mut column, mut outlook) = (first, self.look(image, first));
        let outcome = loop {
            if let Err(halt) = self.code_pixel(simd, side, span.budget, image, &outlook) {
                break Err(halt);
            }
            column += 1;
            if column == first + len {
                break Ok(());
            }
            outlook = self.look(image, column);
        };
        depth.push_all(self.window.run(first..column), span.history);
        self.paging.touch((column - first) * E::PIXEL_SLOTS, span.budget);
        (column - first, outcome)
    }

    #[inline(always)]
    fn code_pixel<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        budget: &mut Budget,
        image: Image<'_>,
        outlook: &RankOutlook<E::Clues>,
    ) -> Result<(), Halt> {
        let values = image.values;
        let given =
            if C::DECODES { 0 } else { values.rank(self.window.value(outlook.column, HERE)) };
        let first = || Question::first(outlook.rank, level_of(outlook.scale), E::FINEST_LEVEL);
        let mut answer = if C::DECODES && self.pending.is_some() {
            Answer::Ask(self.pending.take().unwrap_or_else(first))
        } else if E::SPECIALIZES_FIRST {
            self.ask(simd, side, values, outlook, first(), given)?
        } else {
            Answer::Ask(first())
        };
        let rank = loop {
            match answer {
                // The encoder's next pixel need not wait for this one's symbols.
                Answer::Rank(rank) => break if C::DECODES { rank } else { given },
                Answer::Ask(next) => {
                    let is_charged = !E::SPECIALIZES_FIRST && next.is_first();
                    budget.spend(if is_charged { 0 } else { E::SYMBOL_WORK });
                    answer = self.ask(simd, side, values, outlook, next, given)?
                }
            }
        };
        self.record(simd, image.raster, outlook, values.value(rank), rank);
        Ok(())
    }

    #[inline(always)]
    fn ask<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        values: &Values,
        outlook: &RankOutlook<E::Clues>,
        question: Question,
        given: u16,
    ) -> Result<Answer, Halt> {
        if question.is_first() && question.shift > 0 {
            // The digit's slots are on their way while the token is coded. The decoder guesses that.
            let known = ESCAPE.min(question.symbol_of(given) as usize);
            let middle = MIDDLE_BIN as usize;
            for token in if C::DECODES { middle - 1..middle + 2 } else { known..known + 1 } {
                if let Ok(Answer::Ask(next)) = question.answer(token, values.top()) {
                    E::foresee(simd, &self.mixer, &outlook.clues, bins(values, next));
                }
            }
        }
        let turn = Turn {
            simd,
            side,
            mixer: &mut self.mixer,
            question,
            bins: bins(values, question),
            octave: level_of(outlook.scale) / 4,
            given: ESCAPE.min(question.symbol_of(given) as usize),
            weighs: outlook.weighs,
        };
        let symbol = apart_in_debug(
            simd,
            #[inline(always)]
            || self.strength.code_symbol(&outlook.clues, turn),
        );
        question.answer(symbol.inspect_err(|_| self.pending = Some(question))?, values.top())
    }

    /// Learns from the next pixel, whose bytes were coded raw.
    #[cold]
    pub fn observe<S: Simd>(&mut self, simd: S, image: Image<'_>, value: u16) {
        let outlook = self.look(image, image.raster.column());
        self.record(simd, image.raster, &outlook, value, image.values.rank(value));
    }

    #[inline(always)]
    fn look(&self, image: Image<'_>, column: usize) -> RankOutlook<E::Clues> {
        let forecast = self.strength.forecast(&self.window, image.values, column);
        let top = f32::from(image.values.top());
        let rank = if forecast.rank > 0.0 { forecast.rank } else { 0.0 };
        RankOutlook {
            column,
            rank: if rank < top { rank } else { top },
            scale: self.errors.expected(column) + forecast.doubt,
            weighs: (image.raster.y + column as u64).is_multiple_of(E::WEIGH_EVERY),
            clues: forecast.clues,
        }
    }

    #[inline(always)]
    fn record<S: Simd>(
        &mut self,
        simd: S,
        raster: &Raster,
        outlook: &RankOutlook<E::Clues>,
        value: u16,
        rank: u16,
    ) {
        let (column, error) = (outlook.column, (f32::from(rank) - outlook.rank).abs());
        self.errors.record(column, error);
        self.window.set(column, value, rank);
        self.window.emphasis[column % STRIP] =
            1.0 / (outlook.scale + error * OWN_ERROR + LEAST_SPREAD);
        self.strength.record(simd, raster, &self.window, column, &outlook.clues);
    }
}

/// As [`Turn::bins`]. Named by a value, a set of bins keeps its distributions when the table grows.
#[inline(always)]
fn bins(values: &Values, question: Question) -> u32 {
    u32::from(values.value(question.anchor())) << 8 | question.shift << 3 | question.kind
}
