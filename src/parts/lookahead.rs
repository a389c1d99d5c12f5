//! A buffered reader that can look any distance ahead.

use alloc::vec::Vec;
use core::fmt;
use std::io::{self, ErrorKind, Read};

/// The least room that a read is given: enough to make a system call's cost small.
const READ_SIZE: usize = 128 << 10;

pub(super) struct Lookahead<R> {
    pub inner: R,
    buffer: Vec<u8>,
    /// What of the buffer was read and not yet consumed.
    start: usize,
    end: usize,
    /// The bytes that were consumed.
    position: u64,
    has_ended: bool,
}

impl<R> Lookahead<R> {
    pub fn new(inner: R) -> Self {
        Self { inner, buffer: Vec::new(), start: 0, end: 0, position: 0, has_ended: false }
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    pub fn consume(&mut self, len: usize) {
        debug_assert!(len <= self.end - self.start);
        self.start += len;
        self.position += len as u64;
    }
}

impl<R: Read> Lookahead<R> {
    /// At least `len` bytes, or all that are left. The buffer grows only as they arrive. After an
    /// error nothing is lost, and the call may be repeated.
    pub fn fill(&mut self, len: usize) -> io::Result<&[u8]> {
        while self.end - self.start < len && !self.has_ended {
            // No more is moved than was consumed, so the time stays linear.
            if self.start >= self.end - self.start {
                self.buffer.copy_within(self.start..self.end, 0);
                (self.start, self.end) = (0, self.end - self.start);
            }
            self.buffer.resize(self.buffer.len().max(self.end + READ_SIZE), 0);
            match self.inner.read(&mut self.buffer[self.end..][..READ_SIZE]) {
                Ok(0) => self.has_ended = true,
                Ok(read) => self.end += read,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(self.buffered())
    }
}

impl<R> fmt::Debug for Lookahead<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lookahead").field("position", &self.position).finish_non_exhaustive()
    }
}
