//! Linear prediction of one plane from its neighbours and from the other planes, with a cell of
//! least squares for each strip.

use alloc::vec::Vec;

use fearless_simd::{Simd, f32x8, prelude::*};

use super::taps::{LANES_OF, LATE, Lane, MOST_LANES};
use super::window::{ColorWindow, Tap};
use crate::model::image::cells::Cells;
use crate::model::image::raster::STRIP;
use crate::model::least_squares::{LANES, Taps};
use crate::simd::apart;

/// A cell that has learnt from fewer runs than this is solved after each.
const YOUNG: u8 = 8;
/// The pull towards the mean weights of the image.
const RIDGE: f32 = 20.0;

/// The weights of the open strip, with all applied that is known before its pixels.
#[derive(Clone, Debug)]
pub(super) struct StripPredictor {
    early: [f32; STRIP],
    weights: [f32; LATE],
    taps: [Tap; LATE],
}

impl StripPredictor {
    pub fn new(plane: usize) -> Self {
        let taps = core::array::from_fn(|at| LANES_OF[plane][MOST_LANES - 1 - LATE + at].tap);
        Self { early: [0.0; STRIP], weights: [0.0; LATE], taps }
    }

    #[inline(always)]
    pub fn predict(&self, window: &ColorWindow, column: usize) -> f32 {
        let term = |at: usize| self.weights[at] * window.real(column, self.taps[at]);
        let (even, odd) = (term(0) + term(2) + term(4), term(1) + term(3) + term(5));
        self.early[column % STRIP] + even + odd + (term(6) + term(7))
    }

    /// Takes the weights of `lanes`, the target's included.
    #[inline(always)]
    fn apply(&mut self, window: &ColorWindow, lanes: &[Lane], weights: &[f32]) {
        let (target, first_late) = (lanes.len() - 1, lanes.len() - 1 - LATE);
        let mut sums = *window.reals(lanes[target].base);
        for (lane, &weight) in lanes[..first_late].iter().zip(weights) {
            let (taps, bases) = (window.reals(lane.tap), window.reals(lane.base));
            for column in 0..STRIP {
                sums[column] += weight * (taps[column] - bases[column]);
            }
        }
        self.weights.copy_from_slice(&weights[first_late..target]);
        for (lane, weight) in lanes[first_late..].iter().zip(self.weights) {
            for (sum, base) in sums.iter_mut().zip(window.reals(lane.base)) {
                *sum -= weight * base;
            }
        }
        self.early = sums;
    }
}

/// What a run of pixels has to teach.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lesson<'a> {
    pub window: &'a ColorWindow,
    pub strip: usize,
    /// A bit for each column that is to be learnt from, and how much each counts.
    pub columns: u32,
    pub emphasis: &'a [f32; STRIP],
    pub decay: f32,
}

pub(super) type NarrowFit = PlaneFit<2, 3>;
pub(super) type WideFit = PlaneFit<4, 10>;

/// A fit of `8 V - 1` weights. `B` is as for [`Cells`].
#[derive(Clone, Debug)]
pub(super) struct PlaneFit<const V: usize, const B: usize> {
    cells: Cells<V, B>,
    /// How many lessons each cell has had. Once it is no longer young, the count cycles.
    lessons: Vec<u8>,
    lanes: &'static [Lane],
}

impl<const V: usize, const B: usize> PlaneFit<V, B> {
    pub const STRIP_BYTES: usize = Cells::<V, B>::CELL_BYTES + 1;

    /// A cell that is no longer young is solved after one lesson in this many.
    const SOLVE_EVERY: u8 = if V == 2 { 3 } else { 1 };

    /// Half for the pixel on the left, and so half for the one above.
    const START: Taps<V> = {
        let mut weights = [[0.0; LANES]; V];
        weights[V - 1][LANES - 2] = 0.5;
        weights
    };

    pub fn new(plane: usize, strips: usize) -> Self {
        Self {
            cells: Cells::new(strips, Self::START),
            lessons: Vec::with_capacity(strips),
            lanes: &LANES_OF[plane][MOST_LANES - LANES * V..],
        }
    }

    pub fn grow(&mut self) {
        self.cells.grow(1, Self::START);
        self.lessons.push(0);
    }

    /// A cell that has had no lesson goes by the mean weights.
    #[inline(always)]
    pub fn open(&mut self, predictor: &mut StripPredictor, window: &ColorWindow, strip: usize) {
        let weights = if self.lessons[strip] == 0 {
            self.cells.mean()
        } else {
            &self.cells.at(strip).weights
        };
        predictor.apply(window, self.lanes, weights.as_flattened());
    }

    #[inline(always)]
    pub fn learn<S: Simd>(&mut self, simd: S, lesson: Lesson<'_>) {
        apart(
            simd,
            #[inline(always)]
            || {
                self.accumulate(simd, lesson);
                let lessons = &mut self.lessons[lesson.strip];
                *lessons =
                    if *lessons == YOUNG + Self::SOLVE_EVERY - 1 { YOUNG } else { *lessons + 1 };
                if *lessons <= YOUNG {
                    self.cells.solve(simd, lesson.strip, 0.0, RIDGE);
                }
            },
        );
    }

    #[inline(always)]
    fn accumulate<S: Simd>(&mut self, simd: S, lesson: Lesson<'_>) {
        let mut by_lane = [[[0.0; STRIP]; LANES]; V];
        let vector =
            |reals: &[f32; STRIP], at: usize| f32x8::from_slice(simd, &reals[at..at + LANES]);
        for (scaled, lane) in by_lane.as_flattened_mut().iter_mut().zip(self.lanes) {
            let (taps, bases) = (lesson.window.reals(lane.tap), lesson.window.reals(lane.base));
            for at in (0..STRIP).step_by(LANES) {
                let difference = vector(taps, at) - vector(bases, at);
                (difference * vector(lesson.emphasis, at)).store_slice(&mut scaled[at..at + LANES]);
            }
        }
        let (mut seen, mut columns) = ([[[0.0; LANES]; V]; STRIP], lesson.columns);
        let seen = &mut seen[..columns.count_ones() as usize];
        for taps in &mut *seen {
            let column = columns.trailing_zeros() as usize % STRIP;
            columns &= columns - 1;
            for (taps, scaled) in taps.iter_mut().zip(&by_lane) {
                *taps = *f32x8::from_fn(simd, |lane| scaled[lane][column]);
            }
        }
        self.cells.at(lesson.strip).sums.accumulate(simd, lesson.decay, seen);
    }
}
