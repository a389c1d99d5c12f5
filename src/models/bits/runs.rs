//! `runs`: the lengths of runs of equal bits, under one adaptive distribution for each colour.

use fearless_simd::{i32x8, prelude::*};

use super::mapping::Mapping;
use super::walk::{Gap, GapCursor, Gaps};
use crate::entropy::{Chance, Side, Starved};
use crate::model::{Coder, Entry, Halt, History, Setup, Span, SymbolModel};

const TOTAL: u32 = 1 << 24;
pub(crate) const CLASSES: usize = 32;
/// The class of runs of one bit. In sparse data that is every other run, so a flag comes first.
pub(crate) const SINGLE: usize = 0;
/// The class that means "to the end of the span".
const TO_END: usize = CLASSES - 1;
/// The class of all lengths from 2^19 up, whose raw bits can cover the longest span.
const LONGEST: usize = TO_END - 1;

/// What a run adds to the weight of its class. A class starts with a quarter of that.
const RUN_WEIGHT: u32 = 64;
/// The weights lose an eighth whenever they add up to more, so they remember about 768 runs.
const MOST_WEIGHT: u32 = 768 * RUN_WEIGHT;
/// The most runs between two times that the distribution follows the weights.
const LONGEST_PERIOD: u32 = 48;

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

/// The class of each length below 1024.
const SHORT_CLASSES: [u8; 1024] = {
    let (mut classes, mut len, mut class) = ([0; 1024], 1, 0);
    while len < classes.len() {
        class += (len as u32 == RANGES[class + 1].0) as usize;
        (classes[len], len) = (class as u8, len + 1);
    }
    classes
};

/// The class of a length above zero.
#[inline(always)]
pub(crate) fn classify(len: usize) -> usize {
    match SHORT_CLASSES.get(len) {
        Some(&class) => usize::from(class) % CLASSES,
        None => (usize::from(SHORT_CLASSES[1023]) + len.ilog2() as usize - 9).min(LONGEST),
    }
}

/// How many raw bits follow a class.
pub(crate) fn raw_bits(class: usize) -> u32 {
    RANGES.get(class).map_or(0, |&(_, raw_bits)| raw_bits)
}

/// An adaptive distribution over the classes of lengths. Counting is quick, so the distribution
/// follows the counts only now and then.
#[derive(Clone, Debug)]
#[repr(C, align(32))]
struct Lengths {
    /// The distribution of the classes above `SINGLE`.
    below: [i32; CLASSES + 1],
    single: Chance,
    weights: [u32; CLASSES],
    period: u32,
    countdown: u32,
}

impl Lengths {
    fn new() -> Self {
        let weights = [RUN_WEIGHT / 4; CLASSES];
        let mut lengths =
            Self { below: [0; _], single: Chance::EVEN, weights, period: 0, countdown: 0 };
        lengths.follow();
        lengths
    }

    #[inline(always)]
    fn find<S: Simd>(&self, simd: S, at: u32) -> usize {
        let mut passed = 0;
        for (v, below) in self.below.chunks_exact(8).enumerate() {
            passed |= i32x8::from_slice(simd, below).simd_gt(at as i32).to_bitmask() << (8 * v);
        }
        ((passed as u32).trailing_zeros() as usize - 1) % CLASSES
    }

    #[inline(always)]
    fn learn(&mut self, class: usize) {
        self.weights[class] += RUN_WEIGHT;
        self.countdown -= 1;
        if self.countdown == 0 {
            self.follow();
        }
    }

    /// No weight falls below 7, so each class keeps over a hundred parts of the total.
    #[cold]
    fn follow(&mut self) {
        let sum: u32 = self.weights.iter().sum();
        self.single = Chance::within(
            (u64::from(TOTAL) * u64::from(self.weights[SINGLE]) / u64::from(sum)) as u32,
        );
        let (unit, mut below) = ((TOTAL << 7) / (sum - self.weights[SINGLE]), 0);
        for class in SINGLE + 1..CLASSES {
            self.below[class] = (below >> 7) as i32;
            below += self.weights[class] * unit;
        }
        self.below[CLASSES] = TOTAL as i32;
        if sum > MOST_WEIGHT {
            self.weights.iter_mut().for_each(|weight| *weight -= *weight / 8);
        }
        self.period = (self.period + 1).min(LONGEST_PERIOD);
        self.countdown = self.period;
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
        if side.bit(lengths.single, zeros == 0) {
            side.commit()?;
            lengths.learn(SINGLE);
            self.colour ^= 1;
            return Ok(Gap::OneAfter(0));
        }
        let class = match C::DECODES {
            true => lengths.find(simd, side.peek(TOTAL)),
            false if zeros < left => classify(zeros + 1),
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
        lengths.learn(class);
        self.colour ^= 1;
        Ok(gap)
    }
}

pub(crate) struct Runs {
    colours: Colours,
    walk: GapCursor,
}

impl SymbolModel for Runs {
    fn footprint(_: &Setup<'_>) -> Option<usize> {
        Some(0)
    }

    fn new(_: &Setup<'_>) -> Self {
        Self {
            colours: Colours { lengths: [Lengths::new(), Lengths::new()], colour: 0 },
            walk: GapCursor::default(),
        }
    }

    fn begin(&mut self, _: Entry, history: &History) {
        self.colours.colour = usize::from(history.back(1) & 1);
    }

    #[inline(always)]
    fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
        let (simd, side) = C::split(side);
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
            let (least, raw_bits) = RANGES[classify(len)];
            assert!((least..least + (1 << raw_bits)).contains(&(len as u32)), "{len}");
        }
    }
}
