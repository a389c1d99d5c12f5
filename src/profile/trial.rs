//! What a model really spends on short streams that start from a profile.

use alloc::sync::Arc;

use super::priors::prepare;
use crate::format::{Effort, Format, Layout, Memory, Model};
use crate::model::{Definition, Entry, Primer, Setup};
use crate::models::Catalog;
use crate::models::classes::Trained;

/// The cost of coding each of `pieces` as a stream of its own under `model`, with the default
/// options, in 65536ths of a bit. A model that cannot be used costs the most there is.
pub(super) fn cost(model: Model, primer: &[u8], classes: Trained, pieces: &[&[u8]]) -> u64 {
    let is_tried = |definition: &Definition| {
        definition.model == model
            && definition.effort == Effort::Normal
            && definition.since == Format::V1
    };
    let priors = Arc::new(prepare(Primer { bytes: primer, ends: &[] }, classes, is_tried));
    let setup = Setup { layout: Layout::Bytes, memory: Memory::DEFAULT, priors: Some(&priors) };
    let found = Catalog::for_encoding(Format::V1).strongest(Effort::Normal, &setup, is_tried);
    let Some(definition) = found else { return u64::MAX };
    let cost = |piece: &&[u8]| {
        let mut run = definition.dry_run(&setup);
        run.run(Entry::Enters { phase: 0 }, piece);
        run.cost()
    };
    pieces.iter().map(cost).sum()
}
