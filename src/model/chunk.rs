//! The content that the encoder has taken but not yet coded.

use alloc::vec::Vec;

use super::history::History;

#[derive(Debug, Default)]
pub(crate) struct Held {
    bytes: Vec<u8>,
    /// How many of `bytes` are coded. They are dropped when more is taken.
    skipped: usize,
    /// The position of the first byte that is not coded.
    start: u64,
}

impl Held {
    pub fn start(&self) -> u64 {
        self.start
    }

    pub fn end(&self) -> u64 {
        self.start + (self.bytes.len() - self.skipped) as u64
    }

    /// The bytes from `position` on.
    pub fn from(&self, position: u64) -> &[u8] {
        &self.bytes[self.skipped + (position - self.start) as usize..]
    }

    pub fn extend(&mut self, input: &[u8]) {
        self.bytes.drain(..core::mem::take(&mut self.skipped));
        self.bytes.extend_from_slice(input);
    }

    /// Moves on to `position`, past content that went by elsewhere. Nothing may be held.
    pub fn skip_to(&mut self, position: u64) {
        debug_assert_eq!(self.start, self.end());
        self.start = position;
    }

    pub fn release(&mut self, len: usize) {
        (self.skipped, self.start) = (self.skipped + len, self.start + len as u64);
    }
}

/// Up to 2 KiB of content that an [`Estimator`](super::Estimator) is to price, and what came before.
#[derive(Clone, Copy, Debug)]
pub struct Chunk<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) position: u64,
    held: &'a Held,
    /// It ends where `held` starts.
    pub(crate) history: &'a History,
}

impl<'a> Chunk<'a> {
    /// The content; at least one byte.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    pub(crate) fn new(held: &'a Held, history: &'a History, position: u64, len: usize) -> Self {
        Self { bytes: &held.from(position)[..len], position, held, history }
    }

    /// An empty chunk at `position`, which is held.
    pub(crate) fn moved_to(self, position: u64) -> Self {
        Self::new(self.held, self.history, position, 0)
    }

    /// The greatest distance at which the chunk's first byte could be repeated.
    pub(crate) fn reach(&self) -> usize {
        self.position.min(self.history.reach() as u64) as usize
    }

    /// Fills `into` from `distance` before the chunk, at most [`reach`](Self::reach). The bytes may
    /// run on into the chunk, but not past it.
    pub(crate) fn copy_earlier(&self, distance: usize, into: &mut [u8]) {
        let from = self.position - distance as u64;
        let coded = self.held.start.saturating_sub(from);
        let (old, new) = into.split_at_mut(into.len().min(coded as usize));
        self.history.copy(self.history.end() - coded, old);
        new.copy_from_slice(&self.held.from(from + coded)[..new.len()]);
    }

    /// The `N` bytes before the chunk, with zeros before the start of the content.
    pub fn before<const N: usize>(&self) -> [u8; N] {
        let (mut bytes, known) = ([0; N], N.min(self.reach()));
        self.copy_earlier(known, &mut bytes[N - known..]);
        bytes
    }
}
