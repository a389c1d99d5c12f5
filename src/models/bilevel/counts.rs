//! `counts` and `neighbors`: the adaptive counts of Chang-Su Kim's lecture on arithmetic coding.

use alloc::vec::Vec;

use crate::entropy::Chance;
use crate::format::Layout;
use crate::model::{Coder, Entry, Halt, History, Setup, Span, SymbolModel};

/// One pair of counts for all pixels.
pub(super) type Counts = Tallies<1>;
/// A pair for each value of `4 * left + 2 * upper + upper_left`.
pub(super) type Neighbors = Tallies<8>;

/// The lecture never rescales. Halving at this total only keeps an endless stream in bounds: it is
/// four times a fax page.
const MOST_TOTAL: u32 = 1 << 24;
/// The footprint apart from the row.
const FIXED_FOOTPRINT: usize = 256;
/// The work of one byte.
const BYTE_WORK: usize = 120;

/// The white and black pixels of one context, each counted from one.
#[derive(Clone, Copy, Debug)]
struct Tally([u32; 2]);

impl Tally {
    const NEW: Self = Self([1, 1]);

    /// Both counts are positive and their sum is below the scale, so this is never 0 or 1.
    #[inline(always)]
    fn chance(self) -> Chance {
        let [white, black] = self.0.map(u64::from);
        Chance::within((black * u64::from(Chance::SCALE) / (white + black)) as u32)
    }

    #[inline(always)]
    fn learn(&mut self, black: bool) {
        self.0[usize::from(black)] += 1;
        if self.0[0] + self.0[1] == MOST_TOTAL {
            self.0 = self.0.map(|count| count.div_ceil(2));
        }
    }
}

/// Pixels under `CONTEXTS` pairs of counts, chosen by the neighbours modulo that number.
pub(super) struct Tallies<const CONTEXTS: usize> {
    tallies: [Tally; CONTEXTS],
    /// The newest byte of each column of bytes.
    row: Vec<u8>,
    column: usize,
    /// The bytes to the left and upper left of the next one; white at the image's edge.
    left: u8,
    upper_left: u8,
}

impl<const CONTEXTS: usize> SymbolModel for Tallies<CONTEXTS> {
    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        matches!(setup.layout, Layout::Bilevel(_)).then(|| setup.layout.period() + FIXED_FOOTPRINT)
    }

    fn new(setup: &Setup<'_>) -> Self {
        let row = alloc::vec![0; setup.layout.period()];
        Self { tallies: [Tally::NEW; CONTEXTS], row, column: 0, left: 0, upper_left: 0 }
    }

    fn begin(&mut self, entry: Entry, _: &History) {
        if let Entry::Enters { phase } = entry {
            (self.column, self.left, self.upper_left) = (phase, 0, 0);
        }
    }

    /// A step is a byte, read with a copy of the counts that is kept once the step commits.
    #[inline(always)]
    fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
        let ahead = span.ahead();
        for at in 0..span.left().min(span.budget.affords(BYTE_WORK)) {
            let (given, upper) = (ahead.get(at).copied().unwrap_or(0), self.row[self.column]);
            let above = usize::from(u16::from_be_bytes([self.upper_left, upper]));
            let (mut tallies, mut byte) = (self.tallies, self.left);
            for place in (0..u8::BITS).rev() {
                let (left, upper, upper_left) =
                    (usize::from(byte & 1), above >> place & 1, above >> (place + 1) & 1);
                let tally = &mut tallies[(4 * left + 2 * upper + upper_left) % CONTEXTS];
                let black = side.bit(tally.chance(), given >> place & 1 == 1);
                tally.learn(black);
                byte = byte << 1 | u8::from(black);
            }
            side.commit()?;
            (self.tallies, self.row[self.column]) = (tallies, byte);
            (self.column, self.left, self.upper_left) = match self.column + 1 {
                next if next < self.row.len() => (next, byte, upper),
                _ => (0, 0, 0),
            };
            span.history.push(byte);
            span.budget.spend(BYTE_WORK);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_chance_of_white_moves_as_in_the_lecture() {
        let fractions = [(1, 2), (2, 3), (3, 4), (3, 5), (3, 6), (4, 7), (5, 8), (6, 9)];
        let mut tally = Tally::NEW;
        for (pixel, (white, total)) in [0, 0, 1, 1, 0, 0, 0, 1].into_iter().zip(fractions) {
            assert_eq!(tally.chance().parts(), (total - white) * Chance::SCALE / total);
            tally.learn(pixel == 1);
        }
        assert_eq!(tally.0, [6, 4]);
    }

    #[test]
    fn an_endless_run_keeps_both_colors_possible() {
        for black in [false, true] {
            let mut tally = Tally::NEW;
            tally.0[usize::from(black)] = MOST_TOTAL - 3;
            for _ in 0..4 {
                tally.learn(black);
                assert!((1..Chance::SCALE).contains(&tally.chance().parts()));
            }
            assert_eq!(tally.0.iter().sum::<u32>(), MOST_TOTAL / 2 + 3);
        }
    }
}
