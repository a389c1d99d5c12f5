//! Least squares in *cells* of a few columns, each with sums that decay from row to row.

use alloc::vec::Vec;

use fearless_simd::Simd;

use crate::model::least_squares::{Ridge, Sums, Taps, is_tame};

/// The factor on the diagonal of the sums.
const RIDGE_FACTOR: f32 = 1.00001;
/// Weights whose squares add up to this much are thrown away.
const WILD: f32 = 100.0;
/// How fast the mean weights follow those that are solved, and what keeps them from the subnormals.
const MEAN_RATE: f32 = 0.04;
const MEAN_FLOOR: f32 = 1e-12;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell<const V: usize, const B: usize> {
    pub sums: Sums<V, B>,
    pub weights: Taps<V>,
}

/// The cells of a row, with `8 V - 1` weights each. `B` is as for [`Sums`].
#[derive(Clone, Debug)]
pub(crate) struct Cells<const V: usize, const B: usize> {
    cells: Vec<Cell<V, B>>,
    /// What the weights have lately been, anywhere in the image.
    mean: Taps<V>,
}

impl<const V: usize, const B: usize> Cells<V, B> {
    pub const CELL_BYTES: usize = 256 * B + 32 * V;

    /// Room for `cells`, of which there are none yet.
    pub fn new(cells: usize, mean: Taps<V>) -> Self {
        Self { cells: Vec::with_capacity(cells), mean }
    }

    /// Adds `cells` that have seen nothing.
    pub fn grow(&mut self, cells: usize, weights: Taps<V>) {
        self.cells.resize(self.cells.len() + cells, Cell { sums: Sums::ZERO, weights });
    }

    #[inline(always)]
    pub fn at(&mut self, cell: usize) -> &mut Cell<V, B> {
        &mut self.cells[cell]
    }

    #[inline(always)]
    pub fn mean(&self) -> &Taps<V> {
        &self.mean
    }

    /// Renews the weights of `cell`. Those on either side count by `pooling`, and the mean by `ridge`.
    #[inline(always)]
    pub fn solve<S: Simd>(&mut self, simd: S, cell: usize, pooling: f32, ridge: f32) {
        let ridge = Ridge { factor: RIDGE_FACTOR, strength: ridge, centre: &self.mean };
        let own = &self.cells[cell].sums;
        let solved = if pooling > 0.0 {
            let side = |at: usize| self.cells.get(at).map_or(own, |cell| &cell.sums);
            own.pooled(simd, [side(cell.wrapping_sub(1)), side(cell + 1)], pooling)
                .solve(simd, ridge)
        } else {
            own.solve(simd, ridge)
        };
        let weights = if is_tame(simd, &solved, WILD) { solved } else { self.mean };
        for (mean, weight) in self.mean.as_flattened_mut().iter_mut().zip(weights.as_flattened()) {
            *mean += (weight - *mean) * MEAN_RATE + MEAN_FLOOR;
        }
        self.cells[cell].weights = weights;
    }
}
