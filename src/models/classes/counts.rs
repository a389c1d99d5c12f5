//! Adaptive counts of a byte, a nibble at a time.

use fearless_simd::{prelude::*, u16x16};

use crate::entropy::{Side, log2};

/// The values of a nibble.
const NIBBLE: usize = 16;
/// What one occurrence adds to a count. A value that was never seen holds 1, a sixteenth of that.
const STEP: u16 = 16;
/// The most that training adds to a nibble's counts: the weight of 1024 occurrences. A stream that
/// differs from the samples soon outweighs it, and one that is like them loses about 0.003 bit a
/// nibble to the noise of learning.
const MOST_TRAINED: u32 = 1 << 14;

/// How often each byte followed the contexts of one class in training.
pub(crate) type Occurrences = [u16; 256];

/// What learning each value adds to the running sums.
const INCREMENTS: [[u16; NIBBLE]; NIBBLE] = {
    let mut increments = [[0; NIBBLE]; NIBBLE];
    let mut at = 0;
    while at < NIBBLE * NIBBLE {
        let (value, lane) = (at / NIBBLE, at % NIBBLE);
        increments[value][lane] = if lane >= value { STEP } else { 0 };
        at += 1;
    }
    increments
};

/// The running sums of sixteen counts, each at least 1. The last is the total.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
struct NibbleCounts([u16; NIBBLE]);

impl NibbleCounts {
    fn trained(occurrences: [u32; NIBBLE]) -> Self {
        let total: u32 = occurrences.iter().sum();
        let weight = (total * u32::from(STEP)).min(MOST_TRAINED);
        let mut sum = 0;
        Self(occurrences.map(|seen| {
            sum += 1 + (u64::from(seen) * u64::from(weight) / u64::from(total.max(1))) as u16;
            sum
        }))
    }

    #[inline(always)]
    fn total(&self) -> u16 {
        self.0[NIBBLE - 1]
    }

    /// The part of the total that `value` owns.
    #[inline(always)]
    fn share(&self, value: usize) -> (u32, u32) {
        let below = self.0[value.wrapping_sub(1) % NIBBLE] * u16::from(value > 0);
        (below.into(), self.0[value % NIBBLE].into())
    }

    fn cost(&self, value: usize) -> u32 {
        let (from, to) = self.share(value);
        log2(self.total().into()) - log2((to - from).into())
    }

    #[inline(always)]
    fn read<S: Simd, C: Side>(&self, simd: S, side: &mut C, mut value: usize) -> usize {
        let total = self.total().into();
        if C::DECODES {
            let at = u16x16::splat(simd, side.peek(total) as u16);
            value = u16x16::simd_from(simd, self.0).simd_le(at).to_bitmask().count_ones() as usize;
        }
        let (from, to) = self.share(value);
        side.take(total, from, to);
        value % NIBBLE
    }

    #[inline(always)]
    fn learn<S: Simd>(&mut self, simd: S, value: usize) {
        if self.total() > u16::MAX - STEP {
            self.halve();
        }
        self.0 = *(u16x16::simd_from(simd, self.0) + u16x16::simd_from(simd, INCREMENTS[value]));
    }

    /// Halves every count, rounding up.
    #[cold]
    fn halve(&mut self) {
        let (mut old, mut new) = (0, 0);
        for sum in &mut self.0 {
            new += (*sum - old).div_ceil(2);
            old = core::mem::replace(sum, new);
        }
    }
}

/// The counts of one class: of the high nibble, and of the low nibble after each high one.
#[derive(Clone, Debug)]
pub(super) struct ByteCounts {
    high: NibbleCounts,
    low: [NibbleCounts; NIBBLE],
}

impl ByteCounts {
    /// What the format charges for one class.
    pub const FOOTPRINT: usize = (1 + NIBBLE) * NIBBLE * 2;

    pub fn trained(occurrences: &Occurrences) -> Self {
        let rows: [[u32; NIBBLE]; NIBBLE] = core::array::from_fn(|high| {
            core::array::from_fn(|low| occurrences[high * NIBBLE + low].into())
        });
        Self {
            high: NibbleCounts::trained(rows.map(|row| row.iter().sum())),
            low: rows.map(NibbleCounts::trained),
        }
    }

    /// What coding `byte` costs, in 65536ths of a bit.
    pub fn cost(&self, byte: u8) -> u32 {
        let (high, low) = nibbles(byte);
        self.high.cost(high) + self.low[high].cost(low)
    }

    #[inline(always)]
    pub fn read(&self, simd: impl Simd, side: &mut impl Side, byte: u8) -> u8 {
        let (high, low) = nibbles(byte);
        let high = self.high.read(simd, side, high);
        (high * NIBBLE + self.low[high].read(simd, side, low)) as u8
    }

    #[inline(always)]
    pub fn learn(&mut self, simd: impl Simd, byte: u8) {
        let (high, low) = nibbles(byte);
        self.high.learn(simd, high);
        self.low[high].learn(simd, low);
    }
}

#[inline(always)]
fn nibbles(byte: u8) -> (usize, usize) {
    (usize::from(byte) / NIBBLE, usize::from(byte) % NIBBLE)
}
