//! Normal effort: one sparing fit, and three distributions.

use fearless_simd::Simd;

use super::fit::{Fit, Tuning};
use super::raster::{Raster, STRIP};
use super::residual::Question;
use super::strength::{Forecast, Recipe, Strength};
use super::values::Values;
use super::window::{NORTH, WEST, Window};

pub(super) const EXPERTS: usize = 3;

pub(super) struct Sparing;

impl Tuning for Sparing {
    const DECAY: f32 = 0.88;
    const POOLING: f32 = 0.0;
    const RIDGE: f32 = 16.0;
    const LEARN_EVERY: usize = 2;
    const SOLVE_EVERY: u64 = 2;
}

type SparingFit = Fit<Sparing, 2, 3, STRIP>;

pub(super) struct Normal(SparingFit);

/// The ranks of the nearest neighbours.
#[derive(Clone, Copy, Debug)]
pub(super) struct Clues {
    west: u16,
    north: u16,
}

impl Strength<EXPERTS> for Normal {
    type Clues = Clues;

    const ROWS_ABOVE: usize = 3;
    const STRIP_BYTES: usize = SparingFit::STRIP_BYTES;
    const MOST_SLOTS: usize = 1 << 14;
    const SLOT_BYTES: usize = 0;
    const SETS: usize = 12;
    const FINEST_LEVEL: u32 = 13;
    const WEIGH_EVERY: usize = 8;
    const STRIP_WORK: usize = 600;
    const PIXEL_WORK: usize = 60;

    fn new(strips: usize, _slots: usize) -> Self {
        Self(Fit::new(strips))
    }

    fn grow(&mut self) {
        self.0.grow();
    }

    #[inline(always)]
    fn open<S: Simd>(&mut self, simd: S, raster: &Raster, window: &Window) {
        self.0.open(simd, raster, window, raster.column());
    }

    #[inline(always)]
    fn forecast(&self, window: &Window, _: &Values, column: usize) -> Forecast<Clues> {
        let clues = Clues { west: window.rank(column, WEST), north: window.rank(column, NORTH) };
        Forecast { rank: self.0.predict(window, column), doubt: -0.0, clues }
    }

    #[inline(always)]
    fn recipe(clues: &Clues, question: &Question, bins: u32, level: u32) -> Recipe<EXPERTS> {
        let octave = level / 4;
        let [west, north] = [clues.west, clues.north].map(|rank| question.symbol_of(rank));
        Recipe {
            contexts: [
                question.direct,
                bins,
                question.kind | west << 3 | north << 8 | octave << 13,
            ],
            set: (4 * question.stage() + octave.min(6) / 2) as usize,
        }
    }

    #[inline(always)]
    fn record<S: Simd>(
        &mut self,
        simd: S,
        raster: &Raster,
        window: &Window,
        column: usize,
        _: &Clues,
    ) {
        self.0.advance(simd, raster, window, column);
    }
}
