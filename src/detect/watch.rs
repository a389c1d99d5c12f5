//! Noticing where the content stops fitting its shape, from a glance at each chunk.
//!
//! It is a cumulative sum test: each misfit adds to the evidence, and each fit takes one away.

use super::{rows, survey};
use crate::model::{Budget, CHUNK, Character, Chunk, LEAST_JUDGED};

/// The bytes of a glance.
const PIECE: usize = LEAST_JUDGED;
/// What plain text adds, what rows that are unlike add, and how much is reported. Half of all
/// pieces of a signal seem to have rows.
const PLAIN: u32 = 3;
const UNLIKE: u32 = 2;
const ENOUGH: u32 = 9;
/// Bytes that differ from those above by less than this, on average, fit whatever lies aside.
const NEAR: u32 = 2;

#[derive(Debug)]
pub(crate) struct Watch {
    /// The length of the rows that the content must have, if no header vouches for them.
    row: Option<usize>,
    /// Where the glances started, and where the last one ended.
    start: u64,
    seen: u64,
    /// The evidence, and where it began to gather.
    evidence: u32,
    since: u64,
}

impl Watch {
    pub fn new(start: u64, row: Option<usize>) -> Self {
        Self { row, start, seen: start, evidence: 0, since: start }
    }

    /// Moves on to `position`, past content that is not to be watched.
    pub fn skip_to(&mut self, position: u64) {
        *self = Self::new(position.max(self.seen), self.row);
    }

    /// Looks at the content before `end`, and says where it stops fitting, if it does.
    #[inline]
    pub fn misfit(&mut self, end: Chunk<'_>, budget: &mut Budget) -> Option<u64> {
        while self.evidence < ENOUGH && self.seen + CHUNK as u64 <= end.position {
            self.glance(end, budget);
        }
        (self.evidence >= ENOUGH).then_some(self.since)
    }

    fn glance(&mut self, end: Chunk<'_>, budget: &mut Budget) {
        let chunk = self.seen;
        self.seen += CHUNK as u64;
        let added = self.against(end, self.seen - PIECE as u64, budget);
        if added > 0 && self.evidence == 0 {
            let starts = (0..CHUNK / PIECE).rev().map(|piece| chunk + (piece * PIECE) as u64);
            let misfits = starts.take_while(|&start| self.against(end, start, budget) > 0);
            self.since = misfits.last().unwrap_or(chunk);
        }
        self.evidence =
            if added > 0 { self.evidence + added } else { self.evidence.saturating_sub(1) };
    }

    /// The evidence that the piece at `start` gives against the shape.
    fn against(&self, end: Chunk<'_>, start: u64, budget: &mut Budget) -> u32 {
        let piece = |lag: usize| {
            let mut bytes = [0; PIECE];
            end.copy_earlier((end.position - start) as usize + lag, &mut bytes);
            bytes
        };
        let new = piece(0);
        if survey::character(&new, budget) == Character::Plain {
            return PLAIN;
        }
        let Some(row) = self.row.filter(|&row| start >= self.start + row as u64) else { return 0 };
        let [above, aside] = [row, rows::askew(row)].map(|lag| rows::distance(&new, &piece(lag)));
        if above < NEAR * PIECE as u32 || rows::stands_out(above, aside) { 0 } else { UNLIKE }
    }
}
