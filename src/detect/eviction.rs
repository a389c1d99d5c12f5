//! What `text` stands to lose if `samples` takes its memory.
//!
//! Unless the class has room for both, a switch drops all that `text` has learnt. A short table of
//! numbers within a document is not worth that.

use crate::entropy::BIT;
use crate::format::{Effort, Format, Layout, Memory, Model, Shape};
use crate::model::Setup;
use crate::models::Catalog;

/// Learning again costs about this part of what the content cost the first time.
const ONE_IN: u64 = 8;
/// The most that is at eviction: 4 KiB of wire. Where samples go on for long, that much is lost before
/// the switch.
const MOST: u64 = (32 << 10) * BIT as u64;

#[derive(Debug)]
pub(super) struct EvictionCost {
    format: Format,
    memory: Memory,
    cost: u64,
}

impl EvictionCost {
    pub fn new(format: Format, memory: Memory) -> Self {
        Self { format, memory, cost: 0 }
    }

    /// Notes content that went to `text` at this `cost`.
    pub fn raise(&mut self, cost: u64) {
        self.cost = MOST.min(self.cost + cost / ONE_IN);
    }

    /// What a switch to `shape` would lose.
    pub fn against(&self, shape: Shape) -> u64 {
        let footprint = |model, layout| {
            let setup = Setup { layout, memory: self.memory, priors: None };
            let found = Catalog::for_encoding(self.format)
                .strongest(Effort::Normal, &setup, |d| d.model == model);
            found?.footprint(&setup)
        };
        let both = [(Model::Text, Layout::Bytes), (Model::Samples, shape.layout)];
        let needed: usize = both.into_iter().filter_map(|(m, layout)| footprint(m, layout)).sum();
        if needed > self.memory.for_models() { self.cost } else { 0 }
    }

    /// Notes that `shape` is now on offer.
    pub fn forfeit(&mut self, shape: Shape) {
        self.cost -= self.against(shape);
    }
}
