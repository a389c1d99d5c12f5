//! The linear search, for a number of states that is known when compiling.

use alloc::vec;

use super::delay::{Delay, Segment};
use super::viterbi::{BANK, BARRED, Viterbi};

/// The cells that are padded to whole banks at once.
const BATCH: usize = 64;

/// The linear search. A path pays for each cell in its state, and for each entry into a state.
///
/// Because what an entry costs does not depend on the state before it, every entry comes from the
/// best path so far, and one survivor for each state is enough to find the optimum.
///
/// Costs are 16 bits wide, in any unit. A state whose entry cost and cell cost add up to
/// [`BARRED`] may be barred from that cell, so each cell needs a state for which they do not.
///
/// ```
/// use switchback::segment::{Delay, Trellis};
///
/// let mut search = Trellis::new([5, 5], Delay::Unlimited);
/// search.extend(&[[1, 9], [1, 9], [3, 1], [1, 9], [9, 1], [9, 1]]);
/// search.finish();
/// let found: Vec<_> = std::iter::from_fn(|| search.pop()).map(|s| (s.cells, s.label)).collect();
/// assert_eq!(found, [(0..4, 0), (4..6, 1)]);
/// ```
#[derive(Clone, Debug)]
pub struct Trellis<const STATES: usize>(Viterbi);

impl<const STATES: usize> Trellis<STATES> {
    /// A search in which entering each state costs `entry`. There must be at least one state.
    pub fn new(entry: [u16; STATES], delay: Delay) -> Self {
        const { assert!(STATES >= 1) };
        Self(Viterbi::new(&entry, delay))
    }

    /// Adds cells, each as its cost in every state.
    pub fn extend(&mut self, cells: &[[u16; STATES]]) {
        let banks = STATES.div_ceil(BANK);
        let mut padded = vec![[BARRED; BANK]; banks * cells.len().min(BATCH)];
        for batch in cells.chunks(BATCH) {
            for (to, cell) in padded.chunks_exact_mut(banks).zip(batch) {
                to.as_flattened_mut()[..STATES].copy_from_slice(cell);
            }
            self.0.extend(&padded[..banks * batch.len()]);
        }
    }

    /// Makes `state` pay its entry again before the next cell, as when its parameter has changed.
    ///
    /// # Panics
    /// If there is no such state.
    pub fn interrupt(&mut self, state: usize) {
        assert!(state < STATES, "there is no state {state}");
        self.0.interrupt(state);
    }

    /// Fixes every cell so far. More may follow.
    ///
    /// While the best path stays in its state, the other states keep what they have gained on it.
    /// So a better state wins in the end, even if it gains less than its entry between two calls.
    pub fn finish(&mut self) {
        self.0.finish();
    }

    /// Takes the oldest segment that is final.
    pub fn pop(&mut self) -> Option<Segment<usize>> {
        self.0.pop()
    }
}
