//! The one coder of an integer around its prediction.
//!
//! A token names the integer's bin, whose width follows the expected error, and then come the bits
//! within the bin. With one expert they are raw. With more they go in nibbles, under distributions
//! for these very bins, which learn which values occur.

use fearless_simd::Simd;

use super::steps::{Steps, WeightSets};
use super::word::{digest, nearest_integer};
use crate::entropy::{Side, Starved};
use crate::model::mixer::{
    AGES, Cdf, ESCAPE, ESCAPED_SHAPE, MIDDLE_BIN, SYMBOLS, Weights, join, level_of, token_bell,
};

/// Fifteen bins of this many bits cover all integers.
const MOST_BIN_BITS: u32 = 61;
/// After an escape bins gain this many bits, and a nibble for each unit of the widening symbol.
const ESCAPE_BITS: u32 = 3;
const NIBBLE: u32 = 4;
/// So many bits of a bin go in nibbles in any case, and more for as long as they are foreseen.
const MODELED_BITS: u32 = 12;

/// Where a prediction can lie within its bin.
const QUARTERS: u32 = 4;
/// The levels that an expected error can have, measured in bins.
const SHAPES: u32 = 17;
const TRENDS: u32 = 4;
/// More than the level of any expected error. Errors are below 2^76: 64-bit differences, under
/// weights whose squares add up to less than 2^20.
const LEVELS: usize = 512;

/// Where each kind of symbol starts in a bank of the mixer's direct table.
mod slot {
    use super::{NIBBLE, QUARTERS, SHAPES, SYMBOLS, TRENDS};

    pub const WIDENING: u32 = TRENDS * SHAPES * QUARTERS;
    pub const WIDE_TOKEN: u32 = WIDENING + 1;
    pub const NIBBLES: u32 = WIDE_TOKEN + QUARTERS;
    /// The contexts of a nibble: the token and quarter for the first, and one for all others.
    pub const NIBBLE_CONTEXTS: u32 = SYMBOLS as u32 * QUARTERS + 1;
    pub const END: u32 = NIBBLES + NIBBLE * NIBBLE_CONTEXTS;
}

/// The direct slots of one bank.
pub(super) const BANK: usize = slot::END as usize;

/// The expected absolute error, from a fast and a slow average.
#[derive(Clone, Copy, Debug)]
pub(super) struct ErrorScale {
    /// Half of each average, so that they add up to the estimate.
    fast: f32,
    slow: f32,
    /// An average of the last two errors or so.
    recent: f32,
}

impl ErrorScale {
    pub const START: Self = Self { fast: 8.0, slow: 8.0, recent: 0.0 };

    #[inline(always)]
    pub fn expected(self) -> f32 {
        self.fast + self.slow + 0.125
    }

    /// Whether the last errors were small, usual, large or very large for the scale.
    #[inline(always)]
    fn trend(self) -> u32 {
        // The bits of a float are nearly its logarithm, so the bounds are near 0.6, 1.2 and 2.4.
        const OFFSET: i32 = 7 << 21;
        let octaves =
            (self.recent.to_bits() as i32 - self.expected().to_bits() as i32 + OFFSET) >> 23;
        octaves.clamp(0, TRENDS as i32 - 1) as u32
    }

    /// One outlier moves the scale only so far, and the slow average follows a sharp fall.
    #[inline(always)]
    pub fn learn(&mut self, error: f32) {
        let lesser = |a: f32, b: f32| if a < b { a } else { b };
        let size = lesser(error.abs(), self.expected() * 8.0 + 2.0) + super::fit::LEAST_AVERAGED;
        self.slow = lesser(self.slow, self.fast * 4.0 + 0.25) * (63.0 / 64.0) + size * (0.5 / 64.0);
        self.fast = self.fast * 0.8 + size * 0.1;
        self.recent = self.recent * 0.5 + size * 0.5;
    }
}

/// What is known of an integer before it is coded.
#[derive(Clone, Copy, Debug)]
pub(super) struct Expectation {
    /// The prediction is `base + offset`.
    pub base: i64,
    pub offset: f32,
    pub scale: ErrorScale,
    /// The integer before this one, which is the third expert's context.
    pub previous: i64,
    pub owner: SlotOwner,
}

/// Whose distributions are used.
#[derive(Clone, Copy, Debug)]
pub(super) struct SlotOwner {
    /// The first slot of the bank.
    pub bank: u32,
    /// Tells the hashed contexts of one channel and predictor from those of another.
    pub salt: u32,
}

/// Sixteen adjacent bins of `2^bits` integers, from the bin numbered `first` on.
#[derive(Clone, Copy)]
struct Bins {
    first: i64,
    bits: u32,
}

impl Bins {
    /// The bins with `center` in the middle one.
    #[inline(always)]
    fn around(center: i64, bits: u32) -> Self {
        Self { first: (center >> bits).wrapping_sub(MIDDLE_BIN.into()), bits }
    }

    /// The bin of `value`, or the escape.
    #[inline(always)]
    fn token(self, value: i64) -> usize {
        (value.wrapping_sub(self.first << self.bits) as u64 >> self.bits).min(ESCAPE as u64)
            as usize
    }
}

/// The kinds of symbol, each of which has its own weights.
#[derive(Clone, Copy)]
enum SymbolKind {
    Token,
    Widening,
    WideToken,
    FirstNibble,
    LaterNibble,
}

/// The weights of a residual's symbols under `N` experts.
#[derive(Clone, Debug)]
pub(super) struct ResidualCoder<const N: usize>([WeightSets<N>; 5]);

impl<const N: usize> ResidualCoder<N> {
    pub const START: Self = Self([[Weights::START; AGES]; 5]);

    /// The level above which bins widen. Modeled low bits make up for coarser bins.
    const FINEST_LEVEL: u32 = if N == 1 { 13 } else { 12 };

    /// For each level, the bits of a bin and the level measured in bins.
    const BIN_SIZES: &[(u8, u8); LEVELS] = &{
        let (mut sizes, mut level) = ([(0, 0); LEVELS], 0u32);
        while (level as usize) < LEVELS {
            let bits = level.saturating_sub(Self::FINEST_LEVEL) / 4;
            sizes[level as usize] = match bits {
                ..MOST_BIN_BITS => (bits as u8, (level - 4 * bits) as u8),
                _ => (MOST_BIN_BITS as u8, Self::FINEST_LEVEL as u8),
            };
            level += 1;
        }
        sizes
    };

    /// Codes `given` around its prediction.
    #[inline(always)]
    pub fn code<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        known: &Expectation,
        given: i64,
    ) -> Result<i64, Starved> {
        let quarters = quarters(known.offset);
        let center = known.base.wrapping_add(quarters >> 2);
        let fine = (known.base << 2).wrapping_add(quarters);
        let quarter_in = |bins: Bins| (fine >> bins.bits) as u32 % QUARTERS;

        let (bits, shape) = Self::BIN_SIZES[level_of(known.scale.expected()) as usize % LEVELS];
        let (bits, shape) = (u32::from(bits), u32::from(shape));
        let mut bins = Bins::around(center, bits);
        let mut quarter = quarter_in(bins);
        let slot = (known.scale.trend() * SHAPES + shape) * QUARTERS + quarter;
        let bell = move || token_bell(shape, quarter);
        let (contexts, weights) = self.experts(known, SymbolKind::Token, slot, bins);
        let mut token = steps.symbol(contexts, weights, bins.token(given), bell)?.symbol;

        if token == ESCAPE {
            let widened = |widening: usize| {
                let wider = bits + ESCAPE_BITS + NIBBLE * widening as u32;
                Bins::around(center, wider.min(MOST_BIN_BITS))
            };
            let reaches = |&widening: &usize| C::DECODES || widened(widening).token(given) < ESCAPE;
            let least = (0..ESCAPE).find(reaches).unwrap_or(ESCAPE);
            let bell = || Cdf::bell(0.0, 0.5, SYMBOLS);
            let (contexts, weights) =
                self.experts(known, SymbolKind::Widening, slot::WIDENING, bins);
            bins = widened(steps.rare_symbol(contexts, weights, least, &bell)?.symbol);
            quarter = quarter_in(bins);
            let (slot, bell) =
                (slot::WIDE_TOKEN + quarter, move || token_bell(ESCAPED_SHAPE, quarter));
            let (contexts, weights) = self.experts(known, SymbolKind::WideToken, slot, bins);
            token = steps.rare_symbol(contexts, weights, bins.token(given), &bell)?.symbol;
        }

        let (mut high, mut left) = (bins.first.wrapping_add(token as i64), bins.bits);
        let (mut kind, mut context) = (SymbolKind::FirstNibble, token as u32 * QUARTERS + quarter);
        while N > 1 && left > 0 {
            let count = left.min(NIBBLE);
            left -= count;
            let parts = Bins { first: high << count, bits: left };
            let slot = slot::NIBBLES + (count - 1) * slot::NIBBLE_CONTEXTS + context;
            let (part, bell) =
                ((given >> left) as usize % (1 << count), move || Cdf::flat(1 << count));
            let (contexts, weights) = self.experts(known, kind, slot, parts);
            let coded = steps.symbol(contexts, weights, part, bell)?;
            high = parts.first | coded.symbol as i64;
            (kind, context) = (SymbolKind::LaterNibble, slot::NIBBLE_CONTEXTS - 1);
            if bins.bits - left >= MODELED_BITS && !coded.foreseen {
                break;
            }
        }
        let low = steps.raw(left, given as u64)?;
        // The encoder's next prediction need not wait for the coder.
        Ok(if C::DECODES { high << left | low as i64 } else { given })
    }

    /// The contexts and the weights of a symbol that chooses among `bins`.
    #[inline(always)]
    fn experts(
        &mut self,
        known: &Expectation,
        kind: SymbolKind,
        slot: u32,
        bins: Bins,
    ) -> ([u32; N], &mut WeightSets<N>) {
        let place = digest(bins.first) ^ (known.owner.salt << 9 | bins.bits << 3 | kind as u32);
        let contexts = [known.owner.bank + slot, place, join(place, digest(known.previous))];
        (core::array::from_fn(|expert| contexts[expert]), &mut self.0[kind as usize])
    }
}

/// `offset * 4 + 1.5`, rounded: an integer stands for the unit around it, whose quarters have their
/// middles at -3/8, -1/8, 1/8 and 3/8.
///
/// The decoder waits for this at every sample, so the usual offsets take only two additions.
/// Multiplying by four is exact, and may as well come last.
#[inline(always)]
fn quarters(offset: f32) -> i64 {
    /// A sum with this counts quarters in its mantissa.
    const ROUNDER: f32 = (3 << 20) as f32;
    let shifted = offset + 0.375;
    if shifted.abs() < ROUNDER / 3.0 {
        i64::from((shifted + ROUNDER).to_bits()) - i64::from(ROUNDER.to_bits())
    } else {
        nearest_integer((shifted * 4.0).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quarters_round_as_the_format_says() {
        let sizes = (0..f32::INFINITY.to_bits()).step_by(4099).map(f32::from_bits);
        let near_the_limit = (-64..64).map(|sixteenths| 1_048_576.0 + sixteenths as f32 / 16.0);
        let ties = (0..64).map(|eighths| eighths as f32 / 8.0);
        for offset in sizes.chain(near_the_limit).chain(ties).flat_map(|size| [size, -size]) {
            assert_eq!(quarters(offset), (offset * 4.0 + 1.5).round_ties_even() as i64, "{offset}");
        }
    }
}
