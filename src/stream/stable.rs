//! The live models of one stream and their shared history, kept within the memory class.

use alloc::{boxed::Box, sync::Arc, vec::Vec};
use core::fmt;

use super::{checks::Toll, control::Target};
use crate::model::{Budget, Entry, History, Live, Priors, Setup};
use crate::{Memory, Profile};

/// The work of building a model or of entering one, at most: both may touch tables as large as a row.
const BUILD_WORK: usize = Budget::SHARE / 2;
const ENTRY_WORK: usize = 500;

struct Stall {
    target: Target,
    footprint: usize,
    model: Box<dyn Live>,
}

/// Both sides keep one, and change it in the same way.
pub(super) struct Stable {
    pub history: History,
    /// At most one for each model number; the most recently used comes last.
    stalls: Vec<Stall>,
    memory: Memory,
    priors: Option<Arc<Priors>>,
}

impl Stable {
    pub fn new(memory: Memory, profile: Option<&Profile>) -> Self {
        let priors = profile.map(|profile| profile.priors().clone());
        let mut history = History::new(memory.history());
        history.extend(priors.as_ref().map_or(&[], |priors| &priors.primer));
        Self { history, stalls: Vec::new(), memory, priors }
    }

    /// How much content there has been.
    pub fn position(&self) -> u64 {
        self.history.end() - self.priors.as_ref().map_or(0, |priors| priors.primer.len() as u64)
    }

    /// Makes `target` the current model and begins a span of it; `None` if it has no use for its
    /// shape or does not fit the class.
    pub fn begin(&mut self, target: Target, budget: &mut Budget) -> Option<Toll> {
        let (mut entry, mut toll) = (Entry::Continues, 0);
        if self.stalls.last().is_none_or(|stall| stall.target != target) {
            entry = Entry::Enters { phase: target.shape.phase(self.position()) };
            let place = self.stalls.iter().position(|stall| stall.target.row == target.row);
            let known = place.map(|place| self.stalls.remove(place));
            let stall = match known.filter(|stall| stall.target.shape.layout == target.shape.layout)
            {
                Some(stall) => Stall { target, ..stall },
                None => {
                    let stall = self.build(target, budget)?;
                    toll += if stall.footprint > 0 { Toll::BUILD } else { 0 };
                    stall
                }
            };
            self.stalls.push(stall);
            toll += target.shape.layout.period();
            budget.spend(ENTRY_WORK + target.shape.layout.period());
        }
        self.stalls.last_mut()?.model.begin(entry, &self.history);
        Some(Toll(toll))
    }

    /// The model of the span that was begun last.
    pub fn current(&mut self) -> (&mut dyn Live, &mut History) {
        (&mut *self.stalls.last_mut().expect("a span was begun").model, &mut self.history)
    }

    /// Drops the least recently used models until the new one fits, and builds it.
    fn build(&mut self, target: Target, budget: &mut Budget) -> Option<Stall> {
        let setup = Setup {
            layout: target.shape.layout,
            memory: self.memory,
            priors: self.priors.as_ref(),
        };
        let footprint = target.row.footprint(&setup)?;
        let mut needed = footprint + self.stalls.iter().map(|stall| stall.footprint).sum::<usize>();
        self.stalls.retain(|stall| {
            let stays = stall.footprint == 0 || needed <= self.memory.for_models();
            needed -= if stays { 0 } else { stall.footprint };
            stays
        });
        budget.spend(footprint.min(BUILD_WORK));
        Some(Stall { target, footprint, model: (target.row.build)(&setup) })
    }
}

impl fmt::Debug for Stable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.stalls.iter().map(|stall| stall.target.row.model)).finish()
    }
}
