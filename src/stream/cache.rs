//! The live models of one stream and their shared history, kept within the memory class.

use alloc::{sync::Arc, vec::Vec};
use core::fmt;

use super::checks::SwitchWork;
use crate::format::Memory;
use crate::model::{Budget, Definition, Entry, History, Priors, Setup, Target};
use crate::profile::Profile;

/// The work of building a model or of entering one, at most: both may touch tables as large as a row.
const BUILD_WORK: usize = Budget::SHARE / 2;
const ENTRY_WORK: usize = 500;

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
    /// Whether the newest content is the current model's.
    continues: bool,
    build: fn(&Definition, &Setup<'_>) -> M,
    memory: Memory,
    priors: Option<Arc<Priors>>,
}

impl<M> ModelCache<M> {
    pub fn new(
        memory: Memory,
        profile: Option<&Profile>,
        build: fn(&Definition, &Setup<'_>) -> M,
    ) -> Self {
        let priors = profile.map(|profile| profile.priors().clone());
        let mut history = History::new(memory.history());
        history.extend(priors.as_ref().map_or(&[], |priors| &priors.primer));
        Self { history, entries: Vec::new(), continues: false, build, memory, priors }
    }

    /// How much content there is in the history.
    #[inline]
    pub fn position(&self) -> u64 {
        self.history.end() - self.priors.as_ref().map_or(0, |priors| priors.primer.len() as u64)
    }

    #[inline]
    pub fn is_current(&self, target: &Target) -> bool {
        self.entries.last().is_some_and(|live| live.target == *target)
    }

    /// Makes `target` the current model; `None` if it has no use for its shape or does not fit the
    /// class.
    pub fn select(&mut self, target: Target, budget: &mut Budget) -> Option<SwitchWork> {
        if self.is_current(&target) {
            return Some(SwitchWork(0));
        }
        let period = target.shape.layout.period();
        let place =
            self.entries.iter().position(|live| live.target.definition == target.definition);
        let known = place.map(|place| self.entries.remove(place));
        let (live, work) =
            match known.filter(|live| live.target.shape.layout == target.shape.layout) {
                Some(live) => (CacheEntry { target, ..live }, 0),
                None => {
                    let live = self.build(target, budget)?;
                    let work = if live.footprint > 0 { SwitchWork::BUILD } else { 0 };
                    (live, work)
                }
            };
        self.entries.push(live);
        self.continues = false;
        budget.spend(ENTRY_WORK + period);
        Some(SwitchWork(work + period))
    }

    /// How the current model begins a span or a block whose content starts `ahead` bytes before
    /// the end of the history.
    #[inline]
    pub fn entry(&mut self, ahead: usize) -> Entry {
        match (core::mem::replace(&mut self.continues, true), self.entries.last()) {
            (false, Some(live)) => {
                Entry::Enters { phase: live.target.shape.phase(self.position() - ahead as u64) }
            }
            _ => Entry::Continues,
        }
    }

    /// The model that coded the newest content, unless that was a stored block.
    pub fn newest(&self) -> Option<Target> {
        self.entries.last().filter(|_| self.continues).map(|live| live.target)
    }

    /// Notes content that the current model did not code.
    pub fn interrupt(&mut self) {
        self.continues = false;
    }

    #[inline]
    pub fn current(&mut self) -> (&mut M, &mut History) {
        (&mut self.entries.last_mut().expect("a model was selected").model, &mut self.history)
    }

    #[inline]
    pub fn current_target(&self) -> &Target {
        &self.entries.last().expect("a model was selected").target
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
        Some(CacheEntry { target, footprint, model: (self.build)(target.definition, &setup) })
    }
}

impl<M> fmt::Debug for ModelCache<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.entries.iter().map(|live| live.target.definition.name)).finish()
    }
}
