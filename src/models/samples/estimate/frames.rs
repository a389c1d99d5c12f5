//! What `samples` would spend under a given shape. It depends on nothing but the bytes at hand.

use alloc::vec::Vec;

use super::column::{Column, LEAD, ROWS, word};
use super::excerpt::Excerpt;
use super::residuals::Residuals;
use crate::entropy::BIT;
use crate::format::{ByteOrder, Format, Sample, Shape};
use crate::model::{Budget, CELL, CHUNK, CellCosts};
use crate::models::samples::fill;
use crate::models::samples::frame::{FrameField, channel_count, channel_types};
use crate::models::samples::word::WordType;
use crate::simd::vectorized;

/// The least that a sample costs.
const FLOOR: u32 = BIT / 16;
/// What choosing a column's predictor costs. It keeps short columns from winning by chance.
const CHOICE: u32 = 2 * BIT;
/// A sample whose cost differs from the last by so much may be a fill value, or follow one.
const JUMP: u32 = 10 * BIT;
/// What it costs to say that a gap starts, and that it ends.
const GAP_EDGE: u32 = 3 * BIT;
/// The most samples of a channel that are priced at once.
const STRIP: usize = ROWS - LEAD;

/// The costs of the part of `block` to judge. A sample counts in the cell where it ends.
pub(crate) fn price(
    format: Format,
    shape: Shape,
    block: Excerpt<'_>,
    budget: &mut Budget,
) -> CellCosts {
    let (layout, channels, period) =
        (shape.layout, channel_count(shape.layout), shape.layout.period());
    budget.spend(500 + 200 * channels + 12 * channels * block.len() / period);
    let (mut costs, mut pricer) = ([0; CHUNK / CELL], ColumnPricer::new(format));
    let phase = shape.phase(block.start());
    // The first sample is the one that holds the first byte to judge, if all of it is there.
    let mut fields = FrameField::all(layout).enumerate();
    let Some((channel, field)) = fields.find(|(_, field)| field.end() > phase) else {
        return costs;
    };
    let (channel, first) = match (block.from + field.offset).checked_sub(phase) {
        Some(first) => (channel, first),
        None => (channel + 1, block.from + field.end() - phase),
    };
    let types = channel_types(layout).skip(channel).chain(channel_types(layout).take(channel));
    for strip in (first..block.bytes.len()).step_by(STRIP * period) {
        pricer.residuals.begin_frames();
        let mut start = strip;
        for (sample, order) in types.clone() {
            let Some(beyond) = block.bytes.len().checked_sub(start + sample.bytes()) else { break };
            let rows = (beyond / period + 1).min(STRIP);
            let place = ColumnPlace { sample, order, start, period, rows };
            start += sample.bytes();
            for (row, cost) in pricer.price(block.bytes, place).iter().enumerate() {
                costs[(start - 1 - block.from + row * period) / CELL] += cost;
            }
        }
    }
    costs
}

/// Where some samples of one channel lie.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ColumnPlace {
    pub sample: Sample,
    pub order: ByteOrder,
    pub start: usize,
    pub period: usize,
    /// From 1 to [`STRIP`].
    pub rows: usize,
}

/// Room for pricing one column after another.
pub(crate) struct ColumnPricer {
    format: Format,
    words: [u64; ROWS],
    missing: Vec<bool>,
    column: Column,
    residuals: Residuals,
    costs: [u32; STRIP],
}

impl ColumnPricer {
    pub fn new(format: Format) -> Self {
        let (column, residuals) = (Column::EMPTY, Residuals::new());
        Self { format, words: [0; _], missing: Vec::new(), column, residuals, costs: [0; _] }
    }

    /// The cost of a column by itself.
    pub fn cost(&mut self, bytes: &[u8], place: ColumnPlace) -> u64 {
        self.residuals.begin_frames();
        self.price(bytes, place).iter().copied().map(u64::from).sum()
    }

    /// The cost of each sample.
    fn price(&mut self, bytes: &[u8], place: ColumnPlace) -> &[u32] {
        let ColumnPlace { sample, order, start, period, rows } = place;
        // Where nothing came before, the oldest sample stands in, and is paid for.
        let absent = LEAD.saturating_sub(start / period);
        let oldest = start - (LEAD - absent) * period;
        for (row, into) in self.words[..LEAD + rows].iter_mut().enumerate() {
            let at = oldest + row.saturating_sub(absent) * period;
            *into = word(&bytes[at..], sample.bytes(), order);
        }
        let raw_bits = if absent == LEAD { 8 * sample.bytes() as u32 } else { 0 };
        let shared = FLOOR + (CHOICE + raw_bits * BIT) / rows as u32;
        self.price_words(sample, rows, shared);
        let is_jump = |pair: &&[u32]| pair[0].abs_diff(pair[1]) >= JUMP;
        if self.format >= Format::V2 && self.costs[..rows].windows(2).filter(is_jump).count() > 2 {
            self.price_gaps(place, shared);
        }
        &self.costs[..rows]
    }

    /// Prices the first `rows` of `words` after the lead. Each also pays a `shared` cost.
    fn price_words(&mut self, sample: Sample, rows: usize, shared: u32) {
        vectorized!(_simd => {
            self.column.fill(sample, &self.words[..LEAD + rows]);
            let wild = self.column.wild_bits[LEAD..].iter().map(|&bits| u32::from(bits) * BIT);
            let costs = self.residuals.price(&self.column).iter().zip(wild);
            for (into, (cost, wild)) in self.costs.iter_mut().zip(costs) {
                *into = cost + wild + shared;
            }
        });
    }

    /// Prices the column anew if it has a fill value.
    fn price_gaps(&mut self, ColumnPlace { sample, order, rows, .. }: ColumnPlace, shared: u32) {
        let words = &mut self.words[..LEAD + rows];
        let fill = fill::choose(WordType::new(sample, order), words, None);
        if fill.is_some() && fill::bridge(words, fill, &mut self.missing) {
            // The column is now its own neighbour.
            self.residuals.begin_frames();
            self.price_words(sample, rows, shared);
            for (cost, pair) in self.costs.iter_mut().zip(self.missing[LEAD - 1..].windows(2)) {
                *cost =
                    if pair[1] { shared } else { *cost } + u32::from(pair[0] != pair[1]) * GAP_EDGE;
            }
        }
    }
}
