//! Bytes between the core and a transport.

use alloc::vec::Vec;
use core::fmt;

/// At first, the size of the buffers of `std` and tokio. Each time that it is filled to the end, it
/// doubles, up to half a pipe's buffer: a bulk transfer then takes fewer system calls.
const FIRST_CAPACITY: usize = 8 << 10;
const MOST_CAPACITY: usize = 32 << 10;

/// A buffer that is allocated at its first use, and refilled from its start once it is empty.
#[derive(Default)]
pub(in crate::io) struct Buffer {
    bytes: Vec<u8>,
    doublings: u32,
    start: usize,
    end: usize,
}

impl Buffer {
    fn capacity(&self) -> usize {
        FIRST_CAPACITY << self.doublings
    }

    pub fn filled(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    pub fn is_empty(&self) -> bool {
        self.start == self.end
    }

    pub fn is_full(&self) -> bool {
        self.end == self.capacity()
    }

    pub fn spare(&mut self) -> &mut [u8] {
        self.bytes.resize(self.capacity(), 0);
        &mut self.bytes[self.end..]
    }

    /// Notes that `len` bytes of [`spare`](Self::spare) were written.
    pub fn fill(&mut self, len: usize) {
        self.end += len.min(self.capacity() - self.end);
    }

    pub fn consume(&mut self, len: usize) {
        self.start += len.min(self.end - self.start);
        if self.is_empty() {
            self.doublings += u32::from(self.is_full() && self.capacity() < MOST_CAPACITY);
            (self.start, self.end) = (0, 0);
        }
    }

    /// Moves as many bytes as fit to `output`, and says how many.
    pub fn move_to(&mut self, output: &mut [u8]) -> usize {
        let len = self.filled().len().min(output.len());
        output[..len].copy_from_slice(&self.filled()[..len]);
        self.consume(len);
        len
    }
}

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.filled().len())
    }
}
