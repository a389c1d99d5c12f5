//! A nibble's fifteen binary decisions as the lanes of one vector.
//!
//! Lane 1 is the top bit, and lanes `2n` and `2n + 1` follow a zero and a one at lane `n`. Lane 0
//! decides nothing. All fifteen are predicted at once, before the first is coded, and the four on
//! the nibble's *path* learn.

use core::hint::select_unpredictable;

use fearless_simd::{i16x16, prelude::*, u8x32, u16x16};

use crate::coder::{Chance, Side};
use crate::simd::{mul_high, mul_round};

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
pub(super) struct Lanes(pub [i16; 16]);

impl Lanes {
    pub const ZERO: Self = Self([0; 16]);

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> i16x16<S> {
        self.0.simd_into(simd)
    }
}

/// For each nibble, 1 or -1 in the lanes of its path, for a one or a zero.
static PATHS: [Lanes; 16] = {
    let mut paths = [Lanes::ZERO; 16];
    let mut at = 0;
    while at < 16 * 4 {
        let node = (16 + at / 4) >> (at % 4);
        paths[at / 4].0[node / 2] = if node % 2 == 1 { 1 } else { -1 };
        at += 1;
    }
    paths
};

#[inline(always)]
pub(super) fn path(nibble: u8) -> &'static Lanes {
    &PATHS[usize::from(nibble % 16)]
}

/// The eighth root of one half, times 2^16.
const EVEN_ROOT: u16 = 60_097;
/// The size of a mixed logit at which the less likely bit is left with 2^-16.
const SUREST: u16 = 11_000;

/// The chance of a one in each lane, out of 2^16, for logits of about 1200 to the nat.
///
/// The eighth root of the logistic tail is nearly a straight line, so three squarings stand in for
/// a table, which vectors could not look up.
#[inline(always)]
pub(super) fn squash<S: Simd>(simd: S, logits: i16x16<S>) -> u16x16<S> {
    let zeros: u16x16<S> = (logits >> 15).bitcast();
    let size = (logits.bitcast::<u16x16<S>>() ^ zeros).min(u16x16::splat(simd, SUREST));
    let root = u16x16::splat(simd, EVEN_ROOT) - (size << 2);
    let square = mul_high(simd, root, root);
    let fourth = mul_high(simd, square, square);
    mul_high(simd, fourth, fourth).max(u16x16::splat(simd, 1)) ^ !zeros
}

/// Codes a nibble from its top bit down.
#[inline(always)]
pub(super) fn code(side: &mut impl Side, chances: &[u16; 16], nibble: u8) -> u8 {
    let (mut node, mut chance) = (1, chances[1]);
    for place in (0..4).rev() {
        // Both children are fetched while the coder works, which takes the load off its path.
        let children = (chances[2 * node % 16], chances[(2 * node + 1) % 16]);
        let bit = side.bit(Chance::within(u32::from(chance) << 8), nibble >> place & 1 == 1);
        node = 2 * node + usize::from(bit);
        chance = select_unpredictable(bit, children.1, children.0);
    }
    (node % 16) as u8
}

/// The low bits of a slot's lane, which count its visits. The rest is a logit.
pub(super) const COUNT: u16 = 15;
/// The logit that a slot approaches when its bit never varies: about nine nats.
const CERTAIN: u16 = 24_000;
/// A slot's rate of learning for each count, in 256ths: `80 / (1 + 0.6 n)`, down to 12. Under one
/// half, no step can pass [`CERTAIN`].
const RATES: [u8; 16] = [80, 50, 36, 28, 23, 20, 17, 15, 13, 12, 12, 12, 12, 12, 12, 12];

/// What a nibble turned out to be, in the forms that learning needs.
#[derive(Clone, Copy)]
pub(super) struct Outcome<S: Simd> {
    path: i16x16<S>,
    /// Turns a logit into an unsigned number that is larger the more it favoured the outcome.
    flip: u16x16<S>,
    /// Where that number stops growing; zero off the path.
    goal: u16x16<S>,
    /// One on the path.
    visited: u16x16<S>,
}

impl<S: Simd> Outcome<S> {
    #[inline(always)]
    pub fn new(simd: S, nibble: u8) -> Self {
        let path = path(nibble).load(simd);
        let visited: u16x16<S> = path.abs().bitcast();
        let flip = (path >> 15).bitcast::<u16x16<S>>() ^ 0x8000;
        Self { path, flip, goal: visited * (0x8000 + CERTAIN), visited }
    }

    /// The outcome less its chance, times `rate`; zero off the path.
    #[inline(always)]
    pub fn error(self, simd: S, chances: u16x16<S>, rate: i16) -> i16x16<S> {
        let missed = (chances ^ self.flip ^ 0x7fff) >> 1;
        mul_round(simd, missed.bitcast(), self.path * rate)
    }

    /// Moves a slot's logits toward the outcome, and counts the visit. The fourth power of the
    /// distance to certainty stands in for the chance that the slot gave the other bit.
    #[inline(always)]
    pub fn teach(self, simd: S, slot: i16x16<S>) -> i16x16<S> {
        let slot: u16x16<S> = slot.bitcast();
        let (favor, count) = (slot ^ self.flip, slot & COUNT);
        let distance = self.goal.saturating_sub(favor);
        let root = distance.saturating_add(distance);
        let square = mul_high(simd, root, root);
        let rates = u8x32::block_splat(RATES.simd_into(simd));
        let rate: u16x16<S> =
            rates.swizzle_dyn_within_blocks(count.bitcast::<u8x32<S>>()).bitcast();
        let step = mul_high(simd, mul_high(simd, square, square), rate << 8);
        let logit = ((favor + step) ^ self.flip) & !COUNT;
        (logit | (count + self.visited).min(u16x16::splat(simd, COUNT))).bitcast()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::vectorized;

    fn every_logit_gives_a_possible_chance<S: Simd>(simd: S) {
        let chance = |logit| squash(simd, i16x16::splat(simd, logit))[1];
        assert!(chance(i16::MIN) > 0);
        assert!(chance(0).abs_diff(1 << 15) < 8);
        for logit in (i16::MIN..i16::MAX).filter(|&logit| logit != -1) {
            assert!(chance(logit) <= chance(logit + 1), "{logit}");
        }
    }

    #[test]
    fn squash_is_monotone_and_never_zero() {
        vectorized!(simd => every_logit_gives_a_possible_chance(simd));
    }

    fn no_step_passes_certainty<S: Simd>(simd: S) {
        let bound = (CERTAIN + COUNT) as i16;
        for lane in -bound..=bound {
            for nibble in [0, 15] {
                let taught = Outcome::new(simd, nibble).teach(simd, i16x16::splat(simd, lane));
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
