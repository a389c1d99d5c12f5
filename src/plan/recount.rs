//! Exact costs for the general model, where an application's model comes near it.
//!
//! The general model's estimate is rough, and tuned against the other built-in models alone. Beside
//! the true costs of an application's model, its errors would decide.

use super::candidates::{Candidates, Selection};
use super::settings::Settings;
use crate::entropy::BIT;
use crate::format::{Layout, Memory};
use crate::model::{Budget, Chunk, Role, Setup, Sheet, Target, TrialEstimator};

/// An application's model that spends this much on a byte has found nothing.
const HOPELESS_RATE: u64 = (7 * BIT + BIT / 2) as u64;
/// Plain text is estimated at one rate, and can cost this many times as much.
const MOST_ERROR: u64 = 2;
/// The largest class of the scratch model. It is enough for the best `text`.
const SCRATCH_BYTES: u64 = 512 << 10;

/// The general model on scratch state. It is built when it is first needed.
#[derive(Default)]
pub(super) struct Recount(Option<(Target, TrialEstimator)>);

impl Recount {
    /// Replaces the general model's estimate in `sheet`, if that could change the winner.
    pub fn judge(
        &mut self,
        chunk: Chunk<'_>,
        settings: &Settings,
        (candidates, selection): (&Candidates, &Selection),
        sheet: &mut Sheet,
        budget: &mut Budget,
    ) -> Option<()> {
        let unknown = candidates.list.iter().filter(|it| it.terms.role == Role::Unknown);
        let least = unknown.filter_map(|it| sheet.select(it.states.clone()).cost()).min()?;
        let general = candidates.general?;
        let (target, states) = (selection.targets[general]?, &candidates.list[general].states);
        let estimate = sheet.select(states.clone()).cost()?;
        if least >= HOPELESS_RATE * chunk.bytes.len() as u64 || least > MOST_ERROR * estimate {
            return None;
        }
        if self.0.as_ref().is_none_or(|(known, _)| *known != target) {
            let memory = Memory::new(SCRATCH_BYTES).ok()?.min(settings.memory);
            let setup = Setup { memory, ..settings.setup(Layout::Bytes) };
            target.definition.footprint(&setup)?;
            self.0 = Some((target, TrialEstimator::new(target.definition.dry_run(&setup))));
        }
        sheet.set_costs(&self.0.as_mut()?.1.costs(chunk, budget)?);
        Some(())
    }
}
