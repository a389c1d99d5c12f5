//! The pixels of a run that is not a copy, one after the other.

use fearless_simd::Simd;

use super::clues::{Clues, background};
use super::dimensions::ColorDimensions;
use super::followers::Followers;
use super::guesses::Guesses;
use super::mode::{ColorEffort, PlaneExtent, RunMode};
use super::planes::Planes;
use super::symbols::{Plain, Rich, Symbols};
use super::window::{ColorWindow, Pixel, pixel_of};
use crate::entropy::Side;
use crate::model::image::paging::Paging;
use crate::model::image::raster::{Raster, WEST};
use crate::model::{Halt, History, Span};
use crate::simd::apart;

/// The work of a sample under two distributions and under eight, and of finding a pixel's guesses.
const PLAIN_WORK: usize = 75;
const RICH_WORK: usize = 500;
const CLUES_WORK: usize = 80;
/// The work of a pixel that only goes on with the background.
const BACKGROUND_WORK: usize = 20;
/// The hashed slots that a pixel touches if it is spelt out, in either way.
const PLAIN_SLOTS: usize = 2;
const RICH_SLOTS: usize = 32;

/// The pixels that a strip and a span have in common.
#[derive(Clone, Copy, Debug)]
pub(super) struct PixelRun {
    pub mode: RunMode,
    pub extent: PlaneExtent,
    /// The column of the next pixel, and the one after the last.
    pub column: usize,
    pub end: usize,
}

pub(super) struct ColorPixels {
    strength: ColorEffort,
    pub window: ColorWindow,
    pub planes: Planes,
    pub guesses: Guesses,
    symbols: Symbols,
    followers: Followers,
    paging: Paging,
}

impl ColorPixels {
    pub fn new(dimensions: &ColorDimensions) -> Self {
        Self {
            strength: dimensions.strength,
            window: ColorWindow::new(dimensions.raster.size),
            planes: Planes::new(dimensions),
            guesses: Guesses::new(dimensions),
            symbols: Symbols::new(dimensions.raster.size, dimensions.distributions()),
            followers: Followers::new(dimensions.followers()),
            paging: Paging::new(dimensions.hashed_bytes()),
        }
    }

    /// Codes and pushes more of the run that starts at `raster`, whose window is loaded.
    #[inline(always)]
    pub fn code<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
        raster: &Raster,
        run: &mut PixelRun,
    ) -> Result<(), Halt> {
        if self.strength == ColorEffort::Normal && run.mode == RunMode::Predicted {
            apart(
                simd,
                #[inline(always)]
                || self.code_plainly(simd, side, span, raster, run),
            )
        } else {
            apart(
                simd,
                #[inline(always)]
                || self.code_richly(simd, side, span, raster, run),
            )
        }
    }

    #[inline(always)]
    fn code_plainly<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
        raster: &Raster,
        run: &mut PixelRun,
    ) -> Result<(), Halt> {
        let Self { window, planes, symbols, paging, .. } = self;
        if !planes.is_open() {
            planes.open(simd, raster, window, run.extent, span.budget);
            paging.touch((run.end - run.column) * PLAIN_SLOTS, span.budget);
        }
        while run.column < run.end {
            let given = if C::DECODES { 0 } else { pixel_of(span.ahead(), raster.size) };
            let spelt = planes.spell(simd, side, &mut Plain(symbols), window, run.column, given)?;
            span.budget.spend(run.extent.planes() * PLAIN_WORK);
            let pixel = complete(window, run, spelt);
            push(window, run, pixel, span.history);
        }
        Ok(())
    }

    #[inline(always)]
    fn code_richly<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
        raster: &Raster,
        run: &mut PixelRun,
    ) -> Result<(), Halt> {
        let Self { window, planes, guesses, symbols, followers, paging, .. } = self;
        while run.column < run.end {
            let given = if C::DECODES { 0 } else { pixel_of(span.ahead(), raster.size) };
            let (mut clues, mut guessed) = (None, None);
            if run.mode == RunMode::Guessed {
                if let Some(pixel) = background(simd, window, run.column)
                    && guesses.code_background(side, span.history, raster.size, pixel, given)?
                {
                    span.budget.spend(BACKGROUND_WORK);
                    window.set_samples(run.column, pixel);
                    push(window, run, pixel, span.history);
                    continue;
                }
                span.budget.spend(CLUES_WORK);
                let found = Clues::gather(
                    simd,
                    window,
                    run.column,
                    followers,
                    guesses.matches,
                    span.history,
                );
                guessed = guesses.code(simd, side, span.budget, clues.insert(found), given)?;
            }
            let pixel = if let Some(pixel) = guessed {
                window.set_samples(run.column, pixel);
                pixel
            } else {
                if !planes.is_open() {
                    planes.open(simd, raster, window, run.extent, span.budget);
                }
                let spelling = &mut Rich::new(symbols, followers, run.mode);
                let spelt = planes.spell(simd, side, spelling, window, run.column, given)?;
                span.budget.spend(run.extent.planes() * RICH_WORK);
                paging.touch(RICH_SLOTS, span.budget);
                complete(window, run, spelt)
            };
            if let Some(clues) = &clues {
                guesses.learn(clues, guessed, pixel, followers, span.history);
            }
            push(window, run, pixel, span.history);
            if span.budget.is_spent() {
                break;
            }
        }
        Ok(())
    }
}

/// Adds the planes that were not spelt out. No plane but alpha itself is predicted from alpha.
#[inline(always)]
fn complete(window: &mut ColorWindow, run: &PixelRun, spelt: Pixel) -> Pixel {
    let pixel = run.extent.complete(spelt, window.pixel(run.column, WEST));
    if run.extent == PlaneExtent::Green {
        window.set_samples(run.column, pixel);
    }
    pixel
}

#[inline(always)]
fn push(window: &mut ColorWindow, run: &mut PixelRun, pixel: Pixel, history: &mut History) {
    window.set_pixel(run.column, pixel);
    run.column += 1;
    match pixel.to_le_bytes() {
        [colors @ .., _] if window.size() == 3 => history.extend(&colors),
        all => history.extend(&all),
    }
}
