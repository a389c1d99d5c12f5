//! The model's state after a profile's primer.

use alloc::vec::Vec;

use super::Text;
use super::recipe::{Best, Normal, Recipe};
use crate::Memory;
use crate::coder::Interval;
use crate::model::{Budget, Choice, History, Live, Span};

/// The longest primer.
pub(crate) const MAX_PRIMER: usize = 128 << 10;

/// The primer is coded as in this class, whatever the stream's. It bounds what each stream copies.
const CLASS: u64 = 1 << 20;

/// Both efforts as they stand after coding a primer from position 0.
#[derive(Debug)]
pub(crate) struct Primed {
    pub(super) normal: Text<Normal>,
    pub(super) best: Text<Best>,
}

impl Primed {
    /// Codes `primer`, which is at most [`MAX_PRIMER`] bytes, at each effort.
    pub fn new(primer: &[u8]) -> Self {
        Self { normal: taught(primer), best: taught(primer) }
    }
}

fn taught<R: Recipe>(primer: &[u8]) -> Text<R> {
    let memory = Memory::new(CLASS).expect("the class is within the format's range");
    let (mut model, mut history) = (Text::fresh(memory), History::new(memory.history()));
    let (mut interval, mut wire, end) = (Interval::FULL, Vec::new(), primer.len() as u64);
    while history.end() < end {
        let (history, budget, choice) = (&mut history, &mut Budget::new(), Choice::default());
        let mut span = Span { input: primer, end, mark: None, choice, history, budget };
        model.encode(&mut interval, &mut wire, &mut span);
    }
    model
}
