//! What a model really spends on short streams that start from a profile.

use alloc::{sync::Arc, vec::Vec};

use crate::entropy::{Encoder, Interval};
use crate::format::{Effort, Layout, Memory, Model};
use crate::model::{Budget, Choice, Definition, Entry, History, Priors, Setup, Span};

/// The cost of coding each of `pieces` as a stream of its own under `model`, with the default
/// options, in 65536ths of a bit. A model that cannot be used costs the most there is.
pub(super) fn cost(model: Model, priors: &Arc<Priors>, pieces: &[&[u8]]) -> u64 {
    let setup = Setup { layout: Layout::Bytes, memory: Memory::DEFAULT, priors: Some(priors) };
    let Some(row) = Definition::choose(model, Effort::Normal, &setup) else {
        return u64::MAX;
    };
    let (mut interval, mut wire) = (Interval::FULL, Vec::new());
    for &input in pieces {
        let mut history = History::new(setup.memory.history());
        history.extend(&priors.primer);
        let mut live = (row.build)(&setup);
        live.begin(Entry::Enters { phase: 0 }, &history);
        let end = history.end() + input.len() as u64;
        while history.end() < end {
            let (history, budget) = (&mut history, &mut Budget::new());
            let mut span =
                Span { input, end, delimiter: None, choice: Choice::default(), history, budget };
            live.encode(&mut interval, &mut wire, &mut span);
        }
    }
    Encoder::resume(interval, &mut wire).cost()
}
