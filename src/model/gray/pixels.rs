//! The pixels of one strip: predicted, coded and learnt from, one after the other.

use alloc::{vec, vec::Vec};

use fearless_simd::Simd;

use super::errors::Errors;
use super::raster::{Raster, STRIP};
use super::residual::{Answer, DIRECT_SLOTS, Question};
use super::strength::Strength;
use super::values::Values;
use super::window::Window;
use crate::coder::Side;
use crate::model::mixer::{AGES, ESCAPE, Mixer, Weights, level_of};
use crate::model::{Halt, History, Span};

/// A pixel counts in a fit by the inverse square of this sum: the expected error, so much of the
/// real one, and a constant.
const OWN_ERROR: f32 = 0.1;
const LEAST_SPREAD: f32 = 0.75;

/// A forecast, completed from the errors nearby.
struct Outlook<Clues> {
    /// The predicted rank, within range.
    rank: f32,
    /// The expected error.
    scale: f32,
    clues: Clues,
}

pub(super) struct Pixels<E, const N: usize> {
    strength: E,
    window: Window,
    errors: Errors,
    mixer: Mixer,
    weights: Vec<Weights<N>>,
    /// The symbol at which the decoder starved.
    pending: Option<Question>,
}

impl<E: Strength<N>, const N: usize> Pixels<E, N> {
    /// Only with many experts does the age of the last one say which to trust.
    const AGES: usize = if N > 4 { AGES } else { 1 };

    /// The footprint of the direct distributions and the weights, of a strip, and of a hashed slot.
    pub const FIXED_BYTES: usize = DIRECT_SLOTS * Mixer::SLOT_BYTES + E::SETS * Self::AGES * 4 * N;
    pub const STRIP_BYTES: usize = Errors::STRIP_BYTES + E::STRIP_BYTES;
    pub const SLOT_BYTES: usize = Mixer::SLOT_BYTES + E::SLOT_BYTES;

    pub fn new(strips: usize, slots: usize) -> Self {
        Self {
            strength: E::new(strips, slots),
            window: Window::BLANK,
            errors: Errors::new(strips),
            mixer: Mixer::new(DIRECT_SLOTS, slots),
            weights: vec![Weights::START; E::SETS * Self::AGES],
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
    #[inline(never)]
    pub fn open<S: Simd>(&mut self, simd: S, raster: &Raster, history: &History, values: &Values) {
        simd.vectorize(
            #[inline(always)]
            || {
                self.window.load(raster, history, values, E::ROWS_ABOVE);
                self.errors.open(raster);
                self.strength.open(simd, raster, &self.window);
            },
        );
    }

    /// Follows the last pixel of the strip at `raster`.
    #[inline(always)]
    pub fn close(&mut self, raster: &Raster) {
        self.errors.close(raster);
        self.window.emphasis = [0.0; STRIP];
    }

    /// Passes a strip that repeated the one above.
    #[inline(always)]
    pub fn skip(&mut self, raster: &Raster) {
        self.errors.skip(raster);
        self.strength.skip(raster);
    }

    /// Codes the pixel in `column` of the open strip, and pushes it.
    #[inline(always)]
    pub fn code<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
        (raster, values): (&Raster, &Values),
        column: usize,
    ) -> Result<(), Halt> {
        let given = if C::DECODES { 0 } else { raster.depth.read(span.ahead()) };
        let given_rank = if C::DECODES { 0 } else { values.rank(given) };
        let outlook = self.look(values, column);
        let level = level_of(outlook.scale);
        let weighs = (column + raster.y as usize % STRIP).is_multiple_of(E::WEIGH_EVERY);

        let mut question = Question::first(outlook.rank, level, E::FINEST_LEVEL);
        if C::DECODES
            && let Some(pending) = self.pending
        {
            (question, self.pending) = (pending, None);
        }
        let rank = loop {
            // Named by a value, a set of bins keeps its distributions when the table grows.
            let anchor = u32::from(values.value(question.anchor()));
            let bins = anchor << 8 | question.shift << 3 | question.kind;
            let recipe = E::recipe(&outlook.clues, &question, bins, level);
            let experts = self.mixer.consult(simd, recipe.contexts, || question.bell());
            let age = if Self::AGES > 1 { experts.age() } else { 0 };
            let weights = &mut self.weights[recipe.set * Self::AGES + age];
            let symbol = ESCAPE.min(question.symbol_of(given_rank) as usize);
            let symbol = experts.read(side, weights, symbol);
            side.commit().inspect_err(|_| self.pending = Some(question))?;
            if weighs {
                weights.learn(&experts, symbol);
            }
            self.mixer.learn(&experts, symbol);
            match question.answer(symbol, values.top())? {
                Answer::Rank(rank) => break rank,
                Answer::Ask(next) => question = next,
            }
        };
        // The encoder's next pixel need not wait for this one's symbols.
        let (value, rank) =
            if C::DECODES { (values.value(rank), rank) } else { (given, given_rank) };
        raster.depth.push(span.history, value);
        self.record(simd, raster, column, &outlook, (value, rank));
        Ok(())
    }

    /// Learns from the pixel at `raster`, whose bytes were coded raw.
    #[cold]
    pub fn observe<S: Simd>(&mut self, simd: S, raster: &Raster, values: &Values, value: u16) {
        let outlook = self.look(values, raster.column());
        self.record(simd, raster, raster.column(), &outlook, (value, values.rank(value)));
    }

    #[inline(always)]
    fn look(&self, values: &Values, column: usize) -> Outlook<E::Clues> {
        let forecast = self.strength.forecast(&self.window, values, column);
        let top = f32::from(values.top());
        let rank = if forecast.rank > 0.0 { forecast.rank } else { 0.0 };
        Outlook {
            rank: if rank < top { rank } else { top },
            scale: self.errors.expected(column) + forecast.doubt,
            clues: forecast.clues,
        }
    }

    #[inline(always)]
    fn record<S: Simd>(
        &mut self,
        simd: S,
        raster: &Raster,
        column: usize,
        outlook: &Outlook<E::Clues>,
        (value, rank): (u16, u16),
    ) {
        let error = (f32::from(rank) - outlook.rank).abs();
        self.errors.record(column, error);
        self.window.set(column, value, rank);
        self.window.emphasis[column % STRIP] =
            1.0 / (outlook.scale + error * OWN_ERROR + LEAST_SPREAD);
        self.strength.record(simd, raster, &self.window, column, &outlook.clues);
    }
}
