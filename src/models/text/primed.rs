//! The model's state after a profile's primer.

use alloc::{boxed::Box, vec::Vec};

use super::recipe::Recipe;
use super::sizes;
use super::state::Text;
use crate::format::Memory;
use crate::model::{DryRun, Entry, History};

/// The longest primer.
pub(crate) const MAX_PRIMER: usize = 128 << 10;

/// Larger classes start from this one's state. That bounds what each stream copies to 700 KiB,
/// which takes about half a millisecond on pages that are new.
const LARGEST_CLASS: usize = 1 << 20;

/// A state for each class that the recipe can use, in rising order. Cutting a large state down
/// would lose most of what it knows.
#[derive(Debug)]
pub(super) struct Primed<R>(Vec<(Memory, Text<R>)>);

impl<R: Recipe> Primed<R> {
    /// `primer` is at most [`MAX_PRIMER`] bytes.
    pub fn new(primer: &[u8]) -> Self {
        let classes = (0..).map_while(Memory::from_code);
        let classes = classes
            .take_while(|memory| memory.bytes() <= LARGEST_CLASS)
            .filter(|&memory| sizes::rooms::<R>(memory).is_some());
        Self(classes.map(|memory| (memory, taught(primer, memory))).collect())
    }

    /// The model that a stream of the class starts from.
    pub fn start(&self, memory: Memory) -> Text<R> {
        let state = self.0.iter().rfind(|(class, _)| *class <= memory);
        state.expect("a model is built only where it has a footprint").1.copy(memory)
    }
}

/// Codes as much of the primer's end as the class's history holds.
fn taught<R: Recipe>(primer: &[u8], memory: Memory) -> Text<R> {
    let mut history = History::new(memory.history());
    let (skipped, input) = primer.split_at(primer.len().saturating_sub(history.reach()));
    history.extend(skipped);
    let mut run = DryRun::new(Box::new(Text::fresh(memory)), history);
    run.run(Entry::Enters { phase: 0 }, input);
    *run.model
}
