//! `runs`: the lengths of runs of equal bits, under one adaptive distribution for each colour.

use fearless_simd::{i32x8, prelude::*};

use super::mapping::Mapping;
use super::walk::{Gap, Gaps, Walk};
use crate::coder::{Side, Starved};
use crate::model::{Entry, Halt, History, Rules, Setup, Span};

const TOTAL: u32 = 1 << 24;
const CLASSES: usize = 32;
/// The class that means "to the end of the span".
const TO_END: usize = CLASSES - 1;
/// The class of all lengths from 2^19 up, whose raw bits can cover the longest span.
const LONGEST: usize = TO_END - 1;
/// The parts of the total that a class keeps however rare it is.
const FLOOR: i32 = 16;
/// A distribution moves by `2^-floor(log2 seen)` of its distance: an eighth at first, 1/512 at last.
const FIRST_SEEN: u32 = 8;
const MOST_SEEN: u32 = 512;

/// Each class's least length and its raw bits: 1 to 7 exactly, then half octaves up to 1023, then
/// octaves.
const RANGES: [(u32, u32); TO_END] = {
    let (mut ranges, mut class, mut least) = ([(0, 0); TO_END], 0, 1u32);
    while class < TO_END {
        let raw_bits = match least {
            ..8 => 0,
            8..1024 => least.ilog2() - 1,
            _ => least.ilog2(),
        };
        ranges[class] = (least, if class == LONGEST { 23 } else { raw_bits });
        (class, least) = (class + 1, least + (1 << raw_bits));
    }
    ranges
};

/// The class of a length above zero, and how many raw bits follow it.
#[inline(always)]
pub(crate) fn classify(len: usize) -> (usize, u32) {
    let log = (len | 4).ilog2() as usize;
    let short = if log < 3 { len - 1 } else { 2 * log - 1 + (len >> (log - 1)) };
    let class = if log < 10 { short } else { log + 11 }.min(LONGEST);
    (class, RANGES[class].1)
}

/// An adaptive distribution over the classes of lengths.
#[derive(Clone, Debug)]
#[repr(C, align(32))]
pub(crate) struct Lengths {
    below: [i32; CLASSES + 1],
    seen: u32,
}

impl Lengths {
    pub fn new() -> Self {
        Self {
            below: core::array::from_fn(|class| (TOTAL as usize / CLASSES * class) as i32),
            seen: FIRST_SEEN,
        }
    }

    /// The parts of 2^24 that `class` has.
    #[inline(always)]
    pub fn parts(&self, class: usize) -> u32 {
        (self.below[class + 1] - self.below[class]) as u32
    }

    #[inline(always)]
    fn find<S: Simd>(&self, simd: S, at: u32) -> usize {
        let mut passed = 0;
        for (v, below) in self.below.chunks_exact(8).enumerate() {
            passed |= i32x8::from_slice(simd, below).simd_gt(at as i32).to_bitmask() << (8 * v);
        }
        ((passed as u32).trailing_zeros() as usize - 1) % CLASSES
    }

    /// Moves towards the distribution in which `class` has all but the others' floors. Rounding
    /// down keeps the order and never takes a class under its floor.
    #[inline(always)]
    pub fn learn<S: Simd>(&mut self, simd: S, class: usize) {
        self.seen += u32::from(self.seen < MOST_SEEN);
        let shift = self.seen.ilog2();
        for (v, lanes) in self.below.chunks_exact_mut(8).enumerate() {
            let index = i32x8::from_fn(simd, |lane| (8 * v + lane) as i32);
            let above =
                index.simd_gt(class as i32).to_vector() & (TOTAL as i32 - FLOOR * CLASSES as i32);
            let below = i32x8::from_slice(simd, lanes);
            (below + ((index * FLOOR + above - below) >> shift)).store_slice(lanes);
        }
    }
}

struct Colours {
    lengths: [Lengths; 2],
    /// The bit that the next run repeats.
    colour: usize,
}

impl Gaps for Colours {
    /// In the string of edges, a run is the zeros before a one, and that one.
    #[inline(always)]
    fn step<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        zeros: usize,
        left: usize,
    ) -> Result<Gap, Starved> {
        let lengths = &mut self.lengths[self.colour % 2];
        let class = match C::DECODES {
            true => lengths.find(simd, side.peek(TOTAL)),
            false if zeros < left => classify(zeros + 1).0,
            false => TO_END,
        };
        side.take(TOTAL, lengths.below[class] as u32, lengths.below[class + 1] as u32);
        let gap = match RANGES.get(class) {
            Some(&(least, raw_bits)) => Gap::OneAfter(
                (least - 1 + side.bits(raw_bits, (zeros as u32 + 1).wrapping_sub(least))) as usize,
            ),
            None => Gap::Zeros(left),
        };
        side.commit()?;
        lengths.learn(simd, class);
        self.colour ^= 1;
        Ok(gap)
    }
}

pub(crate) struct Runs {
    colours: Colours,
    walk: Walk,
}

impl Rules for Runs {
    fn footprint(_: &Setup<'_>) -> Option<usize> {
        Some(0)
    }

    fn new(_: &Setup<'_>) -> Self {
        Self {
            colours: Colours { lengths: [Lengths::new(), Lengths::new()], colour: 0 },
            walk: Walk::default(),
        }
    }

    fn begin(&mut self, _: Entry, history: &History) {
        self.colours.colour = usize::from(history.back(1) & 1);
    }

    #[inline(always)]
    fn code<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        loop {
            self.walk.gaps(simd, side, span, Mapping::Edges, &mut self.colours)?;
            if span.is_paused() {
                return Ok(());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_length_lies_in_its_class() {
        for len in (1..3000).chain((12..24).flat_map(|log| [(1 << log) - 1, 1 << log])) {
            let (least, raw_bits) = RANGES[classify(len).0];
            assert!((least..least + (1 << raw_bits)).contains(&(len as u32)), "{len}");
        }
    }
}
