//! How much of a block is a long copy of earlier content. A price sees only what is near.

use crate::model::{Block, Budget, FarHint, FarIndex};
use crate::simd::vectorized;

/// The most cells that one block enters into the index, which lags after content of other kinds.
const MOST_CELLS: usize = 512;
/// So many bytes that equal those a frame earlier are a run, which is cheap under any model.
const RUN: usize = 32;
/// A copy's extent is found from one byte in so many, a number that divides no usual frame.
const STEP: usize = 61;

#[derive(Debug, Default)]
pub(super) struct Copies {
    index: FarIndex,
    /// How far back the copy lies that the last block ended in. A short block may get no hint.
    open: Option<u32>,
}

impl Copies {
    /// The percentage of `block` that is no such copy. Its frames or rows have `period` bytes.
    pub fn fresh_percent(&mut self, block: Block<'_>, period: usize, budget: &mut Budget) -> u32 {
        let (history, bytes) = (block.history, block.content());
        let repeats = |at: usize, distance: u64| {
            history.at((block.start() + at as u64).wrapping_sub(distance)) == bytes[at]
        };
        let cells = self.index.pending(history).min(MOST_CELLS);
        budget.spend(cells * FarIndex::CELL_WORK);
        let open = self.open.take().map(|distance| FarHint { position: block.start(), distance });
        let hints = (0..cells).filter_map(|_| vectorized!(simd => self.index.enter(simd, history)));
        let (mut free, mut copied) = (0, 0);
        for hint in open.into_iter().chain(hints).filter(|hint| hint.position >= block.start()) {
            let at = (hint.position - block.start()) as usize;
            if at < free || (at..bytes.len()).take(RUN).all(|at| repeats(at, period as u64)) {
                continue;
            }
            let is_copy = |&at: &usize| repeats(at, hint.distance.into());
            let ahead = (at..bytes.len()).step_by(STEP).take_while(is_copy).count();
            let behind = (free..at).rev().step_by(STEP).take_while(is_copy).count();
            copied += (ahead + behind).saturating_sub(1) * STEP;
            free = at + ahead * STEP;
            self.open = (free >= bytes.len()).then_some(hint.distance);
            budget.spend(2 * (ahead + behind));
        }
        100u32.saturating_sub((100 * copied / bytes.len()) as u32)
    }
}
