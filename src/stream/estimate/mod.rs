//! Cheap estimates that stand in for the expensive models in the search.

use crate::coder::{BIT, log2};
use crate::model::Budget;
use crate::{Layout, Model};

/// The bytes that share one price.
pub(super) const CELL: usize = 32;
/// The most bytes that are priced at once.
pub(super) const CHUNK: usize = 2048;
/// A cost for each cell of a chunk, in units of [`BIT`]. The last cell may be short.
pub(super) type CellCosts = [u32; CHUNK / CELL];

/// What the search charges for entering `text`.
pub(super) const TEXT_ENTRY_BITS: u32 = 96;
/// What the search charges for entering `samples`.
pub(super) const SAMPLES_ENTRY_BITS: u32 = 256;

/// A layout of samples, and where its frames lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub layout: Layout,
    /// A position at which a frame starts, modulo the period.
    pub origin: u64,
}

/// The models to price.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scope {
    Text,
    TextAndSamples,
}

/// Whether the bit models stand a chance on a chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rivals {
    Price,
    Skip,
}

/// The prices of one chunk.
#[derive(Clone, Debug)]
pub(super) struct Estimate {
    pub text: CellCosts,
    pub samples: Option<(Shape, CellCosts)>,
    pub rivals: Rivals,
}

#[derive(Debug)]
pub(super) struct Estimator;

impl Estimator {
    pub fn new() -> Self {
        Self
    }

    /// Prices the next `chunk` of the content, which starts at `position`.
    pub fn price(
        &mut self,
        chunk: &[u8],
        position: u64,
        _: Scope,
        budget: &mut Budget,
    ) -> Estimate {
        budget.spend(2 * chunk.len());
        let rate = if position < 4096 { 0 } else { entropy(chunk) + BIT / 8 };
        let mut text = [0; CHUNK / CELL];
        for (cost, cell) in text.iter_mut().zip(chunk.chunks(CELL)) {
            *cost = rate * cell.len() as u32;
        }
        Estimate { text, samples: None, rivals: Rivals::Price }
    }

    /// Learns that `len` bytes from `position` were coded by `model` at `cost`.
    pub fn observe(&mut self, _model: Model, _position: u64, _len: usize, _cost: u64) {}
}

/// Whether a chunk of declared samples or pixels shows no structure at all.
pub(super) fn is_noise(chunk: &[u8], _before: &[u8], _layout: Layout) -> bool {
    chunk.len() >= CHUNK / 2 && entropy(chunk) > 7 * BIT + 3 * BIT / 4
}

fn entropy(chunk: &[u8]) -> u32 {
    let mut counts = [0u64; 256];
    chunk.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let len = chunk.len().max(1) as u64;
    let costs = counts.iter().filter(|&&n| n > 0).map(|&n| n * u64::from(log2(len) - log2(n)));
    (costs.sum::<u64>() / len) as u32
}
