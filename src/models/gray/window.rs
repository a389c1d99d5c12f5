//! The pixels around one strip, read from the history.

use core::ops::Range;

use fearless_simd::Simd;

use super::depth::Depth;
use super::values::Values;
use crate::model::History;
use crate::model::image::raster::{
    HERE, MARGIN, NORTH, NORTH_WEST, Offset, Raster, STRIP, WIDE, extend_edges,
};
use crate::simd::apart;

/// The current row and those above it.
const ROWS: usize = 5;

/// Where the next pixel is, and which values it may have.
#[derive(Clone, Copy, Debug)]
pub(super) struct Image<'a> {
    pub depth: Depth,
    pub raster: &'a Raster,
    pub values: &'a Values,
}

/// The same pixels three ways. Beyond the image's edges, the nearest pixel stands in.
#[derive(Clone, Debug)]
pub(super) struct GrayWindow {
    values: [[u16; WIDE]; ROWS],
    ranks: [[u16; WIDE]; ROWS],
    reals: [[f32; WIDE]; ROWS],
    /// How much each pixel of the strip counts in a fit; zero if it was not predicted.
    pub emphasis: [f32; STRIP],
}

impl GrayWindow {
    pub const BLANK: Self = Self {
        values: [[0; WIDE]; ROWS],
        ranks: [[0; WIDE]; ROWS],
        reals: [[0.0; WIDE]; ROWS],
        emphasis: [0.0; STRIP],
    };

    /// Reads the known part of the current row, and `above` rows.
    #[inline(always)]
    pub fn load<S: Simd>(&mut self, simd: S, image: Image<'_>, history: &History, above: usize) {
        apart(
            simd,
            #[inline(always)]
            || self.load_rows(image, history, above),
        );
    }

    #[inline(always)]
    fn load_rows(&mut self, image: Image<'_>, history: &History, above: usize) {
        let Image { raster, values: table, .. } = image;
        for up in 1..above + 1 {
            self.values[up] = match raster.y.min(up as u64) {
                0 => [0; WIDE],
                up => read_row(image, history, up as usize),
            };
            extend_edges(raster, &mut self.values[up]);
        }
        self.values[0] = read_row(image, history, 0);
        if raster.strip() == 0 {
            let first_above = self.values[1][MARGIN];
            self.values[0][..MARGIN].fill(first_above);
        }
        for up in 0..above + 1 {
            self.ranks[up] = self.values[up];
            if table.has_table() {
                let known = if up == 0 { MARGIN + raster.column() } else { WIDE };
                for rank in &mut self.ranks[up][..known] {
                    *rank = table.rank(*rank);
                }
            }
            for (real, &rank) in self.reals[up].iter_mut().zip(&self.ranks[up]) {
                *real = rank.into();
            }
        }
    }

    #[inline(always)]
    pub fn value(&self, column: usize, offset: Offset) -> u16 {
        self.values[offset.1][offset.from(column)]
    }

    #[inline(always)]
    pub fn rank(&self, column: usize, offset: Offset) -> u16 {
        self.ranks[offset.1][offset.from(column)]
    }

    #[inline(always)]
    pub fn real(&self, column: usize, offset: Offset) -> f32 {
        self.reals[offset.1][offset.from(column)]
    }

    /// The neighbours at `offset` of `N` pixels, the first of them in `column`.
    #[inline(always)]
    pub fn reals<const N: usize>(&self, column: usize, offset: Offset) -> &[f32] {
        &self.reals[offset.1][offset.from(column)..][..N]
    }

    /// Values of the current row. The encoder puts a run here before it codes it.
    #[inline(always)]
    pub fn run(&mut self, columns: Range<usize>) -> &mut [u16] {
        &mut self.values[0][MARGIN..][columns]
    }

    /// How many pixels above the strip equal their left neighbours.
    #[inline(always)]
    pub fn flatness(&self) -> u16 {
        (0..STRIP).map(|at| u16::from(self.value(at, NORTH) == self.value(at, NORTH_WEST))).sum()
    }

    #[inline(always)]
    pub fn set(&mut self, column: usize, value: u16, rank: u16) {
        let at = HERE.from(column);
        (self.values[0][at], self.ranks[0][at], self.reals[0][at]) = (value, rank, rank.into());
    }
}

#[inline(always)]
fn read_row(Image { depth, raster, .. }: Image<'_>, history: &History, up: usize) -> [u16; WIDE] {
    let start = raster.position(history, up).wrapping_sub((MARGIN * raster.size) as u64);
    let mut row = [0; WIDE];
    depth.read_all(&history.array::<{ 2 * WIDE }>(start), &mut row);
    row
}
