//! Normal effort: one sparing fit, and two distributions, or three where the image is flat.

use fearless_simd::Simd;

use super::fit::{FitTuning, GrayFit};
use super::strength::{Forecast, GrayEffort};
use super::values::Values;
use super::window::GrayWindow;
use crate::entropy::{Side, Starved};
use crate::model::image::raster::{NORTH, Raster, STRIP, WEST};
use crate::model::image::turn::{SETS, Turn};
use crate::model::mixer::Weights;

/// A strip is flat if this many pixels above it equal their neighbours. Elsewhere the neighbours'
/// bins gain under 0.2%; on a depth map they gain 20%.
const FLAT: u16 = 14;

pub(super) struct Sparing;

impl FitTuning for Sparing {
    const DECAY: f32 = 0.87;
    const POOLING: f32 = 0.0;
    const RIDGE: f32 = 32.0;
    const LEARN_EVERY: usize = 2;
    const SOLVE_EVERY: u64 = 4;
}

type SparingFit = GrayFit<Sparing, 2, 3, STRIP>;

pub(super) struct NormalGray {
    fit: SparingFit,
    is_flat: bool,
    weights: [[Weights<2>; 1]; SETS],
    flat_weights: [[Weights<3>; 1]; SETS],
}

/// The ranks of the nearest neighbours.
#[derive(Clone, Copy, Debug)]
pub(super) struct Adjacent {
    west: u16,
    north: u16,
}

impl GrayEffort for NormalGray {
    type Clues = Adjacent;

    const ROWS_ABOVE: usize = 3;
    const WEIGHT_BYTES: usize = SETS * (2 + 3) * 4;
    const STRIP_BYTES: usize = SparingFit::STRIP_BYTES;
    const MOST_SLOTS: usize = 1 << 14;
    const SLOT_BYTES: usize = 0;
    const FINEST_LEVEL: u32 = 15;
    const WEIGH_EVERY: u64 = 8;
    const SPECIALIZES_FIRST: bool = true;
    const PIXEL_SLOTS: usize = 1;
    const STRIP_WORK: usize = 600;
    const PIXEL_WORK: usize = 60;
    const SYMBOL_WORK: usize = 40;

    fn new(strips: usize, _slots: usize) -> Self {
        Self {
            fit: GrayFit::new(strips),
            is_flat: false,
            weights: [[Weights::START]; SETS],
            flat_weights: [[Weights::START]; SETS],
        }
    }

    fn grow(&mut self) {
        self.fit.grow();
    }

    #[inline(always)]
    fn open<S: Simd>(&mut self, simd: S, raster: &Raster, window: &GrayWindow) {
        self.fit.open(simd, raster, window, raster.column());
        self.is_flat = window.flatness() >= FLAT;
    }

    #[inline(always)]
    fn forecast(&self, window: &GrayWindow, _: &Values, column: usize) -> Forecast<Adjacent> {
        let clues = Adjacent { west: window.rank(column, WEST), north: window.rank(column, NORTH) };
        Forecast { rank: self.fit.predict(window, column), doubt: -0.0, clues }
    }

    #[inline(always)]
    fn code_symbol<S: Simd, C: Side>(
        &mut self,
        clues: &Adjacent,
        turn: Turn<'_, S, C>,
    ) -> Result<usize, Starved> {
        let (direct, bins, set) = (turn.question.direct, turn.bins, turn.set());
        if self.is_flat {
            let neighbours = turn.neighbours(clues.west, clues.north);
            turn.mix([direct, bins, neighbours], &mut self.flat_weights[set])
        } else {
            turn.mix([direct, bins], &mut self.weights[set])
        }
    }

    #[inline(always)]
    fn close<S: Simd>(&mut self, simd: S, raster: &Raster, window: &GrayWindow) {
        self.fit.close(simd, raster, window);
    }
}
