//! Linear prediction, fitted by weighted least squares in *cells* of a few columns.
//!
//! Each cell has its own sums, which decay from row to row. Its weights are solved before its
//! pixels are coded, so all that the rows above contribute is computed at once, in vectors.

use core::marker::PhantomData;

use fearless_simd::{Simd, f32x8, prelude::*};

use super::window::GrayWindow;
use crate::model::image::cells::Cells;
use crate::model::image::raster::{HERE, NORTH, Offset, Raster, STRIP, WEST};
use crate::model::least_squares::{LANES, Taps, total};

/// A fit of `V` vectors observes the last `8 V` of these, each less the pixel above. Neighbours in
/// a row stand together, so that they are loaded together.
#[rustfmt::skip]
const TAPS: [Offset; 32] = [
    Offset(-1, 4), Offset(0, 4), Offset(1, 4), Offset(-4, 2),
    Offset(1, 3), Offset(2, 3), Offset(3, 3), Offset(4, 1),
    Offset(-3, 3), Offset(-2, 3), Offset(-1, 3), Offset(-3, 2),
    Offset(3, 2), Offset(4, 2), Offset(-4, 1), Offset(-4, 0),
    Offset(-2, 2), Offset(-1, 2), Offset(0, 2), Offset(1, 2),
    Offset(-3, 1), Offset(-2, 1), Offset(-1, 1), Offset(2, 2),
    Offset(1, 1), Offset(2, 1), Offset(3, 1), Offset(0, 3),
    Offset(-3, 0), Offset(-2, 0), WEST, HERE,
];
/// The lane of [`WEST`] in the last vector.
const WEST_LANE: usize = LANES - 2;

/// The constants of one fit.
pub(super) trait FitTuning {
    /// What a cell keeps of its sums from one row to the next.
    const DECAY: f32;
    /// How much the cells on either side count.
    const POOLING: f32;
    /// The pull towards the mean weights of the image.
    const RIDGE: f32;
    /// A cell learns from one pixel in this many.
    const LEARN_EVERY: usize;
    /// A cell is solved on one row in this many.
    const SOLVE_EVERY: u64;
}

/// A fit of `8 V - 1` weights in cells of `CELL` columns. `B` is as for [`Cells`].
#[derive(Clone, Debug)]
pub(super) struct GrayFit<T, const V: usize, const B: usize, const CELL: usize> {
    cells: Cells<V, B>,
    /// The weights of the open cell.
    weights: Taps<V>,
    /// For each of its columns, the part of the prediction that the rows above give.
    above: [f32; CELL],
    tuning: PhantomData<T>,
}

impl<T: FitTuning, const V: usize, const B: usize, const CELL: usize> GrayFit<T, V, B, CELL> {
    pub const STRIP_BYTES: usize = STRIP / CELL * Cells::<V, B>::CELL_BYTES;

    const TAPS: &[Offset] = TAPS.split_at(TAPS.len() - LANES * V).1;

    /// Weights that give `share` to the pixel on the left, and the rest to the one above.
    const fn leaning_west(share: f32) -> Taps<V> {
        let mut weights = [[0.0; LANES]; V];
        weights[V - 1][WEST_LANE] = share;
        weights
    }

    pub fn new(strips: usize) -> Self {
        let weights = Self::leaning_west(0.5);
        let cells = Cells::new(strips * STRIP / CELL, weights);
        Self { cells, weights, above: [0.0; CELL], tuning: PhantomData }
    }

    pub fn grow(&mut self) {
        self.cells.grow(STRIP / CELL, Self::leaning_west(0.5));
    }

    /// Prepares the cell that holds `column` of the open strip.
    #[inline(never)]
    pub fn open<S: Simd>(&mut self, simd: S, raster: &Raster, window: &GrayWindow, column: usize) {
        simd.vectorize(
            #[inline(always)]
            || {
                let cell = (raster.strip() * STRIP + column) / CELL;
                if raster.y == 0 {
                    self.weights = Self::leaning_west(1.0);
                } else {
                    // Cells take turns, so that every row has the same work.
                    if raster.y < T::SOLVE_EVERY * 2
                        || (raster.y + cell as u64).is_multiple_of(T::SOLVE_EVERY)
                    {
                        self.cells.solve(simd, cell, T::POOLING, T::RIDGE);
                    }
                    self.weights = self.cells.at(cell).weights;
                }
                self.apply_above(simd, window, column % STRIP / CELL * CELL);
            },
        );
    }

    #[inline(always)]
    fn apply_above<S: Simd>(&mut self, simd: S, window: &GrayWindow, first: usize) {
        let mut lanes = f32x8::simd_from(simd, self.weights[0]);
        for weights in &self.weights[1..] {
            lanes += f32x8::simd_from(simd, *weights);
        }
        let mut above = [0.0; CELL];
        let mut add = |offset, weight: f32| {
            for (sum, pixel) in above.iter_mut().zip(window.reals::<CELL>(first, offset)) {
                *sum += weight * pixel;
            }
        };
        for (&offset, &weight) in Self::TAPS.iter().zip(self.weights.as_flattened()) {
            if offset.1 > 0 {
                add(offset, weight);
            }
        }
        add(NORTH, 1.0 - total(lanes));
        self.above = above;
    }

    /// The nearest neighbour comes last, since the decoder is waiting for it.
    #[inline(always)]
    pub fn predict(&self, window: &GrayWindow, column: usize) -> f32 {
        let mut sum = self.above[column % CELL];
        if V > 2 {
            sum += self.weights[V.max(3) - 3][LANES - 1] * window.real(column, Offset(-4, 0));
        }
        for lane in WEST_LANE - 2..=WEST_LANE {
            sum += self.weights[V - 1][lane] * window.real(column, TAPS[TAPS.len() - LANES + lane]);
        }
        sum
    }

    /// Follows the pixel in `column`: if that ends a cell but not the strip, learns from the cell and
    /// opens the next.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &mut self,
        simd: S,
        raster: &Raster,
        window: &GrayWindow,
        column: usize,
    ) {
        if CELL < STRIP && (column + 1).is_multiple_of(CELL) && column + 1 < raster.strip_len() {
            self.learn(simd, raster, window, column);
            self.open(simd, raster, window, column + 1);
        }
    }

    /// Learns from the last cell of the strip.
    #[inline(always)]
    pub fn close<S: Simd>(&mut self, simd: S, raster: &Raster, window: &GrayWindow) {
        self.learn(simd, raster, window, raster.strip_len() - 1);
    }

    #[inline(never)]
    fn learn<S: Simd>(&mut self, simd: S, raster: &Raster, window: &GrayWindow, last: usize) {
        if raster.y == 0 {
            return;
        }
        simd.vectorize(
            #[inline(always)]
            || {
                let first = last / CELL * CELL + raster.y as usize % T::LEARN_EVERY;
                let mut seen = [[[0.0; LANES]; V]; CELL];
                let seen = &mut seen[..CELL / T::LEARN_EVERY];
                for (at, taps) in seen.iter_mut().enumerate() {
                    let column = (first + at * T::LEARN_EVERY) % STRIP;
                    let (north, emphasis) = (window.real(column, NORTH), window.emphasis[column]);
                    for (vector, taps) in taps.iter_mut().enumerate() {
                        let offsets = &Self::TAPS[LANES * vector..];
                        let pixels =
                            f32x8::from_fn(simd, |lane| window.real(column, offsets[lane]));
                        *taps = *((pixels - north) * emphasis);
                    }
                }
                let cell = (raster.strip() * STRIP + last) / CELL;
                self.cells.at(cell).sums.accumulate(simd, T::DECAY, seen);
            },
        );
    }
}
