//! The levels of probability that forward models send, and the distributions that follow from it.

use crate::entropy::{BIT, Side, log2};

/// The number of probabilities for the rarer bit.
const SKEWS: usize = 24;

/// The probability of the rarer bit at each skew, out of 2^32. Its log-odds are 0, 0.3, 0.6, 0.91,
/// 1.23, 1.57, 1.93, 2.31, 2.71, 3.13, 3.57, 4.03, 4.5, 5, 5.5, 6.05, 6.65, 7.3, 8, 8.8, 9.7, 10.8,
/// 12.2 and 14.5: close together where a step costs most, and far enough out for exact repeats.
const RARE: [u32; SKEWS] = [
    2147483648, 1827755473, 1521894576, 1232654915, 971441826, 739663770, 544389596, 387827578,
    267945191, 179901607, 117616867, 75006967, 47188559, 28745576, 17481108, 10103118, 5550600,
    2899458, 1440318, 647296, 263194, 87613, 21606, 2166,
];

/// From this skew on there is less than one rare bit a byte, so a step codes a gap, not a byte.
const FIRST_SPARSE: usize = 7;

const ONE: u64 = 1 << 32;
pub(super) const TOTAL: u32 = 1 << 24;
pub(super) const SYMBOLS: usize = 256;
/// The range is cut into so many buckets to find a symbol quickly.
const BUCKETS: usize = 2048;
const BUCKET: u32 = TOTAL / BUCKETS as u32;

/// A probability that can be sent: a skew, and which bit is the rarer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ProbabilityLevel(u8);

impl ProbabilityLevel {
    /// Skew 0 is even, so it has one level; the others have two.
    pub const COUNT: usize = 2 * SKEWS - 1;

    pub const fn numbered(number: usize) -> Option<Self> {
        if number < Self::COUNT { Some(Self(number as u8)) } else { None }
    }

    /// The level of `skew` at which ones are rare.
    pub const fn rare_ones(skew: usize) -> Self {
        assert!(skew < SKEWS);
        Self(2 * skew as u8)
    }

    /// The level of the same skew at which the other bit is rare.
    pub const fn mirrored(self) -> Self {
        Self(if self.0 % 2 == 1 { self.0 + 1 } else { self.0.saturating_sub(1) })
    }

    pub const fn number(self) -> usize {
        self.0 as usize
    }

    /// What a byte is XORed with to make ones the rarer bit.
    pub(super) const fn flip(self) -> u8 {
        if self.0 % 2 == 1 { u8::MAX } else { 0 }
    }

    pub(super) fn distribution(self) -> &'static Distribution {
        &DISTRIBUTIONS[self.number().div_ceil(2)]
    }

    /// What a zero and a one cost, in units of [`BIT`].
    pub const fn costs(self) -> [u32; 2] {
        let rare = RARE[self.number().div_ceil(2)] as u64;
        let (rare, common) = (32 * BIT - log2(rare), 32 * BIT - log2(ONE - rare));
        if self.flip() == 0 { [common, rare] } else { [rare, common] }
    }
}

/// What the symbols of a distribution stand for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Unit {
    Bytes,
    /// The zeros before the next one, less `raw_bits` low bits that follow raw. They keep the mean
    /// symbol between 32 and 64, where a symbol is hardly ever too large for the alphabet.
    Gaps {
        raw_bits: u32,
    },
}

/// The fixed distribution of one skew.
#[derive(Debug)]
pub(super) struct Distribution {
    pub unit: Unit,
    pub below: [u32; SYMBOLS + 1],
    /// The symbol at the start of each bucket.
    first: [u8; BUCKETS],
}

static DISTRIBUTIONS: [Distribution; SKEWS] = {
    let mut all = [const {
        Distribution { unit: Unit::Bytes, below: [0; SYMBOLS + 1], first: [0; BUCKETS] }
    }; SKEWS];
    let mut skew = 0;
    while skew < SKEWS {
        all[skew].fill(skew);
        skew += 1;
    }
    all
};

impl Distribution {
    const fn fill(&mut self, skew: usize) {
        let (one, zero) = (RARE[skew] as u64, ONE - RARE[skew] as u64);
        let raw_bits = 26u32.saturating_sub(one.ilog2());
        if skew >= FIRST_SPARSE {
            self.unit = Unit::Gaps { raw_bits };
        }
        // The probability of 2^raw_bits zeros in a row.
        let (mut pass, mut squarings) = (zero, 0);
        while squarings < raw_bits {
            (pass, squarings) = ((pass * pass) >> 32, squarings + 1);
        }
        // Each symbol has one part, and its share of the others.
        let (mut rest, mut symbol) = (ONE, 0);
        while symbol < SYMBOLS {
            self.below[symbol] =
                (((ONE - rest) * (TOTAL as u64 - SYMBOLS as u64)) >> 32) as u32 + symbol as u32;
            let (mut byte, mut place) = (ONE, 0);
            while place < u8::BITS {
                (byte, place) = (
                    (byte * if place < symbol.count_ones() { one } else { zero }) >> 32,
                    place + 1,
                );
            }
            rest = if skew >= FIRST_SPARSE { (rest * pass) >> 32 } else { rest - byte };
            symbol += 1;
        }
        self.below[SYMBOLS] = TOTAL;
        let (mut bucket, mut symbol) = (0, 0);
        while bucket < BUCKETS {
            while self.below[symbol + 1] <= bucket as u32 * BUCKET {
                symbol += 1;
            }
            self.first[bucket] = symbol as u8;
            bucket += 1;
        }
    }

    /// The symbol that comes next: `given` when encoding.
    #[inline(always)]
    pub fn find<C: Side>(&self, side: &C, given: u8) -> usize {
        if !C::DECODES {
            return given.into();
        }
        let at = side.peek(TOTAL);
        let mut symbol = self.first[(at / BUCKET) as usize % BUCKETS];
        symbol += u8::from(self.below[usize::from(symbol) + 1] <= at);
        while self.below[usize::from(symbol) + 1] <= at {
            symbol += 1;
        }
        symbol.into()
    }

    #[inline(always)]
    pub fn byte(&self, side: &mut impl Side, given: u8) -> u8 {
        let symbol = self.find(side, given);
        side.take(TOTAL, self.below[symbol], self.below[symbol + 1]);
        symbol as u8
    }
}
