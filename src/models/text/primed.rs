//! A model's state after a profile's primer.

use alloc::{boxed::Box, vec::Vec};

use crate::format::Memory;
use crate::model::{
    Delimiting, DryRun, Entry, History, Prepared, Primer, Setup, SpanEnd, SymbolModel,
};

/// The longest primer.
pub(crate) const MAX_PRIMER: usize = 128 << 10;

/// Larger classes start from this one's state. That bounds what each stream copies to 700 KiB,
/// which takes about half a millisecond on pages that are new.
const LARGEST_CLASS: usize = 1 << 20;

/// A model that can be taught once, and copied for each stream.
pub(super) trait Primable: Sized {
    const DELIMITING: Delimiting;

    fn fits(memory: Memory) -> bool;

    fn fresh(memory: Memory) -> Self;

    /// A copy for the same class or a larger one.
    fn copy(&self, memory: Memory) -> Self;
}

/// A state for each class that the model can use, in rising order. Cutting a large state down
/// would lose most of what it knows.
struct States<T>(Vec<(Memory, T)>);

pub(super) fn prepare<T: Primable + SymbolModel>(primer: Primer<'_>) -> Prepared {
    let classes = (0..).map_while(Memory::from_code);
    let classes = classes
        .take_while(|memory| memory.bytes() <= LARGEST_CLASS)
        .filter(|&memory| T::fits(memory));
    Box::new(States::<T>(classes.map(|memory| (memory, taught(primer, memory))).collect()))
}

/// The model that a stream starts from.
pub(super) fn start<T: Primable + 'static>(setup: &Setup<'_>) -> T {
    let Some(priors) = setup.priors else { return T::fresh(setup.memory) };
    let States::<T>(states) = priors.get().expect("a profile primes every model");
    let state = states.iter().rfind(|(class, _)| *class <= setup.memory);
    state.expect("a model is built only where it has a footprint").1.copy(setup.memory)
}

/// Codes as much of the primer's end as the class's history holds.
fn taught<T: Primable + SymbolModel>(primer: Primer<'_>, memory: Memory) -> T {
    let mut run = DryRun::new(Box::new(T::fresh(memory)), History::new(memory.history()));
    let skipped = primer.bytes.len().saturating_sub(run.history.reach());
    run.history.extend(&primer.bytes[..skipped]);
    let mut ends = &[primer.bytes.len() as u32][..];
    if T::DELIMITING == Delimiting::ByModel && !primer.ends.is_empty() {
        (ends, run.ending) = (primer.ends, SpanEnd::Flagged);
    }
    let mut entry = Entry::Enters { phase: 0 };
    for end in ends.iter().map(|&end| end as usize).filter(|&end| end > skipped) {
        run.run(entry, &primer.bytes[run.history.end() as usize..end]);
        entry = Entry::Continues;
    }
    *run.model
}
