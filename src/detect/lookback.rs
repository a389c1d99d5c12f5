//! The newest bytes, in one piece.

use alloc::vec::Vec;

use crate::model::CHUNK;
use crate::models::samples::Excerpt;

/// A chunk, and before it three of the widest frames.
const KEPT: usize = 4 * CHUNK;
/// The bytes move down only when they fill this.
const CAPACITY: usize = KEPT + 2 * CHUNK;

#[derive(Debug, Default)]
pub(crate) struct Lookback {
    bytes: Vec<u8>,
    end: u64,
}

impl Lookback {
    /// Appends `chunk`, and forgets the rest unless it ends at `position`.
    pub fn push(&mut self, chunk: &[u8], position: u64) {
        if position != self.end {
            self.bytes.clear();
        }
        if self.bytes.len() + chunk.len() > CAPACITY {
            self.bytes.drain(..self.bytes.len() + chunk.len() - KEPT);
        }
        self.bytes.extend_from_slice(chunk);
        self.end = position + chunk.len() as u64;
    }

    /// The last `len` bytes, or as many as there are.
    pub fn last(&self, len: usize) -> Excerpt<'_> {
        let bytes = &self.bytes[self.bytes.len().saturating_sub(KEPT)..];
        let position = self.end - bytes.len() as u64;
        Excerpt { bytes, position, from: bytes.len().saturating_sub(len) }
    }
}
