//! Sequences, and the symbols and extra bits that stand for them.
//!
//! A sequence is a run of literals and then a match. Its *head* symbol tells the run and whether the
//! match repeats a recent distance. Its *length* symbol follows, and a *distance* symbol unless the
//! distance is a recent one. Large values share a symbol, and take extra bits.

use core::hint::select_unpredictable;

use crate::entropy::prefix::SYMBOLS;

/// The shortest match.
pub(super) const LEAST_MATCH: usize = 3;
/// No match starts in the oldest so many bytes of the history, which wide copies overwrite.
pub(super) const MARGIN: u32 = 128;
/// A mask for indices under which what lies before the first byte lands beyond any history.
pub(super) const NO_WRAP: u32 = u32::MAX >> 2;
/// How many distances are remembered.
pub(super) const RECENT: u32 = 3;
/// A head has the class of its run in so many low bits.
const RUN_BITS: u32 = 6;

/// No value has more bits than this, which is enough for the longest history.
const VALUE_BITS: u32 = 26;
/// What a symbol stands for that no value has. It fails every test of bounds.
const NO_VALUE: u32 = 1 << 29;

/// Values under 2^`exact` have a symbol each. Above, each octave has 2^`steps` symbols.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    exact: u32,
    steps: u32,
}

pub(super) const RUNS: Scale = Scale { exact: 5, steps: 0 };
pub(super) const LENGTHS: Scale = Scale { exact: 7, steps: 2 };
pub(super) const DISTANCES: Scale = Scale { exact: 2, steps: 2 };

/// A value as a symbol, and `width` extra bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scaled {
    pub symbol: u8,
    pub extra: u32,
    pub width: u32,
}

/// The values of one symbol: the first, and the width of the extra bits that are added to it.
#[derive(Clone, Copy, Debug)]
pub(super) struct SymbolRange {
    pub first: u32,
    pub width: u32,
}

impl Scale {
    /// How many values are their own symbol.
    pub const fn exact(self) -> u32 {
        1 << self.exact
    }

    #[inline(always)]
    pub fn split(self, value: u32) -> Scaled {
        // Where the first octave above the exact values has no extra bits, one formula serves all.
        if self.exact > self.steps && value < self.exact() {
            return Scaled { symbol: value as u8, extra: 0, width: 0 };
        }
        let octave = (value | self.exact()).ilog2();
        let width = octave - self.steps;
        let first = self.exact() - (1 << self.steps) + ((octave - self.exact) << self.steps);
        let symbol = first + (value >> width);
        Scaled { symbol: symbol as u8, extra: value & ((1 << width) - 1), width }
    }

    #[inline(always)]
    pub const fn range(self, symbol: u32) -> SymbolRange {
        let Some(above) = symbol.checked_sub(self.exact()) else {
            return SymbolRange { first: symbol, width: 0 };
        };
        let octave = self.exact + (above >> self.steps);
        if octave >= VALUE_BITS {
            return SymbolRange { first: NO_VALUE, width: 0 };
        }
        let width = octave - self.steps;
        SymbolRange { first: ((1 << self.steps) + above % (1 << self.steps)) << width, width }
    }
}

/// The distances of each distance symbol.
pub(super) static DISTANCE_RANGES: [SymbolRange; SYMBOLS] = {
    let (mut ranges, mut symbol) = ([SymbolRange { first: 0, width: 0 }; SYMBOLS], 0);
    while symbol < SYMBOLS {
        ranges[symbol] = DISTANCES.range(symbol as u32);
        symbol += 1;
    }
    ranges
};

/// The width of a distance symbol's extra bits, sooner than from a table. For a symbol that no
/// distance has, it is any width that can be read.
#[inline(always)]
pub(super) fn distance_width(symbol: u8) -> u32 {
    (u32::from(symbol) >> DISTANCES.steps).saturating_sub(1).min(VALUE_BITS)
}

/// The head symbol for a run's symbol and a match's [source](Sequence::source).
#[inline(always)]
pub(super) const fn head(run: u8, source: u32) -> u8 {
    (source as u8) << RUN_BITS | run
}

/// The run's symbol and the match's source.
#[inline(always)]
pub(super) const fn split_head(head: u8) -> (u32, u32) {
    (head as u32 % (1 << RUN_BITS), head as u32 >> RUN_BITS)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Sequence {
    /// How many literals come before the match.
    pub run: u32,
    /// The length of the match, less [`LEAST_MATCH`].
    pub length: u32,
    /// Which recent distance the match has, or [`RECENT`] if its distance is sent.
    pub source: u32,
    pub distance: u32,
}

/// The distances of the last matches, the newest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Recent(pub [u32; RECENT as usize]);

impl Default for Recent {
    fn default() -> Self {
        Self::START
    }
}

impl Recent {
    pub const START: Self = Self([1, 2, 4]);

    /// The distance of a match from `source`, which may be the one `sent`. It becomes the newest.
    #[inline(always)]
    pub fn decode(&mut self, source: u32, sent: u32) -> u32 {
        let [first, second, third] = self.0;
        let older = select_unpredictable(source == 2, third, sent);
        let newer = select_unpredictable(source == 0, first, second);
        let distance = select_unpredictable(source < 2, newer, older);
        self.promote(source, distance);
        distance
    }

    /// The source for `distance`. It becomes the newest.
    #[inline(always)]
    pub fn encode(&mut self, distance: u32) -> u32 {
        let [first, second, third] = self.0;
        let source = select_unpredictable(distance == third, 2, RECENT);
        let source = select_unpredictable(distance == second, 1, source);
        let source = select_unpredictable(distance == first, 0, source);
        self.promote(source, distance);
        source
    }

    #[inline(always)]
    fn promote(&mut self, source: u32, distance: u32) {
        let [first, second, third] = self.0;
        self.0 = [
            distance,
            select_unpredictable(source == 0, second, first),
            select_unpredictable(source < 2, third, second),
        ];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_lies_in_the_range_of_its_symbol() {
        let edges = (8..=VALUE_BITS).flat_map(|bits| [1 << (bits - 1), (1 << bits) - 1]);
        for value in (0..600).chain(edges) {
            for scale in [RUNS, LENGTHS, DISTANCES] {
                let split = scale.split(value);
                let range = scale.range(split.symbol.into());
                assert_eq!((range.first + split.extra, range.width), (value, split.width));
            }
            assert_eq!(distance_width(DISTANCES.split(value).symbol), DISTANCES.split(value).width);
            let run = RUNS.split(value).symbol;
            assert_eq!(split_head(head(run, RECENT)), (run.into(), RECENT));
        }
    }

    #[test]
    fn both_sides_remember_the_same_distances() {
        let (mut sender, mut receiver) = (Recent::START, Recent::START);
        for distance in [4, 900, 900, 884, 899, 900, 916, 1, 899, 5, 1 << 25] {
            let source = sender.encode(distance);
            let sent = if source == RECENT { distance } else { 0 };
            assert_eq!((receiver.decode(source, sent), receiver), (distance, sender));
        }
    }
}
