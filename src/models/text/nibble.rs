//! A nibble's fifteen binary decisions as the lanes of one vector.
//!
//! Lane 1 is the top bit, and lanes `2n` and `2n + 1` follow a zero and a one at lane `n`. Lane 0
//! decides nothing. All fifteen are predicted at once, before the first is coded, and the four on
//! the nibble's *path* learn.

use core::hint::select_unpredictable;

use fearless_simd::{i16x16, prelude::*, u8x32};

use crate::entropy::{Chance, Side};
use crate::simd::mul_round;

/// Which nibble of a byte is being coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Half {
    High,
    /// The low one, after this high one.
    Low(u8),
}

impl Half {
    #[inline(always)]
    pub fn of(self, byte: u8) -> u8 {
        if self == Self::High { byte >> 4 } else { byte & 15 }
    }

    /// Whether the byte can still turn out to be `byte`.
    #[inline(always)]
    pub fn allows(self, byte: u8) -> bool {
        self == Self::High || self == Self::Low(byte >> 4)
    }

    /// Makes a context below `n` into one below `2n`.
    #[inline(always)]
    pub fn split(self, context: usize) -> usize {
        2 * context + usize::from(self != Self::High)
    }

    /// A number below 17 for what is known of the byte.
    #[inline(always)]
    pub fn prefix(self) -> u64 {
        if let Self::Low(high) = self { u64::from(high) + 1 } else { 0 }
    }
}

/// Sixteen lanes in memory, never across a cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub(super) struct NibbleLanes(pub [i16; 16]);

impl NibbleLanes {
    pub const ZERO: Self = Self([0; 16]);
    pub const BYTES: usize = 32;

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> i16x16<S> {
        i16x16::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, lanes: i16x16<S>) {
        lanes.store_array(&mut self.0);
    }

    /// Adds `step`, saturating.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, step: i16x16<S>) {
        self.store(self.load(simd).saturating_add(step));
    }
}

/// For each nibble, 1 or -1 in the lanes of its path, for a one or a zero.
static PATHS: [NibbleLanes; 16] = {
    let mut paths = [NibbleLanes::ZERO; 16];
    let mut at = 0;
    while at < 16 * 4 {
        let node = (16 + at / 4) >> (at % 4);
        paths[at / 4].0[node / 2] = if node % 2 == 1 { 1 } else { -1 };
        at += 1;
    }
    paths
};

#[inline(always)]
pub(super) fn path(nibble: u8) -> &'static NibbleLanes {
    &PATHS[usize::from(nibble % 16)]
}

/// The eighth root of one half, times 2^15.
const EVEN_ROOT: i16 = 30_048;
/// The size of a mixed logit at which the less likely bit is left with 2^-15.
const SUREST: i16 = 10_500;

/// The chance of a one in each lane, in `1..1 << 15`, for logits of about 1200 to the nat.
///
/// The eighth root of the logistic tail is nearly a straight line, so three squarings stand in for
/// a table, which vectors could not look up.
#[inline(always)]
pub(super) fn squash<S: Simd>(simd: S, logits: i16x16<S>) -> i16x16<S> {
    let zeros = logits >> 15;
    let size = (logits ^ zeros).min(i16x16::splat(simd, SUREST));
    let root = i16x16::splat(simd, EVEN_ROOT) - size - size;
    let square = mul_round(simd, root, root);
    let fourth = mul_round(simd, square, square);
    mul_round(simd, fourth, fourth) ^ !zeros & i16::MAX
}

/// Codes a nibble from its top bit down.
#[inline(always)]
pub(super) fn code(side: &mut impl Side, chances: &[i16; 16], nibble: u8) -> u8 {
    let at = |node: usize| u32::from(chances[node % 16] as u16) << 9;
    let (mut node, mut chance) = (1, at(1));
    for place in (0..4).rev() {
        // Both children are fetched while the coder works, which takes the load off its path.
        let children = (at(2 * node), at(2 * node + 1));
        let bit = side.bit(Chance::within(chance), nibble >> place & 1 == 1);
        node = 2 * node + usize::from(bit);
        chance = select_unpredictable(bit, children.1, children.0);
    }
    (node % 16) as u8
}

/// The low bits of a slot's lane, which count its visits. The rest is a logit.
pub(super) const COUNT: i16 = 15;
/// The logit that a slot approaches when its bit never varies: about nine nats.
const CERTAIN: i16 = 24_000;
/// A slot's rate of learning for each count, in 128ths: `80 / (1 + 0.6 n)`, down to 12. Under one,
/// no step can pass [`CERTAIN`].
const RATES: [u8; 16] = [80, 50, 36, 28, 23, 20, 17, 15, 13, 12, 12, 12, 12, 12, 12, 12];

/// What a nibble turned out to be, in the forms that learning needs.
#[derive(Clone, Copy)]
pub(super) struct NibbleOutcome<S: Simd> {
    path: i16x16<S>,
    /// All ones where the path has a zero. It turns a logit into how much it favoured the outcome.
    zeros: i16x16<S>,
    /// The bits of a logit, on the path.
    logit: i16x16<S>,
    /// The bits of a count, on the path.
    count: i16x16<S>,
}

impl<S: Simd> NibbleOutcome<S> {
    #[inline(always)]
    pub fn new(simd: S, nibble: u8) -> Self {
        let path = path(nibble).load(simd);
        let visited = path << 15 >> 15;
        Self { path, zeros: path >> 15, logit: visited & !COUNT, count: visited & COUNT }
    }

    /// The outcome less its chance, times `rate`; zero off the path.
    #[inline(always)]
    pub fn error(self, simd: S, chances: i16x16<S>, rate: i16) -> i16x16<S> {
        mul_round(simd, chances ^ !self.zeros & i16::MAX, self.path * rate)
    }

    /// Moves a slot's logits toward the outcome, and counts the visit. The fourth power of the
    /// distance to certainty stands in for the chance that the slot gave the other bit.
    #[inline(always)]
    pub fn teach(self, simd: S, slot: i16x16<S>) -> i16x16<S> {
        let (favor, count) = (slot ^ self.zeros, slot & COUNT);
        let distance = i16x16::splat(simd, CERTAIN).saturating_sub(favor);
        let square = mul_round(simd, distance, distance);
        let rates = u8x32::block_splat(RATES.simd_into(simd));
        let rate: i16x16<S> =
            rates.swizzle_dyn_within_blocks(count.bitcast::<u8x32<S>>()).bitcast();
        let step = mul_round(simd, mul_round(simd, square, square), rate << 8) & self.logit;
        // The difference is negative, so -1 after the shift, where the count can still rise.
        ((favor + step) ^ self.zeros) - ((count - self.count) >> 15)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::vectorized;

    fn every_logit_gives_a_possible_chance<S: Simd>(simd: S) {
        let chance = |logit| squash(simd, i16x16::splat(simd, logit))[1];
        assert!(chance(i16::MIN) > 0);
        assert!(chance(0).abs_diff(1 << 14) < 8);
        for logit in (i16::MIN..i16::MAX).filter(|&logit| logit != -1) {
            assert!(chance(logit) <= chance(logit + 1), "{logit}");
        }
    }

    #[test]
    fn squash_is_monotone_and_never_zero() {
        vectorized!(simd => every_logit_gives_a_possible_chance(simd));
    }

    fn no_step_passes_certainty<S: Simd>(simd: S) {
        let bound = CERTAIN + COUNT;
        for lane in -bound..=bound {
            for nibble in [0, 15] {
                let taught =
                    NibbleOutcome::new(simd, nibble).teach(simd, i16x16::splat(simd, lane));
                assert!((-bound..=bound).contains(&taught[1]), "{lane}");
                assert_eq!(taught[5], lane, "lane 5 is off both paths");
            }
        }
    }

    #[test]
    fn slots_stay_bounded_and_learn_only_on_the_path() {
        vectorized!(simd => no_step_passes_certainty(simd));
    }
}
