//! The gaps between ones that are rare and independent.

use fearless_simd::Simd;

use super::levels::{Distribution, SYMBOLS, TOTAL};
use super::walk::{Gap, Gaps};
use crate::entropy::{Side, Starved};

/// Gaps under a sparse skew.
pub(super) struct Geometric {
    pub distribution: &'static Distribution,
    pub raw_bits: u32,
}

impl Gaps for Geometric {
    /// All symbols from the horizon up are one, which means "no one this far". The horizon is the
    /// last symbol, or the first that lies wholly past the span's end.
    #[inline(always)]
    fn step<S: Simd, C: Side>(
        &mut self,
        _: S,
        side: &mut C,
        zeros: usize,
        left: usize,
    ) -> Result<Gap, Starved> {
        let (below, raw_bits) = (&self.distribution.below, self.raw_bits);
        let horizon = (((left - 1) >> raw_bits) + 1).min(SYMBOLS - 1);
        let given = if zeros < left { (zeros >> raw_bits).min(horizon) } else { horizon };
        let symbol = self.distribution.find(side, given as u8);
        let gap = if symbol >= horizon {
            side.take(TOTAL, below[horizon], TOTAL);
            Gap::Zeros((horizon << raw_bits).min(left))
        } else {
            side.take(TOTAL, below[symbol], below[symbol + 1]);
            let low = if raw_bits > 0 { side.bits(raw_bits, zeros as u32) } else { 0 };
            Gap::OneAfter(symbol << raw_bits | low as usize)
        };
        side.commit()?;
        Ok(gap)
    }
}
