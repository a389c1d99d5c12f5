//! How long a search may wait, and the segments that it then hands out.

use alloc::collections::VecDeque;
use core::{num::NonZeroUsize, ops::Range};

/// Cells that are final, and what they were given to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Segment<L> {
    /// The cells, counted from the first that the search saw.
    pub cells: Range<u64>,
    /// The state of a [`Trellis`](super::Trellis), or the label from the costs of a
    /// [`Window`](super::Window).
    pub label: L,
}

/// How many cells a search may leave undecided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delay {
    /// Fewer than so many, after any call.
    Cells(NonZeroUsize),
    /// All of them, until the search is told to finish.
    Unlimited,
}

impl Delay {
    /// How many more cells may come before some must be fixed.
    pub(super) fn room(self, undecided: usize) -> usize {
        match self {
            Self::Cells(most) => most.get() - undecided,
            Self::Unlimited => usize::MAX,
        }
    }
}

/// Appends segments that were found newest first.
pub(super) fn append_reversed<L>(
    ready: &mut VecDeque<Segment<L>>,
    newest_first: impl Iterator<Item = Segment<L>>,
) {
    let kept = ready.len();
    ready.extend(newest_first);
    let len = ready.len();
    for i in 0..(len - kept) / 2 {
        ready.swap(kept + i, len - 1 - i);
    }
}
