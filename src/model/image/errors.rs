//! The errors of the last few rows, and from them the error to expect.

use alloc::vec::Vec;

use fearless_simd::Simd;

use super::raster::{MARGIN, Offset, Raster, STRIP, WIDE, extend_edges};
use crate::simd::apart;

/// The current row and those above it, in a ring.
const ROWS: usize = 4;

/// The weights of the errors above. With those to the left they add up to about one.
const KERNEL: [(f32, &[Offset]); 4] = [
    (1.75 / 15.0, &[Offset(0, 1)]),
    (1.0 / 15.0, &[Offset(-1, 1), Offset(1, 1), Offset(0, 2)]),
    (
        0.5 / 15.0,
        &[
            Offset(-2, 1),
            Offset(2, 1),
            Offset(3, 1),
            Offset(-2, 2),
            Offset(-1, 2),
            Offset(1, 2),
            Offset(2, 2),
        ],
    ),
    (
        0.25 / 15.0,
        &[Offset(-3, 1), Offset(-3, 2), Offset(3, 2), Offset(-1, 3), Offset(0, 3), Offset(1, 3)],
    ),
];
/// The weight of the error to the left, and what is kept of it with each further column.
const WEST_WEIGHT: f32 = 0.15;
const WEST_DECAY: f32 = 0.65;
/// Keeps that decay away from the subnormals, which are slow.
const FLOOR: f32 = 1e-9;

type StripErrors = [[f32; STRIP]; ROWS];

#[derive(Clone, Debug)]
pub(crate) struct Errors {
    strips: Vec<StripErrors>,
    /// For each column of the open strip, the part of the estimate that the rows above give.
    above: [f32; STRIP],
    /// The part that the current row gives.
    west: f32,
    /// The current row of the open strip.
    current: [f32; STRIP],
}

impl Errors {
    pub const STRIP_BYTES: usize = ROWS * STRIP * 4;

    pub fn new(strips: usize) -> Self {
        let (above, current) = ([0.0; STRIP], [0.0; STRIP]);
        Self { strips: Vec::with_capacity(strips), above, west: 0.0, current }
    }

    pub fn strips(&self) -> usize {
        self.strips.len()
    }

    pub fn grow(&mut self) {
        self.strips.push([[0.0; STRIP]; ROWS]);
    }

    /// Prepares the strip at `raster`. No estimate will be below `least`.
    #[inline(always)]
    pub fn open<S: Simd>(&mut self, simd: S, raster: &Raster, least: f32) {
        apart(
            simd,
            #[inline(always)]
            || self.sum_above(raster, least),
        );
    }

    #[inline(always)]
    fn sum_above(&mut self, raster: &Raster, least: f32) {
        let strip = raster.strip();
        let [left, this, right] =
            [strip.saturating_sub(1), strip, (strip + 1).min(self.strips.len() - 1)];
        let mut rows = [[0.0; WIDE]; ROWS];
        for (up, row) in rows.iter_mut().enumerate().skip(1) {
            let slot = slot(raster, up);
            row[..MARGIN].copy_from_slice(&self.strips[left][slot][STRIP - MARGIN..]);
            row[MARGIN..][..STRIP].copy_from_slice(&self.strips[this][slot]);
            row[MARGIN + STRIP..].copy_from_slice(&self.strips[right][slot][..MARGIN]);
            extend_edges(raster, row);
        }
        for (column, above) in self.above.iter_mut().enumerate() {
            *above = least;
            for (weight, offsets) in KERNEL {
                let errors = offsets.iter().map(|offset| rows[offset.1][offset.from(column)]);
                *above += errors.sum::<f32>() * weight;
            }
        }
        if raster.x == 0 {
            self.west = rows[1][MARGIN] / 4.0;
        }
    }

    #[inline(always)]
    pub fn expected(&self, column: usize) -> f32 {
        self.above[column % STRIP] + self.west
    }

    #[inline(always)]
    pub fn record(&mut self, column: usize, error: f32) {
        self.current[column % STRIP] = error;
        self.west = self.west * WEST_DECAY + (error * WEST_WEIGHT + FLOOR);
    }

    /// Lets the errors above stand for those that will not be recorded. Within a strip, it takes
    /// back what was filed for the current row instead.
    #[inline(always)]
    pub fn inherit(&mut self, raster: &Raster) {
        self.current = self.strips[raster.strip()][slot(raster, usize::from(raster.column() == 0))];
    }

    /// Files the strip's errors. Those that were neither recorded nor inherited are zero.
    #[inline(always)]
    pub fn close(&mut self, raster: &Raster) {
        self.strips[raster.strip()][slot(raster, 0)] = self.current;
        self.current = [0.0; STRIP];
    }

    /// Files a strip that repeated the one above.
    #[inline(always)]
    pub fn skip(&mut self, raster: &Raster) {
        self.strips[raster.strip()][slot(raster, 0)] = [0.0; STRIP];
        self.west = 0.0;
    }
}

#[inline(always)]
fn slot(raster: &Raster, up: usize) -> usize {
    (raster.y as usize).wrapping_sub(up) % ROWS
}
