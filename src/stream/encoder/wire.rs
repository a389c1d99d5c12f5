//! The range coder, and the bytes that are written but not yet handed out.

use alloc::vec::Vec;

use crate::entropy::{self, BIT, Interval};

/// What a byte of wire costs.
pub(super) const BYTE_COST: u64 = (u8::BITS * BIT) as u64;

pub(super) struct Wire {
    pub interval: Interval,
    pub bytes: Vec<u8>,
    /// How many of `bytes` were handed out, and how many came before them all.
    sent: usize,
    dropped: u64,
}

impl Wire {
    pub fn new(header: Vec<u8>, interval: Interval) -> Self {
        Self { interval, bytes: header, sent: 0, dropped: 0 }
    }

    pub fn with<T>(&mut self, code: impl FnOnce(&mut entropy::Encoder<'_>) -> T) -> T {
        let mut side = entropy::Encoder::resume(self.interval, &mut self.bytes);
        let result = code(&mut side);
        self.interval = side.suspend();
        result
    }

    /// How many bytes are written.
    #[inline]
    pub fn offset(&self) -> u64 {
        self.dropped + self.bytes.len() as u64
    }

    /// The same with what is still in the coder, in units of [`BIT`] and modulo 2^64.
    pub fn cost(&mut self) -> u64 {
        self.dropped.wrapping_mul(BYTE_COST).wrapping_add(self.with(|side| side.cost()))
    }

    pub fn handed_out(&self) -> u64 {
        self.dropped + self.sent as u64
    }

    /// Moves the bytes that are final to `output`. Says how many, and whether that was all of them.
    #[inline]
    pub fn send(&mut self, output: &mut [u8]) -> (usize, bool) {
        let unsent = &self.bytes[self.sent..];
        if unsent.is_empty() {
            return (0, true);
        }
        let ready = self.interval.final_len(unsent);
        let len = ready.min(output.len());
        output[..len].copy_from_slice(&unsent[..len]);
        self.sent += len;
        if len == ready {
            self.bytes.drain(..self.sent);
            (self.dropped, self.sent) = (self.dropped + self.sent as u64, 0);
        }
        (len, len == ready)
    }
}
