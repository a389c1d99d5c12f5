//! What a model really spends on short streams that start from a profile.

use alloc::sync::Arc;

use crate::format::{Effort, Format, Layout, Memory, Model};
use crate::model::{Entry, Priors, Setup};
use crate::models::Catalog;

/// The cost of coding each of `pieces` as a stream of its own under `model`, with the default
/// options, in 65536ths of a bit. A model that cannot be used costs the most there is.
pub(super) fn cost(model: Model, priors: &Arc<Priors>, pieces: &[&[u8]]) -> u64 {
    let setup = Setup { layout: Layout::Bytes, memory: Memory::DEFAULT, priors: Some(priors) };
    let found =
        Catalog::for_encoding(Format::V1).strongest(Effort::Normal, &setup, |d| d.model == model);
    let Some(definition) = found else { return u64::MAX };
    let cost = |piece: &&[u8]| {
        let mut run = definition.dry_run(&setup);
        run.run(Entry::Enters { phase: 0 }, piece);
        run.cost()
    };
    pieces.iter().map(cost).sum()
}
