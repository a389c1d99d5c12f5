//! Two searches for the cheapest way to cut a sequence into segments, over costs alone.
//!
//! The sequence is made of *cells*, which are whatever the caller prices: bits, bytes or rows.
//!
//! | search | costs | time for N cells |
//! | --- | --- | --- |
//! | [`Trellis`] | one for each cell and each of up to 64 states | O(N) |
//! | [`Window`] | any cost of a whole segment | O(N·w) |
//!
//! With [`Delay::Unlimited`] both find the optimum. With a delay of `w` cells they stream: whenever
//! `w` cells are undecided, the older half is fixed from the best path so far, and no path that
//! disagrees is followed further. Fixing many cells at once keeps the trace back linear. A segment
//! that reaches past the fixed cells is handed out in pieces, which all have its label.

mod trellis;
mod window;

use alloc::collections::VecDeque;
use core::{num::NonZeroUsize, ops::Range};

pub use trellis::{BARRED, Trellis};
pub use window::{Costs, Window};

/// Cells that are final, and what they were given to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Segment<L> {
    /// The cells, counted from the first that the search saw.
    pub cells: Range<u64>,
    /// The state of a [`Trellis`], or the label from a [`Window`]'s costs.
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
    fn room(self, undecided: usize) -> usize {
        match self {
            Self::Cells(most) => most.get() - undecided,
            Self::Unlimited => usize::MAX,
        }
    }
}

/// Appends segments that were found newest first.
fn append_reversed<L>(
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
