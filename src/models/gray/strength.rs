//! What the two efforts do differently.

use fearless_simd::Simd;

use super::raster::Raster;
use super::residual::Question;
use super::values::Values;
use super::window::Window;
use crate::entropy::{Side, Starved};
use crate::model::mixer::{Finding, Mixer, Weights};

/// What is known of a pixel before it is coded.
#[derive(Clone, Copy, Debug)]
pub(super) struct Forecast<Clues> {
    /// The predicted rank. It is finite, but may be out of range.
    pub rank: f32,
    /// What to add to the error that the neighbours suggest.
    pub doubt: f32,
    pub clues: Clues,
}

/// One symbol on its way through the mixer.
pub(super) struct Turn<'a, S, C> {
    pub simd: S,
    pub side: &'a mut C,
    pub mixer: &'a mut Mixer,
    pub question: Question,
    /// A context that identifies the values for which the symbols stand.
    pub bins: u32,
    /// The octaves by which the expected error exceeds an eighth.
    pub octave: u32,
    /// When encoding, the symbol.
    pub given: usize,
    /// Whether the mixing weights learn.
    pub weighs: bool,
}

/// The values of [`Turn::set`].
pub(super) const SETS: usize = 8;

impl<S: Simd, C: Side> Turn<'_, S, C> {
    /// The set of weights: one for first symbols and one for the others, at four sizes of error.
    #[inline(always)]
    pub fn set(&self) -> usize {
        4 * usize::from(!self.question.is_first()) + self.octave.min(6) as usize / 2
    }

    /// A context of the symbols that lead to two ranks.
    #[inline(always)]
    pub fn neighbours(&self, west: u16, north: u16) -> u32 {
        let (west, north) = (self.question.symbol_of(west), self.question.symbol_of(north));
        self.question.kind | west << 3 | north << 8 | self.octave << 13
    }

    /// Codes the symbol as one step. With more than one set of weights, the age of the last expert
    /// chooses among them.
    #[inline(always)]
    pub fn mix<const N: usize, const AGES: usize>(
        self,
        contexts: [u32; N],
        sets: &mut [Weights<N>; AGES],
    ) -> Result<usize, Starved> {
        // A lone hashed context is `bins`, which has few values.
        let finding = if N == 2 { Finding::Likely } else { Finding::Uncertain };
        let bell = || self.question.bell();
        let experts = self.mixer.consult_expecting(self.simd, contexts, finding, bell);
        let weights = &mut sets[experts.age() % AGES];
        let symbol = experts.read(self.side, weights, self.given);
        self.side.commit()?;
        self.mixer.learn(&experts, symbol);
        if self.weighs {
            weights.learn(&experts, symbol);
        }
        Ok(symbol)
    }
}

/// The predictor and the contexts of an effort.
pub(super) trait Strength: Send + Sync + 'static {
    /// What the contexts of a pixel's symbols have in common.
    type Clues: Copy;

    /// How many rows above the pixel it looks at.
    const ROWS_ABOVE: usize;
    /// The footprint of its mixing weights.
    const WEIGHT_BYTES: usize;
    /// Its part of the footprint for each strip.
    const STRIP_BYTES: usize;
    /// The most hashed distributions that it has a use for.
    const MOST_SLOTS: usize;
    /// Its own part of the footprint for each of them.
    const SLOT_BYTES: usize;
    /// The level from which on bins are as wide as the error allows; see [`Question::first`].
    const FINEST_LEVEL: u32;
    /// The mixing weights learn from one pixel in this many.
    const WEIGH_EVERY: u64;
    /// Whether a pixel's first symbol, much of whose question is constant, is worth code of its own.
    const SPECIALIZES_FIRST: bool;
    /// The work of opening and closing a strip, of a pixel, and of each symbol after its first.
    const STRIP_WORK: usize;
    const PIXEL_WORK: usize;
    const SYMBOL_WORK: usize;

    fn new(strips: usize, slots: usize) -> Self;

    /// Adds the state of one more strip.
    fn grow(&mut self);

    /// Prepares for the pixel at `raster`, and for the rest of its strip.
    fn open<S: Simd>(&mut self, simd: S, raster: &Raster, window: &Window);

    fn forecast(&self, window: &Window, values: &Values, column: usize) -> Forecast<Self::Clues>;

    /// Mixes one of the pixel's symbols.
    fn code_symbol<S: Simd, C: Side>(
        &mut self,
        clues: &Self::Clues,
        turn: Turn<'_, S, C>,
    ) -> Result<usize, Starved>;

    /// Learns from the pixel in `column`, which the window now has.
    fn record<S: Simd>(
        &mut self,
        _simd: S,
        _raster: &Raster,
        _window: &Window,
        _column: usize,
        _clues: &Self::Clues,
    ) {
    }

    /// Learns from the strip at `raster`, whose last pixel has been recorded.
    fn close<S: Simd>(&mut self, simd: S, raster: &Raster, window: &Window);

    /// Passes a strip that repeated the one above.
    fn skip(&mut self, _raster: &Raster) {}
}
