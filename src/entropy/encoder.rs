//! The encoding side of the range coder.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use super::chance::{BIT, Chance, log2};
use super::side::sealed::Sealed;
use super::side::{Interval, Side, Starved, WORD_BITS, share, split, word_share};

/// A range encoder that appends to a vector.
///
/// To stream, [`suspend`](Self::suspend) it, send and remove the first
/// [`final_len`](Interval::final_len) bytes, and [`resume`](Self::resume) it on the rest.
#[derive(Debug)]
pub struct Encoder<'a> {
    interval: Interval,
    wire: &'a mut Vec<u8>,
}

impl<'a> Encoder<'a> {
    /// Starts a code after whatever `wire` holds.
    pub fn new(wire: &'a mut Vec<u8>) -> Self {
        Self::resume(Interval::FULL, wire)
    }

    /// Goes on where [`suspend`](Self::suspend) left off.
    #[inline(always)]
    pub fn resume(interval: Interval, wire: &'a mut Vec<u8>) -> Self {
        Self { interval, wire }
    }

    /// Gives the vector back, and returns the state to go on from.
    #[inline(always)]
    pub fn suspend(self) -> Interval {
        self.interval
    }

    /// Writes the fewest bytes that let a decoder commit every step so far, whatever follows them.
    /// Further symbols start a fresh interval.
    pub fn pin(&mut self) {
        let len = self.interval.pin_len();
        self.raise(u64::MAX >> (8 * len));
        self.wire.extend_from_slice(&self.interval.low.to_be_bytes()[..len]);
        self.interval = Interval::FULL;
    }

    /// Ends the code with the fewest bytes that decode rightly if zeros follow them. Those that
    /// were written stay, and the vector is made `least` long if it is shorter.
    pub(crate) fn pin_before_zeros(mut self, least: usize) {
        let Interval { low, range } = self.interval;
        let gaps = (0..u64::BITS / 8).map(|kept| low.wrapping_neg() & u64::MAX >> (8 * kept));
        self.raise(gaps.filter(|&gap| gap < range).max().unwrap_or(0));
        let low = self.interval.low;
        let len = (u64::BITS - low.trailing_zeros()).div_ceil(u8::BITS) as usize;
        self.wire.extend_from_slice(&low.to_be_bytes()[..len]);
        self.wire.resize(self.wire.len().max(least), 0);
    }

    /// The length of the vector with the part of a byte that is still in the interval, in 65536ths
    /// of a bit. The difference of two readings is what the symbols between them cost.
    pub fn cost(&self) -> u64 {
        let held = u64::BITS * BIT - log2(self.interval.range);
        self.wire.len() as u64 * 8 * u64::from(BIT) + u64::from(held)
    }

    #[inline(always)]
    fn raise(&mut self, by: u64) {
        let carried;
        (self.interval.low, carried) = self.interval.low.overflowing_add(by);
        if carried {
            carry(self.wire);
        }
    }

    #[inline(always)]
    fn narrow(&mut self, (start, size): (u64, u64)) {
        self.raise(start);
        self.interval.range = size;
        if size >> WORD_BITS == 0 {
            let low = self.interval.low;
            self.wire.extend_from_slice(&((low >> WORD_BITS) as u32).to_be_bytes());
            self.interval = Interval { low: low << WORD_BITS, range: size << WORD_BITS };
        }
    }
}

#[cold]
fn carry(wire: &mut [u8]) {
    for byte in wire.iter_mut().rev() {
        *byte = byte.wrapping_add(1);
        if *byte != 0 {
            break;
        }
    }
}

impl Sealed for Encoder<'_> {}

impl Side for Encoder<'_> {
    const DECODES: bool = false;

    #[inline(always)]
    fn bit(&mut self, chance: Chance, bit: bool) -> bool {
        let (range, ones) = (self.interval.range, split(self.interval.range, chance));
        self.narrow((
            select_unpredictable(bit, 0, ones),
            select_unpredictable(bit, ones, range - ones),
        ));
        bit
    }

    #[inline(always)]
    fn bits(&mut self, count: u32, value: u32) -> u32 {
        debug_assert!(count <= WORD_BITS);
        let value = u64::from(value) & ((1 << count) - 1);
        self.narrow(share(self.interval.range, 1 << count, value, value + 1));
        value as u32
    }

    #[inline(always)]
    fn word(&mut self, value: u32) -> u32 {
        self.narrow(word_share(self.interval.range, value));
        value
    }

    #[inline(always)]
    fn peek(&self, _total: u32) -> u32 {
        0
    }

    #[inline(always)]
    fn take(&mut self, total: u32, from: u32, to: u32) {
        self.narrow(share(self.interval.range, total.into(), from.into(), to.into()));
    }

    #[inline(always)]
    fn commit(&mut self) -> Result<(), Starved> {
        Ok(())
    }
}
