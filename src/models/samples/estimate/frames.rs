//! What `samples` would spend under a given shape. It depends on nothing but the bytes at hand.

use super::column::{Column, LEAD, ROWS, word};
use super::excerpt::Excerpt;
use super::residuals::Residuals;
use crate::entropy::BIT;
use crate::format::{ByteOrder, Layout, Sample, Shape};
use crate::model::{Budget, CELL, CHUNK, CellCosts};
use crate::simd::vectorized;

/// The least that a sample costs.
const FLOOR: u32 = BIT / 16;
/// What choosing a column's predictor costs. It keeps short columns from winning by chance.
const CHOICE: u32 = 2 * BIT;
/// The most samples of a channel that are priced at once.
const STRIP: usize = ROWS - LEAD;

/// The channels of a frame of `layout`; none if it has no samples.
pub(crate) fn channel_count(layout: Layout) -> usize {
    if let Layout::Samples(_, _, channels) = layout { channels.get() } else { 0 }
}

/// The costs of the part of `block` to judge. A sample counts in the cell where it ends.
pub(crate) fn price(shape: Shape, block: Excerpt<'_>, budget: &mut Budget) -> CellCosts {
    let (channels, period) = (channel_count(shape.layout), shape.layout.period());
    budget.spend(500 + 200 * channels + 12 * channels * block.len() / period);
    vectorized!(_simd => price_columns(shape, block))
}

#[inline(always)]
fn price_columns(shape: Shape, block: Excerpt<'_>) -> CellCosts {
    let (mut costs, mut pricer) = ([0; CHUNK / CELL], ColumnPricer::new());
    let Layout::Samples(sample, order, _) = shape.layout else { return costs };
    let (size, period) = (sample.bytes(), shape.layout.period());
    let first = block.align((block.from + 1).saturating_sub(size), shape.origin, size);
    let end = (block.bytes.len() + 1).saturating_sub(size);
    for strip in (first..end).step_by(STRIP * period) {
        pricer.residuals.begin_frames();
        for start in (strip..end.min(strip + period)).step_by(size) {
            let rows = (end - start).div_ceil(period).min(STRIP);
            let place = ColumnPlace { sample, order, start, period, rows };
            let last_byte = start + size - 1 - block.from;
            for (row, cost) in pricer.price(block.bytes, place).enumerate() {
                costs[(last_byte + row * period) / CELL] += cost;
            }
        }
    }
    costs
}

/// Where some samples of one channel lie.
#[derive(Clone, Copy, Debug)]
struct ColumnPlace {
    sample: Sample,
    order: ByteOrder,
    start: usize,
    period: usize,
    /// From 1 to [`STRIP`].
    rows: usize,
}

/// Room for pricing one column after another.
struct ColumnPricer {
    words: [u64; ROWS],
    column: Column,
    residuals: Residuals,
}

impl ColumnPricer {
    #[inline(always)]
    fn new() -> Self {
        Self { words: [0; ROWS], column: Column::EMPTY, residuals: Residuals::new() }
    }

    /// The cost of each sample.
    #[inline(always)]
    fn price(&mut self, bytes: &[u8], place: ColumnPlace) -> impl Iterator<Item = u32> {
        let ColumnPlace { sample, order, start, period, rows } = place;
        // Where nothing came before, the oldest sample stands in, and is paid for.
        let missing = LEAD.saturating_sub(start / period);
        let (oldest, words) = (start - (LEAD - missing) * period, &mut self.words[..LEAD + rows]);
        for (row, into) in words.iter_mut().enumerate() {
            let at = oldest + row.saturating_sub(missing) * period;
            *into = word(&bytes[at..], sample.bytes(), order);
        }
        self.column.fill(sample, words);
        let raw_bits = if missing == LEAD { 8 * sample.bytes() as u32 } else { 0 };
        let shared = FLOOR + (CHOICE + raw_bits * BIT) / rows as u32;
        let wild = self.column.wild_bits[LEAD..].iter().map(|&bits| u32::from(bits) * BIT);
        self.residuals
            .price(&self.column)
            .iter()
            .zip(wild)
            .map(move |(cost, wild)| cost + wild + shared)
    }
}
