//! The live models of one stream and their shared history, kept within the memory class.

use alloc::{boxed::Box, sync::Arc, vec::Vec};
use core::fmt;

use super::checks::SwitchWork;
use crate::format::Memory;
use crate::model::{
    Budget, Definition, Entry, History, Priors, Setup, SymbolDecoder, SymbolEncoder, Target,
};
use crate::profile::Profile;

/// The work of building a model or of entering one, at most: both may touch tables as large as a row.
const BUILD_WORK: usize = Budget::SHARE / 2;
const ENTRY_WORK: usize = 500;

/// One direction of a model, behind a pointer.
pub(super) trait Direction {
    fn build(definition: &Definition, setup: &Setup<'_>) -> Self;

    fn begin(&mut self, entry: Entry, history: &History);
}

impl Direction for Box<dyn SymbolEncoder> {
    fn build(definition: &Definition, setup: &Setup<'_>) -> Self {
        (definition.encoding().encoder)(setup)
    }

    fn begin(&mut self, entry: Entry, history: &History) {
        self.begin_encoding(entry, history);
    }
}

impl Direction for Box<dyn SymbolDecoder> {
    fn build(definition: &Definition, setup: &Setup<'_>) -> Self {
        (definition.decoder)(setup)
    }

    fn begin(&mut self, entry: Entry, history: &History) {
        self.begin_decoding(entry, history);
    }
}

struct CacheEntry<M> {
    target: Target,
    footprint: usize,
    model: M,
}

/// Both sides keep one, and change it in the same way.
pub(super) struct ModelCache<M> {
    pub history: History,
    /// At most one for each model number; the most recently used comes last.
    entries: Vec<CacheEntry<M>>,
    memory: Memory,
    priors: Option<Arc<Priors>>,
}

impl<M: Direction> ModelCache<M> {
    pub fn new(memory: Memory, profile: Option<&Profile>) -> Self {
        let priors = profile.map(|profile| profile.priors().clone());
        let mut history = History::new(memory.history());
        history.extend(priors.as_ref().map_or(&[], |priors| &priors.primer));
        Self { history, entries: Vec::new(), memory, priors }
    }

    /// How much content there has been.
    pub fn position(&self) -> u64 {
        self.history.end() - self.priors.as_ref().map_or(0, |priors| priors.primer.len() as u64)
    }

    /// Makes `target` the current model and begins a span of it; `None` if it has no use for its
    /// shape or does not fit the class.
    pub fn begin(&mut self, target: Target, budget: &mut Budget) -> Option<SwitchWork> {
        let (mut entry, mut switch_work) = (Entry::Continues, 0);
        if self.entries.last().is_none_or(|live| live.target != target) {
            entry = Entry::Enters { phase: target.shape.phase(self.position()) };
            let place =
                self.entries.iter().position(|live| live.target.definition == target.definition);
            let known = place.map(|place| self.entries.remove(place));
            let live = match known.filter(|live| live.target.shape.layout == target.shape.layout) {
                Some(live) => CacheEntry { target, ..live },
                None => {
                    let live = self.build(target, budget)?;
                    switch_work += if live.footprint > 0 { SwitchWork::BUILD } else { 0 };
                    live
                }
            };
            self.entries.push(live);
            switch_work += target.shape.layout.period();
            budget.spend(ENTRY_WORK + target.shape.layout.period());
        }
        self.entries.last_mut()?.model.begin(entry, &self.history);
        Some(SwitchWork(switch_work))
    }

    /// The model of the span that was begun last.
    pub fn current(&mut self) -> (&mut M, &mut History) {
        (&mut self.entries.last_mut().expect("a span was begun").model, &mut self.history)
    }

    /// Drops the least recently used models until the new one fits, and builds it.
    fn build(&mut self, target: Target, budget: &mut Budget) -> Option<CacheEntry<M>> {
        let setup = Setup {
            layout: target.shape.layout,
            memory: self.memory,
            priors: self.priors.as_ref(),
        };
        let footprint = target.definition.footprint(&setup)?;
        let mut needed = footprint + self.entries.iter().map(|live| live.footprint).sum::<usize>();
        self.entries.retain(|live| {
            let stays = live.footprint == 0 || needed <= self.memory.for_models();
            needed -= if stays { 0 } else { live.footprint };
            stays
        });
        budget.spend(footprint.min(BUILD_WORK));
        Some(CacheEntry { target, footprint, model: M::build(target.definition, &setup) })
    }
}

impl<M> fmt::Debug for ModelCache<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list()
            .entries(self.entries.iter().map(|live| live.target.definition.model))
            .finish()
    }
}
