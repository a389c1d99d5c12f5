//! What `samples` would spend under a given shape. It depends on nothing but the bytes at hand.

use super::column::{Column, LEAD, ROWS, word};
use super::excerpt::Excerpt;
use super::residuals::Residuals;
use crate::entropy::BIT;
use crate::format::{ByteOrder, Channels, Layout, Sample, Shape};
use crate::model::{Budget, CELL, CHUNK, CellCosts};
use crate::simd::vectorized;

/// The least that a sample costs.
const FLOOR: u32 = BIT / 16;
/// What choosing a column's predictor costs. It keeps short columns from winning by chance.
const CHOICE: u32 = 2 * BIT;

/// A [`Shape`] taken apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Frames {
    pub sample: Sample,
    pub order: ByteOrder,
    pub channels: Channels,
    /// Less than the period.
    pub origin: u64,
}

impl Frames {
    pub fn shape(self) -> Shape {
        Shape {
            layout: Layout::Samples(self.sample, self.order, self.channels),
            origin: self.origin,
        }
    }

    pub fn period(self) -> usize {
        self.sample.bytes() * self.channels.get()
    }

    /// The costs of the part of `block` to judge. A sample counts in the cell where it ends.
    pub fn price(self, block: Excerpt<'_>, budget: &mut Budget) -> CellCosts {
        let size = self.sample.bytes();
        budget.spend(500 + 200 * self.channels.get() + 12 * block.len() / size);
        vectorized!(_simd => self.price_columns(block))
    }

    #[inline(always)]
    fn price_columns(self, block: Excerpt<'_>) -> CellCosts {
        let (size, period) = (self.sample.bytes(), self.period());
        let mut costs = [0; CHUNK / CELL];
        let (mut column, mut residuals) = (Column::EMPTY, Residuals::new());
        let mut words = [0; ROWS];
        let first = block.align((block.from + 1).saturating_sub(size), self.origin, size);
        let end = (block.bytes.len() + 1).saturating_sub(size);
        for strip in (first..end).step_by((ROWS - LEAD) * period) {
            residuals.begin_frames();
            for start in (strip..end.min(strip + period)).step_by(size) {
                let rows = (end - start).div_ceil(period).min(ROWS - LEAD);
                // Where nothing came before, the oldest sample stands in, and is paid for.
                let missing = LEAD.saturating_sub(start / period);
                let oldest = start - (LEAD - missing) * period;
                for (row, into) in words[..LEAD + rows].iter_mut().enumerate() {
                    let at = oldest + row.saturating_sub(missing) * period;
                    *into = word(&block.bytes[at..], size, self.order);
                }
                column.fill(self.sample, &words[..LEAD + rows]);
                let raw_bits = if missing == LEAD { 8 * size as u32 } else { 0 };
                let shared = FLOOR + (CHOICE + raw_bits * BIT) / rows as u32;
                let last_byte = start + size - 1 - block.from;
                let wild = column.wild_bits[LEAD..].iter().map(|&bits| u32::from(bits) * BIT);
                for (row, (cost, wild)) in residuals.price(&column).iter().zip(wild).enumerate() {
                    costs[(last_byte + row * period) / CELL] += cost + wild + shared;
                }
            }
        }
        costs
    }
}
