//! What is expected of one plane's next sample.

use fearless_simd::Simd;

use super::fit::{Lesson, NarrowFit, StripPredictor, WideFit};
use super::mode::{ColorEffort, RunMode};
use super::window::ColorWindow;
use crate::model::image::errors::Errors;
use crate::model::image::raster::{Raster, STRIP};

/// The least error that is ever expected, and the foot of the scale of levels.
const LEAST_ERROR: f32 = 0.125;
/// With more, bins would only grow wider than all the values.
const MOST_ERROR: f32 = 127.0;
/// A sample counts in a fit by the inverse square of this sum: the expected error, so much of the
/// real one, and a constant.
const OWN_ERROR: f32 = 0.1;
const LEAST_SPREAD: f32 = 0.25;
/// What a cell keeps of its sums from one row to the next.
const DECAY: f32 = 0.87;
/// How much of the expected error follows the surprise in the earlier planes.
const PREDICTED_SWAY: f32 = 0.1875;
const GUESSED_SWAY: f32 = 0.375;

enum EitherFit {
    Narrow(NarrowFit),
    Wide(WideFit),
}

/// A prediction within range, and its error.
#[derive(Clone, Copy, Debug)]
pub(super) struct PlaneForecast {
    pub value: f32,
    /// The error that the neighbours suggest.
    pub usual: f32,
    /// The error to expect, given the earlier planes too.
    pub scale: f32,
}

pub(super) struct Plane {
    fit: EitherFit,
    predictor: StripPredictor,
    errors: Errors,
    /// How much each sample of the strip counts in the fit.
    emphasis: [f32; STRIP],
}

impl Plane {
    pub fn new(index: usize, strips: usize, strength: ColorEffort) -> Self {
        let fit = match strength {
            ColorEffort::Normal => EitherFit::Narrow(NarrowFit::new(index, strips)),
            ColorEffort::Best => EitherFit::Wide(WideFit::new(index, strips)),
        };
        Self {
            fit,
            predictor: StripPredictor::new(index),
            errors: Errors::new(strips),
            emphasis: [0.0; STRIP],
        }
    }

    /// How many strips have their state.
    pub fn strips(&self) -> usize {
        self.errors.strips()
    }

    pub fn grow(&mut self) {
        self.errors.grow();
        match &mut self.fit {
            EitherFit::Narrow(fit) => fit.grow(),
            EitherFit::Wide(fit) => fit.grow(),
        }
    }

    /// Starts a run. Where no sample is spelt out, the error of the last one above still stands.
    #[inline(always)]
    pub fn begin(&mut self, raster: &Raster) {
        self.errors.inherit(raster);
    }

    /// Prepares for the first sample that is spelt out in the run.
    #[inline(always)]
    pub fn open<S: Simd>(&mut self, simd: S, raster: &Raster, window: &ColorWindow) {
        self.errors.open(simd, raster, LEAST_ERROR);
        match &mut self.fit {
            EitherFit::Narrow(fit) => fit.open(&mut self.predictor, window, raster.strip()),
            EitherFit::Wide(fit) => fit.open(&mut self.predictor, window, raster.strip()),
        }
    }

    /// `surprise` is the error of the pixel's earlier planes over their usual one.
    #[inline(always)]
    pub fn forecast(
        &self,
        window: &ColorWindow,
        column: usize,
        mode: RunMode,
        surprise: f32,
    ) -> PlaneForecast {
        let value = self.predictor.predict(window, column);
        let value = if value > 0.0 { value } else { 0.0 };
        let usual = self.errors.expected(column);
        let sway = if mode == RunMode::Guessed { GUESSED_SWAY } else { PREDICTED_SWAY };
        let scale = usual * (surprise * sway + (1.0 - sway));
        let scale = if scale > LEAST_ERROR { scale } else { LEAST_ERROR };
        PlaneForecast {
            value: if value < 255.0 { value } else { 255.0 },
            usual,
            scale: if scale < MOST_ERROR { scale } else { MOST_ERROR },
        }
    }

    /// Returns the error.
    #[inline(always)]
    pub fn record(&mut self, column: usize, forecast: PlaneForecast, sample: u16) -> f32 {
        let error = f32::from(sample) - forecast.value;
        self.errors.record(column, error.abs());
        self.emphasis[column % STRIP] =
            1.0 / (forecast.scale + error.abs() * OWN_ERROR + LEAST_SPREAD);
        error
    }

    /// Ends the run at `raster`, and learns from the samples in `columns`, a bit for each.
    #[inline(always)]
    pub fn end<S: Simd>(&mut self, simd: S, raster: &Raster, window: &ColorWindow, columns: u32) {
        self.errors.close(raster);
        if columns == 0 {
            return;
        }
        let decay = if raster.column() == 0 { DECAY } else { 1.0 };
        let lesson =
            Lesson { window, strip: raster.strip(), columns, emphasis: &self.emphasis, decay };
        match &mut self.fit {
            EitherFit::Narrow(fit) => fit.learn(simd, lesson),
            EitherFit::Wide(fit) => fit.learn(simd, lesson),
        }
    }
}
