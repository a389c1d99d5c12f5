//! The four prefix codes, and what they expect before they have seen anything.

use super::sequence::{RECENT, head};
use crate::entropy::prefix::{AdaptiveCode, CodeTable, SYMBOLS, SymbolCounts};

/// So many bytes of content bring a refit as much nearer as one symbol does. Where matches are long,
/// symbols are few, and there is time to refit more often.
const BYTES_PER_SYMBOL: usize = 128;

/// One thing for each kind of symbol.
#[derive(Clone, Debug, Default)]
pub(super) struct Alphabets<T> {
    pub literals: T,
    pub heads: T,
    pub lengths: T,
    pub distances: T,
}

impl<T> Alphabets<T> {
    /// In the order of a long block.
    #[inline(always)]
    pub fn each_mut(&mut self) -> [&mut T; 4] {
        [&mut self.literals, &mut self.heads, &mut self.lengths, &mut self.distances]
    }

    #[inline(always)]
    pub fn each_ref(&self) -> Alphabets<&T> {
        let Self { literals, heads, lengths, distances } = self;
        Alphabets { literals, heads, lengths, distances }
    }

    pub fn map<U>(&self, mut make: impl FnMut(&T) -> U) -> Alphabets<U> {
        Alphabets {
            literals: make(&self.literals),
            heads: make(&self.heads),
            lengths: make(&self.lengths),
            distances: make(&self.distances),
        }
    }
}

/// The codes that live on from block to block.
pub(super) type LzCodes<T> = Alphabets<AdaptiveCode<T>>;

impl<T: CodeTable> LzCodes<T> {
    pub const START: Self = Self {
        literals: AdaptiveCode::new(PRIORS.literals),
        heads: AdaptiveCode::new(PRIORS.heads),
        lengths: AdaptiveCode::new(PRIORS.lengths),
        distances: AdaptiveCode::new(PRIORS.distances),
    };

    #[inline(always)]
    pub fn refresh(&mut self) {
        self.each_mut().into_iter().for_each(AdaptiveCode::refresh);
    }

    /// Ends a short block of `len` bytes, which had so many symbols.
    #[inline(always)]
    pub fn advance(&mut self, counted: &Alphabets<usize>, len: usize) {
        let bonus = len / BYTES_PER_SYMBOL;
        self.literals.advance(counted.literals + bonus);
        self.heads.advance(counted.heads + bonus);
        self.lengths.advance(counted.lengths + bonus);
        self.distances.advance(counted.distances + bonus);
    }
}

/// Counts from ranges of symbols, each a first, a last and a count. A later range overrides.
const fn prior(ranges: &[(u8, u8, u32)]) -> SymbolCounts {
    let (mut counts, mut index) = ([0; SYMBOLS], 0);
    while index < ranges.len() {
        let (first, last, count) = ranges[index];
        let mut symbol = first as usize;
        while symbol <= last as usize {
            counts[symbol] = count;
            symbol += 1;
        }
        index += 1;
    }
    counts
}

/// Text, short runs, short matches and distances under 128 KiB.
pub(super) const PRIORS: Alphabets<SymbolCounts> = Alphabets {
    literals: prior(&[(0, 0, 6), (1, 126, 1), (b' ', b' ', 6), (b'0', b'9', 6), (b'a', b'z', 4)]),
    heads: prior(&[
        (head(0, 0), head(8, 0), 2),
        (head(0, RECENT), head(15, RECENT), 1),
        (head(0, RECENT), head(4, RECENT), 4),
    ]),
    lengths: prior(&[(0, 47, 1), (1, 24, 2), (1, 8, 4)]),
    distances: prior(&[(8, 63, 1), (16, 39, 2)]),
};

/// How a long block codes one of its arrays, in two bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ArrayMode {
    /// With the code as it stands.
    Kept = 0,
    /// With a code that is sent first, and that replaces the old one.
    Sent = 1,
    /// As plain bytes.
    Plain = 2,
}

impl ArrayMode {
    pub const BITS: u32 = 2;

    pub fn from_bits(bits: u32) -> Option<Self> {
        [Self::Kept, Self::Sent, Self::Plain].get(bits as usize).copied()
    }
}
