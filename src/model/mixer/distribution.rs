//! One adaptive distribution over sixteen values: how it starts, codes a symbol and learns.

use fearless_simd::{i8x32, i16x16, prelude::*, u16x16};

use crate::entropy::Side;
use crate::simd::mul_high;

/// The values of a symbol, and the lanes of a distribution.
pub(crate) const SYMBOLS: usize = 16;
/// The last symbol, which a bell over the other fifteen leaves a little room for.
pub(crate) const ESCAPE: usize = SYMBOLS - 1;

/// What the coder's interval is divided into. No symbol costs more than 15 bits.
const TOTAL: u16 = 1 << 15;
/// What the distributions share, after each symbol has been given one part.
pub(super) const SHARED: u16 = TOTAL - SYMBOLS as u16;

/// The bits of a tag that count what its distribution has seen. The others check a hash.
pub(super) const COUNT: u16 = 511;
/// A bell is held as firmly as if it came from this many symbols.
const BELL_COUNT: u16 = 24;
/// Where the count of a hashed distribution stops. They follow local habits, so they forget sooner.
pub(super) const MOST_HASHED_COUNT: u16 = 126;

/// `1 - 1 / (count + 2)` out of 2^16: what a lane keeps of its distance to the outcome.
const KEEP: [u16; COUNT as usize + 1] = {
    let mut keep = [0; COUNT as usize + 1];
    let mut count = 0;
    while count < keep.len() {
        keep[count] = (((count + 1) << 16) / (count + 2)) as u16;
        count += 1;
    }
    keep
};

pub(super) type Lanes = [u16; SYMBOLS];

const INDICES: Lanes = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

/// An adaptive distribution. Lane `i > 0` is the probability of the symbols below `i`, out of 2^16,
/// and the lanes never decrease. Lane 0 is the tag, which is zero only in an unused slot.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub(crate) struct Cdf(pub(super) Lanes);

impl Cdf {
    /// A Student's t bell with five degrees of freedom over the first `symbols` symbols.
    #[cold]
    pub const fn bell(center: f32, width: f32, symbols: usize) -> Self {
        let (mut below, mut sum, mut symbol) = ([0.0; SYMBOLS], 0.0, 0);
        while symbol < SYMBOLS {
            below[symbol] = sum;
            if symbol < symbols {
                let distance = (symbol as f32 - center) / width;
                let base = 1.0 + distance * distance / 6.0;
                sum += 1.0 / (base * base * base);
            }
            symbol += 1;
        }
        let total = if symbols == ESCAPE { sum * 1.004 } else { sum };
        let mut lanes = [BELL_COUNT; SYMBOLS];
        while symbol > 1 {
            symbol -= 1;
            lanes[symbol] = (below[symbol] / total * 65535.0) as u16;
        }
        Self(lanes)
    }

    /// The first `symbols` symbols, all but alike.
    pub const fn flat(symbols: usize) -> Self {
        Self::bell(0.0, 1000.0, symbols)
    }
}

/// `lanes` with `first` in lane 0.
#[inline(always)]
pub(super) fn with_first<S: Simd>(simd: S, lanes: u16x16<S>, first: u16) -> u16x16<S> {
    u16x16::simd_from(simd, INDICES).simd_eq(0).select(u16x16::splat(simd, first), lanes)
}

/// Codes a symbol, given the part of [`SHARED`] that lies below each.
#[inline(always)]
pub(super) fn code<S: Simd, C: Side>(
    simd: S,
    side: &mut C,
    shares: u16x16<S>,
    symbol: usize,
) -> usize {
    let below = shares + u16x16::simd_from(simd, INDICES);
    let symbol = if C::DECODES {
        // A mask of bytes, two for each lane, is quicker to come by than one of lanes.
        let beyond = below.bitcast::<i16x16<S>>().simd_gt(side.peek(TOTAL.into()) as i16);
        let beyond = beyond.to_vector().bitcast::<i8x32<S>>().simd_lt(0).to_bitmask();
        ((beyond >> 2 | 1 << (2 * ESCAPE)).trailing_zeros() / 2) as usize
    } else {
        symbol
    } % SYMBOLS;
    // Lane 0 stands for both ends: it is the total, and zero without its top bit.
    let bounds = with_first(simd, below, TOTAL);
    let (from, to) = (bounds[symbol] % TOTAL, bounds[(symbol + 1) % SYMBOLS]);
    side.take(TOTAL.into(), from.into(), to.into());
    symbol
}

/// A distribution after it has seen `symbol`: each lane moves towards 0 or towards 2^16 - 1.
#[inline(always)]
pub(super) fn moved<S: Simd>(
    simd: S,
    lanes: u16x16<S>,
    tag: u16,
    most_count: u16,
    symbol: usize,
) -> Lanes {
    let indices: i16x16<S> = u16x16::simd_from(simd, INDICES).bitcast();
    let goal: u16x16<S> = indices.simd_gt(symbol as i16).to_vector().bitcast();
    let count = tag & COUNT;
    let distance = mul_high(simd, goal ^ lanes, u16x16::splat(simd, KEEP[usize::from(count)]));
    *with_first(simd, goal ^ distance, tag + u16::from(count < most_count))
}

/// The *level* of an expected error of at least 1/8: its quarter octaves above that.
#[inline(always)]
pub(crate) fn level_of(scale: f32) -> u32 {
    (scale.to_bits() >> 21) - LEVEL_OF_AN_EIGHTH
}

/// The exponent and first two mantissa bits of 1/8.
const LEVEL_OF_AN_EIGHTH: u32 = 124 << 2;

/// A *token* names one of fifteen bins, or escapes. The prediction lies in this one.
pub(crate) const MIDDLE_BIN: u32 = 7;
/// The shape of a token that follows an escape. Any lower shape is a level, measured in bins.
pub(crate) const ESCAPED_SHAPE: u32 = 31;

/// The starting distribution of a token whose prediction lies in `quarter` of the middle bin.
#[cold]
pub(crate) fn token_bell(shape: u32, quarter: u32) -> Cdf {
    let width = match shape {
        ESCAPED_SHAPE => 1.5,
        level => f32::from_bits((level + LEVEL_OF_AN_EIGHTH) << 21),
    };
    Cdf::bell(MIDDLE_BIN as f32 - 0.375 + quarter as f32 / 4.0, width, ESCAPE)
}
