//! Bytes between the core and a transport.

use alloc::vec::Vec;
use core::fmt;

/// The size of the buffers of `std` and tokio.
const CAPACITY: usize = 8 << 10;

/// A buffer that is allocated at its first use, and refilled from its start once it is empty.
#[derive(Default)]
pub(in crate::io) struct Buffer {
    bytes: Vec<u8>,
    start: usize,
    end: usize,
}

impl Buffer {
    pub fn filled(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    pub fn is_empty(&self) -> bool {
        self.start == self.end
    }

    pub fn is_full(&self) -> bool {
        self.end == CAPACITY
    }

    pub fn spare(&mut self) -> &mut [u8] {
        self.bytes.resize(CAPACITY, 0);
        &mut self.bytes[self.end..]
    }

    /// Notes that `len` bytes of [`spare`](Self::spare) were written.
    pub fn fill(&mut self, len: usize) {
        self.end += len.min(CAPACITY - self.end);
    }

    pub fn consume(&mut self, len: usize) {
        self.start += len.min(self.end - self.start);
        if self.is_empty() {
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
