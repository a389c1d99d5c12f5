//! The symbols that spell a rank, given a prediction and the error to expect.
//!
//! Ranks are grouped in aligned *bins* of 2^`shift`, so that the expected error spans one or two.
//! A *token* names one of the fifteen bins around the prediction, or escapes to wider ones. Then
//! *digits* of up to four bits narrow the bin down. Because bins are aligned, a distribution that
//! is kept for one set of them learns which values the image prefers.

use crate::model::Halt;
use crate::model::mixer::{Cdf, ESCAPE, ESCAPED_SHAPE, MIDDLE_BIN, SYMBOLS, token_bell};

/// How much wider the bins are after an escape, in bits.
const ESCAPE_BITS: u32 = 3;
/// Bins of this shift reach every rank from any prediction, so no encoder escapes from them.
const WIDEST_SHIFT: u32 = 14;
const DIGIT_BITS: u32 = SYMBOLS.ilog2();

/// The direct contexts of tokens: a shape, and the quarter of its bin in which the prediction lies.
const TOKEN_SLOTS: u32 = 4 * (ESCAPED_SHAPE + 1);
/// Those of digits of one length: the token and that quarter, or else [`LATER_DIGIT`].
const DIGIT_SLOTS: u32 = 4 * SYMBOLS as u32;
const LATER_DIGIT: u32 = DIGIT_SLOTS - 1;
pub(crate) const DIRECT_SLOTS: usize = (TOKEN_SLOTS + DIGIT_BITS * DIGIT_SLOTS) as usize;

/// The kinds of symbol. Those from `ESCAPED + 1` on are digits of one to four bits.
const TOKEN: u32 = 0;
const ESCAPED: u32 = 1;

/// One symbol that is to be coded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Question {
    pub kind: u32,
    pub shift: u32,
    /// The bin that symbol 0 names.
    origin: i32,
    /// The symbol's slot in the direct table.
    pub direct: u32,
    /// The prediction plus a half, in quarters.
    quarters: u32,
}

/// What is known after a symbol.
pub(crate) enum Answer {
    Rank(u16),
    Ask(Question),
}

impl Question {
    /// The first symbol for a prediction from 0 to 65535. Bins widen with each octave of `level`
    /// from `finest + 4` on.
    #[inline(always)]
    pub fn first(prediction: f32, level: u32, finest: u32) -> Self {
        // Adding 2^17 leaves the number in the mantissa, rounded to 64ths.
        const OFFSET: f32 = 131_072.0;
        let quarters = ((prediction + (OFFSET + 0.5)).to_bits() - OFFSET.to_bits()) >> 4;
        let shift = level.saturating_sub(finest) / 4;
        Self::token(TOKEN, quarters, shift, level - 4 * shift)
    }

    /// The first of the two digits that spell a byte without regard to any prediction.
    #[inline(always)]
    pub fn high_nibble() -> Self {
        let direct = DIRECT_SLOTS as u32 - 1;
        Self { kind: ESCAPED + DIGIT_BITS, shift: DIGIT_BITS, origin: 0, direct, quarters: 0 }
    }

    #[inline(always)]
    fn token(kind: u32, quarters: u32, shift: u32, shape: u32) -> Self {
        let (bin, quarter) = ((quarters >> shift) / 4, (quarters >> shift) % 4);
        let origin = bin as i32 - MIDDLE_BIN as i32;
        Self { kind, shift, origin, direct: 4 * shape + quarter, quarters }
    }

    #[inline(always)]
    pub fn is_first(&self) -> bool {
        self.kind == TOKEN
    }

    #[inline(always)]
    pub fn is_digit(&self) -> bool {
        self.kind > ESCAPED
    }

    /// The symbol that leads to `rank`, or 16 if none does.
    #[inline(always)]
    pub fn symbol_of(&self, rank: u16) -> u32 {
        (u32::from(rank) >> self.shift).wrapping_sub(self.origin as u32).min(SYMBOLS as u32)
    }

    /// A rank that tells these bins from others of their size. It is never above the highest.
    #[inline(always)]
    pub fn anchor(&self) -> u16 {
        let bin = self.origin + if self.is_digit() { 0 } else { MIDDLE_BIN as i32 };
        (bin << self.shift) as u16
    }

    /// What the symbol's direct distribution starts as.
    #[inline(always)]
    pub fn bell(&self) -> Cdf {
        match self.kind {
            TOKEN | ESCAPED => token_bell(self.direct / 4, self.direct % 4),
            digit => Cdf::flat(1 << (digit - ESCAPED)),
        }
    }

    #[inline(always)]
    pub fn answer(&self, symbol: usize, top: u16) -> Result<Answer, Halt> {
        const INVALID: Halt = Halt::Invalid("a pixel is out of range");
        let is_token = !self.is_digit();
        if is_token && symbol == ESCAPE {
            let wider =
                Self::token(ESCAPED, self.quarters, self.shift + ESCAPE_BITS, ESCAPED_SHAPE);
            return if self.shift < WIDEST_SHIFT { Ok(Answer::Ask(wider)) } else { Err(INVALID) };
        }
        let bin = self.origin + symbol as i32;
        if bin as u32 > u32::from(top) >> self.shift {
            return Err(INVALID);
        }
        if self.shift == 0 {
            return Ok(Answer::Rank(bin as u16));
        }
        let bits = self.shift.min(DIGIT_BITS);
        let context = if is_token { 4 * symbol as u32 + self.direct % 4 } else { LATER_DIGIT };
        Ok(Answer::Ask(Self {
            kind: ESCAPED + bits,
            shift: self.shift - bits,
            origin: bin << bits,
            direct: TOKEN_SLOTS + (bits - 1) * DIGIT_SLOTS + context,
            quarters: self.quarters,
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rank_is_spelt_from_any_prediction_and_level() {
        for (prediction, level) in [(0.0, 0), (65_535.0, 3), (300.3, 21), (40_000.5, 77)] {
            for rank in 0..=u16::MAX {
                let mut answer = Answer::Ask(Question::first(prediction, level, 12));
                while let Answer::Ask(question) = answer {
                    assert!((question.direct as usize) < DIRECT_SLOTS);
                    let symbol = ESCAPE.min(question.symbol_of(rank) as usize);
                    answer = question.answer(symbol, u16::MAX).unwrap();
                }
                assert!(matches!(answer, Answer::Rank(found) if found == rank));
            }
        }
    }

    #[test]
    fn bins_beyond_the_ranks_and_endless_escapes_are_refused() {
        let near_both_ends = Question::first(1.0, 0, 12);
        assert!(near_both_ends.answer(5, 2).is_err());
        assert!(near_both_ends.answer(9, 2).is_err());
        assert!(Question::first(1.0, 68, 12).answer(ESCAPE, u16::MAX).is_err());
    }
}
