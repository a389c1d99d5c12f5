//! Pricing a model that has no estimator of its own, by running it on scratch state.

use alloc::vec::Vec;

use super::block::{Block, BlockModel, Outcome, Rate};
use super::budget::Budget;
use super::chunk::Chunk;
use super::contract::{Entry, Setup};
use super::costs::{CELL, CellCosts};
use super::dry_run::DryRun;
use super::estimator::Estimator;
use super::sheet::Sheet;

/// How much of a block stands for the whole.
const SAMPLE: usize = 4096;

/// A second instance of a symbol model, which codes every chunk that it is shown.
pub(crate) struct TrialEstimator {
    run: DryRun,
    /// The position at which the last chunk ended.
    end: Option<u64>,
}

impl TrialEstimator {
    pub fn new(run: DryRun) -> Self {
        Self { run, end: None }
    }

    /// Codes the chunk. A live model cannot be undone, so one that it has seen would seem too cheap,
    /// and gets no costs.
    pub fn costs(&mut self, chunk: Chunk<'_>, budget: &mut Budget) -> Option<CellCosts> {
        let mut entry = match self.end {
            Some(end) if chunk.position < end => return None,
            Some(end) if chunk.position == end => Entry::Continues,
            _ => Entry::Enters { phase: 0 },
        };
        self.end = Some(chunk.position + chunk.bytes.len() as u64);
        let (mut costs, mut before) = ([0; _], self.run.cost());
        for (cost, cell) in costs.iter_mut().zip(chunk.bytes.chunks(CELL)) {
            budget.spend(self.run.run(core::mem::replace(&mut entry, Entry::Continues), cell));
            let after = self.run.cost();
            (*cost, before) = (after.saturating_sub(before).try_into().unwrap_or(u32::MAX), after);
        }
        Some(costs)
    }
}

impl Estimator for TrialEstimator {
    fn price(&mut self, chunk: Chunk<'_>, sheet: &mut Sheet, budget: &mut Budget) {
        if let Some(costs) = self.costs(chunk, budget) {
            sheet.set_costs(&costs);
        }
    }
}

/// What a new instance of `M` spends on the end of `block`.
pub(super) fn price_block<M: BlockModel>(
    setup: &Setup<'_>,
    block: Block<'_>,
    phase: usize,
    budget: &mut Budget,
) -> Rate {
    let (mut model, mut payload) = (M::new(setup), Vec::new());
    let sample = Block { len: block.len.min(SAMPLE).min(setup.memory.longest_block()), ..block };
    model.begin(Entry::Enters { phase });
    let size = loop {
        let mut own = Budget::new();
        let outcome = model.encode(sample, &mut payload, &mut own);
        budget.spend(own.spent());
        match outcome {
            Outcome::Coded => break payload.len(),
            Outcome::Declined => break sample.len,
            Outcome::Unfinished => {}
        }
    };
    Rate::of(size as u64 * u64::from(u8::BITS), sample.len as u64)
}
