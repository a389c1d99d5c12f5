//! What the two efforts do differently.

use fearless_simd::Simd;

use super::values::Values;
use super::window::GrayWindow;
use crate::entropy::{Side, Starved};
use crate::model::image::raster::Raster;
use crate::model::image::turn::Turn;
use crate::model::mixer::Mixer;

/// What is known of a pixel before it is coded.
#[derive(Clone, Copy, Debug)]
pub(super) struct Forecast<Clues> {
    /// The predicted rank. It is finite, but may be out of range.
    pub rank: f32,
    /// What to add to the error that the neighbours suggest.
    pub doubt: f32,
    pub clues: Clues,
}

/// The predictor and the contexts of an effort.
pub(super) trait GrayEffort: Send + Sync + 'static {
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
    /// The hashed slots that a pixel touches.
    const PIXEL_SLOTS: usize;
    /// The work of opening and closing a strip, of a pixel, and of each symbol after its first.
    const STRIP_WORK: usize;
    const PIXEL_WORK: usize;
    const SYMBOL_WORK: usize;

    fn new(strips: usize, slots: usize) -> Self;

    /// Adds the state of one more strip.
    fn grow(&mut self);

    /// Prepares for the pixel at `raster`, and for the rest of its strip.
    fn open<S: Simd>(&mut self, simd: S, raster: &Raster, window: &GrayWindow);

    fn forecast(
        &self,
        window: &GrayWindow,
        values: &Values,
        column: usize,
    ) -> Forecast<Self::Clues>;

    /// Asks for the slots that a symbol with these `bins` would find least often in the cache.
    fn foresee<S: Simd>(_simd: S, _mixer: &Mixer, _clues: &Self::Clues, _bins: u32) {}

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
        _window: &GrayWindow,
        _column: usize,
        _clues: &Self::Clues,
    ) {
    }

    /// Learns from the strip at `raster`, whose last pixel has been recorded.
    fn close<S: Simd>(&mut self, simd: S, raster: &Raster, window: &GrayWindow);

    /// Passes a strip that repeated the one above.
    fn skip(&mut self, _raster: &Raster) {}
}
