//! The walk through a span: its runs, and the pixels that its ends cut.

use fearless_simd::Simd;

use super::choice::Chooser;
use super::dimensions::{ColorDimensions, OWN_BYTES, PLANE_BYTES};
use super::heads::Heads;
use super::mode::{ColorEffort, PlaneExtent, RunMode};
use super::pixels::{ColorPixels, PixelRun};
use super::plane::Plane;
use crate::entropy::{AdaptiveBit, Side};
use crate::model::image::raster::Raster;
use crate::model::{Coder, Entry, Halt, History, ModelVariant, Setup, Span, SymbolModel};

/// The work of a run's head, of loading its window, of choosing for each of its bytes, of a byte of
/// a cut pixel, and of paging in the state of a strip.
const HEAD_WORK: usize = 250;
const LOAD_WORK: usize = 150;
const CHOICE_WORK: usize = 2;
const CUT_WORK: usize = 100;
const GROW_WORK: usize = 8000;

/// `color` at either effort. It is built at normal effort, or as [`BestColor`].
pub(super) struct Color {
    /// The start of the run, while there is one.
    raster: Raster,
    run: Option<PixelRun>,
    heads: Heads,
    pixels: ColorPixels,
    chooser: Option<Chooser>,
    /// Whether a byte of a cut pixel is as in the pixel before.
    cut_repeats: AdaptiveBit,
}

pub(super) struct BestColor;

impl ModelVariant for BestColor {
    type Model = Color;

    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        ColorDimensions::of(setup, ColorEffort::Best).map(|dimensions| dimensions.footprint())
    }

    fn build(setup: &Setup<'_>) -> Color {
        Color::at(setup, ColorEffort::Best)
    }
}

impl SymbolModel for Color {
    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        ColorDimensions::of(setup, ColorEffort::Normal).map(|dimensions| dimensions.footprint())
    }

    fn new(setup: &Setup<'_>) -> Self {
        Self::at(setup, ColorEffort::Normal)
    }

    fn begin(&mut self, entry: Entry, _: &History) {
        if let Entry::Enters { phase } = entry {
            self.raster.enter(phase);
        }
    }

    #[inline(always)]
    fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
        let (simd, side) = C::split(side);
        self.walk(simd, side, span)
    }
}

impl Color {
    fn at(setup: &Setup<'_>, strength: ColorEffort) -> Self {
        const { assert!(size_of::<Self>() <= OWN_BYTES && size_of::<Plane>() <= PLANE_BYTES) };
        let dimensions =
            &ColorDimensions::of(setup, strength).expect("only a colour layout has a footprint");
        Self {
            raster: dimensions.raster,
            run: None,
            heads: Heads::new(dimensions),
            pixels: ColorPixels::new(dimensions),
            chooser: None,
            cut_repeats: AdaptiveBit::EVEN,
        }
    }

    /// The loops over pixels are functions of their own, and this one needs no vectors.
    #[inline(never)]
    fn walk<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        loop {
            let raster = self.raster;
            if let Some(run) = &mut self.run {
                self.pixels.code(simd, side, span, &raster, run)?;
                if run.column == run.end {
                    let pixels = run.end - raster.column();
                    self.end_run(simd, pixels);
                }
            } else if self.pixels.planes.strips() < raster.strips().min(raster.strip() + 2) {
                // State comes strip by strip, one ahead, so that a wide image is paged in by degrees.
                self.pixels.planes.grow();
                span.budget.spend(GROW_WORK);
            } else if raster.cut > 0 || span.left() < raster.size {
                self.code_cut(simd, side, span)?;
            } else {
                self.begin_run(simd, side, span)?;
            }
            if span.is_paused() {
                return Ok(());
            }
        }
    }

    /// Codes the head of the next run, and with that the whole of a run that is a copy.
    #[inline(always)]
    fn begin_run<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        let Self {
            raster,
            heads,
            pixels: ColorPixels { window, planes, guesses, .. },
            chooser,
            ..
        } = self;
        let (column, pixels) = (raster.column(), span.left() / raster.size);
        let pixels = pixels.min(raster.strip_len() - column);
        let len = pixels * raster.size;
        span.budget.spend(HEAD_WORK);
        let prospect = heads.prospect(raster, len, guesses.matches.far, span.history);
        let mut given = (RunMode::Above, PlaneExtent::Colors);
        if !C::DECODES {
            let bytes = &span.ahead()[..len];
            if let Some(mode) = prospect.copy_of(bytes, heads.last, span.history) {
                given.0 = mode;
            } else {
                span.budget.spend(len * CHOICE_WORK);
                window.load(simd, raster, span.history);
                given = chooser
                    .get_or_insert_with(|| Chooser::new(raster.strips()))
                    .choose(window, raster, bytes);
            }
        }
        let (mode, extent) = heads.code(side, raster, &prospect, span.history, given)?;

        guesses.matches.far = prospect.far;
        planes.begin(raster);
        if let Some(bytes) = prospect.source(mode, span.history) {
            span.history.extend(&bytes[..len]);
            self.end_run(simd, pixels);
        } else {
            if C::DECODES {
                window.load(simd, raster, span.history);
            }
            span.budget.spend(LOAD_WORK);
            self.run = Some(PixelRun { mode, extent, column, end: column + pixels });
        }
        Ok(())
    }

    #[inline(always)]
    fn end_run<S: Simd>(&mut self, simd: S, pixels: usize) {
        self.pixels.planes.end(simd, &self.raster, &self.pixels.window);
        self.raster.advance(pixels);
        self.run = None;
    }

    /// Codes one byte of a pixel that lies in two spans. Such a pixel is a run that teaches nothing.
    #[inline(always)]
    fn code_cut<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        let given = span.ahead().first().copied().unwrap_or(0);
        let before = span.history.back(self.raster.size);
        let repeats = self.cut_repeats.read(side, given == before);
        let byte = if repeats { before } else { side.bits(u8::BITS, given.into()) as u8 };
        side.commit()?;
        self.cut_repeats.learn(repeats);
        span.history.push(byte);
        span.budget.spend(CUT_WORK);
        self.raster.cut = (self.raster.cut + 1) % self.raster.size;
        if self.raster.cut == 0 {
            self.pixels.planes.begin(&self.raster);
            self.end_run(simd, 1);
        }
        Ok(())
    }
}
