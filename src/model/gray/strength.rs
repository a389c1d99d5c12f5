//! What the two efforts do differently.

use fearless_simd::Simd;

use super::raster::Raster;
use super::residual::Question;
use super::values::Values;
use super::window::Window;

/// What is known of a pixel before it is coded.
#[derive(Clone, Copy, Debug)]
pub(super) struct Forecast<Clues> {
    /// The predicted rank. It is finite, but may be out of range.
    pub rank: f32,
    /// What to add to the error that the neighbours suggest.
    pub doubt: f32,
    pub clues: Clues,
}

/// How to mix one symbol.
#[derive(Clone, Copy, Debug)]
pub(super) struct Recipe<const N: usize> {
    pub contexts: [u32; N],
    /// The set of weights, below [`Strength::SETS`].
    pub set: usize,
}

/// The predictor and the contexts of an effort that mixes `N` distributions.
pub(super) trait Strength<const N: usize>: Send + Sync + 'static {
    /// What the contexts of a pixel's symbols have in common.
    type Clues: Copy;

    /// How many rows above the pixel it looks at.
    const ROWS_ABOVE: usize;
    /// Its part of the footprint for each strip.
    const STRIP_BYTES: usize;
    /// The most hashed distributions that it has a use for.
    const MOST_SLOTS: usize;
    /// Its own part of the footprint for each of them.
    const SLOT_BYTES: usize;
    const SETS: usize;
    /// The level from which on bins are as wide as the error allows; see [`Question::first`].
    const FINEST_LEVEL: u32;
    /// The mixing weights learn from one pixel in this many.
    const WEIGH_EVERY: usize;
    /// The work of opening and closing a strip, and of each pixel.
    const STRIP_WORK: usize;
    const PIXEL_WORK: usize;

    fn new(strips: usize, slots: usize) -> Self;

    /// Adds the state of one more strip.
    fn grow(&mut self);

    /// Prepares for the pixel at `raster`, and for the rest of its strip.
    fn open<S: Simd>(&mut self, simd: S, raster: &Raster, window: &Window);

    fn forecast(&self, window: &Window, values: &Values, column: usize) -> Forecast<Self::Clues>;

    /// `bins` identifies the values that the question's symbols stand for.
    fn recipe(clues: &Self::Clues, question: &Question, bins: u32, level: u32) -> Recipe<N>;

    /// Learns from the pixel in `column`, which the window now has.
    fn record<S: Simd>(
        &mut self,
        simd: S,
        raster: &Raster,
        window: &Window,
        column: usize,
        clues: &Self::Clues,
    );

    /// Passes a strip that repeated the one above.
    fn skip(&mut self, _raster: &Raster) {}
}
