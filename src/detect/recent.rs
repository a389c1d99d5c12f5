//! The newest bytes, in one piece.

use alloc::vec::Vec;

use super::detector::CHUNK;

/// A chunk, and before it three of the widest frames.
const KEPT: usize = 4 * CHUNK;
/// The bytes move down only when they fill this.
const CAPACITY: usize = KEPT + 2 * CHUNK;

#[derive(Debug, Default)]
pub(crate) struct Recent {
    bytes: Vec<u8>,
    end: u64,
}

/// Bytes to judge, with those that came before them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block<'a> {
    pub bytes: &'a [u8],
    /// The position of `bytes` in the content.
    pub position: u64,
    /// Where in `bytes` the part to judge starts. It is at most a chunk.
    pub from: usize,
}

impl Recent {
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
    pub fn last(&self, len: usize) -> Block<'_> {
        let bytes = &self.bytes[self.bytes.len().saturating_sub(KEPT)..];
        let position = self.end - bytes.len() as u64;
        Block { bytes, position, from: bytes.len().saturating_sub(len) }
    }
}

impl<'a> Block<'a> {
    /// The part to judge.
    pub fn judged(&self) -> &'a [u8] {
        &self.bytes[self.from..]
    }

    /// The position of the part to judge.
    pub fn start(&self) -> u64 {
        self.position + self.from as u64
    }

    /// The length of the part to judge.
    pub fn len(&self) -> usize {
        self.bytes.len() - self.from
    }

    /// The first index from `least` on whose position is `origin`, modulo `period`.
    pub fn align(&self, least: usize, origin: u64, period: usize) -> usize {
        let period = period as u64;
        let past = (self.position + least as u64) % period;
        least + ((origin % period + period - past) % period) as usize
    }
}
