//! A longer stretch of the content in one piece, and the part of it that tells most.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::survey;
use crate::model::{Budget, CHUNK, Character, Chunk};
use crate::models::samples::Excerpt;

/// A lag that every size of sample and of pixel divides.
pub(super) const COMMON_LAG: usize = 24;
/// Bytes that differ by more than this are simply unlike.
const UNLIKE: u8 = 15;

#[derive(Debug)]
pub(crate) struct Passage {
    pub bytes: Vec<u8>,
    pub position: u64,
    /// The chunk of `bytes` that changes most. That is where most of the wire goes.
    pub focus: Range<usize>,
    activity: u32,
}

impl Passage {
    /// The `len` bytes before `end`.
    pub fn before(end: Chunk<'_>, len: usize, budget: &mut Budget) -> Self {
        budget.spend(1000 + len / 4);
        let mut bytes = vec![0; len];
        end.copy_earlier(len, &mut bytes);
        // The first quarter is left for what the focus is predicted from.
        let ends = (len / 4 + CHUNK.min(len / 2)..=len).rev().step_by(CHUNK);
        let chunks = ends.map(|end| end.saturating_sub(CHUNK)..end);
        let (activity, focus) = chunks
            .map(|chunk| (activity(&bytes[chunk.clone()]), chunk))
            .max_by_key(|&(activity, _)| activity)
            .unwrap_or_default();
        Self { bytes, position: end.position - len as u64, focus, activity }
    }

    pub fn excerpt(&self) -> Excerpt<'_> {
        let bytes = &self.bytes[..self.focus.end];
        Excerpt { bytes, position: self.position, from: self.focus.start }
    }

    /// Whether it changes too little to tell one reading from another.
    pub fn is_blank(&self) -> bool {
        (self.activity as usize) < CHUNK / 8
    }

    pub fn is_plain(&self, budget: &mut Budget) -> bool {
        survey::character(self.excerpt().judged(), budget) == Character::Plain
    }
}

fn activity(bytes: &[u8]) -> u32 {
    let pairs = bytes.iter().zip(bytes.get(COMMON_LAG..).unwrap_or_default());
    pairs.map(|(old, new)| old.abs_diff(*new).min(UNLIKE) as u16).sum::<u16>().into()
}
