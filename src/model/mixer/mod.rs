//! Symbols of sixteen values, coded under a learned average of adaptive distributions.
//!
//! Reading is pure, so a step may read any number of symbols and be dropped:
//!
//! ```text
//! let experts = mixer.consult(simd, contexts, || Cdf::bell(..));
//! let symbol = experts.read(side, &weights, given);
//! side.commit()?;
//! weights.learn(&experts, symbol);
//! mixer.learn(&experts, symbol);
//! ```

mod distribution;

use alloc::{vec, vec::Vec};
use core::hint::select_unpredictable;

use fearless_simd::{prelude::*, u16x16, u32x8};

use self::distribution::{COUNT, Lanes, MOST_HASHED_COUNT, SHARED, code, moved, with_first};
pub(crate) use self::distribution::{
    Cdf, ESCAPE, ESCAPED_SHAPE, MIDDLE_BIN, SYMBOLS, level_of, token_bell,
};
use crate::entropy::Side;
use crate::simd::{mul_high, prefetch};

/// A context is hashed by adding a multiple of the first, one for each expert, and multiplying by
/// the second, which is a prime near 2^32 over the golden ratio.
pub(crate) const SALT: u32 = 0x3C6E_F372;
pub(crate) const SPREAD: u32 = 0x9E37_79B1;

/// With more experts than this, all their slots are asked for before any is read. Otherwise the
/// instructions that wait for the first cache misses keep the later ones from starting.
const MOST_UNFETCHED: usize = 3;

/// Marks a path as unlikely, so that it stays a branch.
#[cold]
fn rarely() {}

/// Whether hashed contexts have been seen before. It matters only to speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Familiarity {
    /// Nearly always, so a branch saves the wait for each tag.
    Usual,
    Uncertain,
}

/// Tables of distributions: one that is indexed directly, and one that hashed contexts share.
#[derive(Clone, Debug)]
pub(crate) struct Mixer {
    direct: Vec<Cdf>,
    /// Plain arrays, which the allocator can hand out zeroed without touching a page.
    hashed: Vec<Lanes>,
}

impl Mixer {
    /// The bytes of one slot of either table.
    pub const SLOT_BYTES: usize = 32;

    /// Tables of so many slots, in any number. Mixing needs at least one hashed slot.
    pub fn new(direct: usize, hashed: usize) -> Self {
        Self { direct: vec![Cdf([0; SYMBOLS]); direct], hashed: vec![[0; SYMBOLS]; hashed] }
    }

    /// Looks up `N` distributions. The first context is an index into the direct table, whose slot
    /// starts as `bell`. The others may be any numbers, and each starts as a copy of the first.
    #[inline(always)]
    pub fn consult<S: Simd, const N: usize>(
        &self,
        simd: S,
        contexts: [u32; N],
        bell: impl FnOnce() -> Cdf,
    ) -> Experts<S, N> {
        self.consult_expecting(simd, contexts, Familiarity::Uncertain, bell)
    }

    /// The same, for a caller that knows whether its hashed contexts will be found.
    #[inline(always)]
    pub fn consult_expecting<S: Simd, const N: usize>(
        &self,
        simd: S,
        contexts: [u32; N],
        familiarity: Familiarity,
        bell: impl FnOnce() -> Cdf,
    ) -> Experts<S, N> {
        let slot = contexts[0] as usize;
        // Choosing between references, not values, keeps each load a single vector instruction.
        let (fresh, mut first);
        first = &self.direct[slot];
        if first.0[0] == 0 {
            fresh = bell();
            first = &fresh;
        }
        let lanes = [u16x16::load_array_ref(simd, &first.0); N];
        let mut experts = Experts { simd, lanes, tags: [first.0[0]; N], slots: [slot; N] };
        let mut checks = [0; N];
        for expert in 1..N {
            (experts.slots[expert], checks[expert]) = self.place(expert, contexts[expert]);
            if N > MOST_UNFETCHED {
                self.prefetch_slot(simd, experts.slots[expert]);
            }
        }
        for (expert, &check) in checks.iter().enumerate().skip(1) {
            let slot = experts.slots[expert];
            let found = &self.hashed[slot];
            let known = found[0] & !COUNT == check;
            if familiarity == Familiarity::Usual {
                if known {
                    experts.tags[expert] = found[0];
                    experts.lanes[expert] = u16x16::load_array_ref(simd, found);
                } else {
                    rarely();
                    experts.tags[expert] = check;
                }
                continue;
            }
            experts.tags[expert] = select_unpredictable(known, found[0], check);
            experts.lanes[expert] =
                u16x16::load_array_ref(simd, select_unpredictable(known, found, &first.0));
        }
        experts
    }

    /// Asks for the slot that `expert` may soon consult.
    #[inline(always)]
    pub fn prefetch<S: Simd>(&self, simd: S, expert: usize, context: u32) {
        self.prefetch_slot(simd, self.place(expert, context).0);
    }

    /// A slot may lie across two cache lines.
    #[inline(always)]
    fn prefetch_slot<S: Simd>(&self, simd: S, slot: usize) {
        let first = self.hashed.as_ptr().wrapping_add(slot).cast::<u16>();
        prefetch(simd, first);
        prefetch(simd, first.wrapping_add(ESCAPE));
    }

    /// The slot of an expert's context, and the check that marks it, which is never zero.
    #[inline(always)]
    fn place(&self, expert: usize, context: u32) -> (usize, u16) {
        let salted = context.wrapping_add((expert as u32).wrapping_mul(SALT));
        let place = u64::from(salted.wrapping_mul(SPREAD)) * self.hashed.len() as u64;
        ((place >> 32) as usize, ((place >> 16) as u16 & !COUNT).max(COUNT + 1))
    }

    /// Stores the distributions as they were consulted, moved towards `symbol`.
    #[inline(always)]
    pub fn learn<S: Simd, const N: usize>(&mut self, experts: &Experts<S, N>, symbol: usize) {
        let Experts { simd, lanes, tags, slots } = experts;
        self.direct[slots[0]].0 = moved(*simd, lanes[0], tags[0], COUNT, symbol);
        for expert in 1..N {
            self.hashed[slots[expert]] =
                moved(*simd, lanes[expert], tags[expert], MOST_HASHED_COUNT, symbol);
        }
    }
}

/// The distributions that the contexts of one symbol found.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Experts<S: Simd, const N: usize> {
    simd: S,
    lanes: [u16x16<S>; N],
    tags: [u16; N],
    slots: [usize; N],
}

/// The values of [`Experts::age`].
pub(crate) const AGES: usize = 4;

impl<S: Simd, const N: usize> Experts<S, N> {
    /// How much the last expert has seen, for choosing among sets of weights.
    #[inline(always)]
    pub fn age(&self) -> usize {
        let count = self.tags[N - 1] & COUNT;
        usize::from(count >= 3) + usize::from(count >= 12) + usize::from(count >= 64)
    }

    /// What one expert gives `symbol`, out of 2^16.
    #[inline(always)]
    pub fn probability(&self, expert: usize, symbol: usize) -> u16 {
        // A zero in lane 0 is both ends, modulo 2^16.
        let bounds = with_first(self.simd, self.lanes[expert], 0);
        let to = bounds[(symbol + 1) % SYMBOLS].wrapping_sub(u16::from(symbol == ESCAPE));
        to - bounds[symbol % SYMBOLS]
    }

    /// Codes a symbol under the weighted average.
    #[inline(always)]
    pub fn read(&self, side: &mut impl Side, weights: &Weights<N>, symbol: usize) -> usize {
        let mut shares = u16x16::splat(self.simd, 0);
        for expert in 0..N {
            let weight = if N == 1 { SHARED } else { (weights.0[expert] >> 16) as u16 };
            shares += mul_high(self.simd, self.lanes[expert], u16x16::splat(self.simd, weight));
        }
        code(self.simd, side, shares, symbol)
    }
}

/// How far each of `N` experts, at most eight, is trusted. The sum never exceeds [`Self::WHOLE`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weights<const N: usize>([u32; N]);

impl<const N: usize> Weights<N> {
    const WHOLE: u32 = (SHARED as u32) << 16;
    /// The weights are an average over about this many symbols.
    const MEMORY: u32 = 32;
    /// Added to each weight's upper half when credit is shared, so that none dies out.
    const FLOOR: u32 = 7;

    /// Half for the first expert, and half for the others.
    pub const START: Self = {
        assert!(N <= 8);
        let mut weights = [Self::WHOLE; N];
        if N > 1 {
            weights = [Self::WHOLE / 2 / (N as u32 - 1); N];
            weights[0] = Self::WHOLE / 2;
        }
        Self(weights)
    };

    /// One step of online EM: each weight moves towards its expert's share of the probability that
    /// `symbol` had. What is taken away rounds up and what is added rounds down.
    #[inline(always)]
    pub fn learn<S: Simd>(&mut self, experts: &Experts<S, N>, symbol: usize) {
        if N == 1 {
            return;
        }
        if let Ok(weights) = (&mut self.0[..]).try_into() {
            return Self::learn_eight(weights, experts, symbol);
        }
        let (mut credits, mut sum) = ([0; N], 0);
        for (expert, credit) in credits.iter_mut().enumerate() {
            let probability = u32::from(experts.probability(expert, symbol)) + 1;
            *credit = probability * ((self.0[expert] >> 16) + Self::FLOOR);
            sum += *credit;
        }
        let each = Self::gain_per_credit(sum);
        for (weight, credit) in self.0.iter_mut().zip(credits) {
            *weight -= weight.div_ceil(Self::MEMORY);
            *weight += ((u64::from(credit) * each) >> 32) as u32;
        }
    }

    /// The same with an expert in each lane.
    #[inline(always)]
    fn learn_eight<S: Simd>(weights: &mut [u32; 8], experts: &Experts<S, N>, symbol: usize) {
        let (simd, symbol) = (experts.simd, symbol % SYMBOLS);
        // A spare row, so that the last symbol too has a lane after its own.
        let mut rows = [[0; SYMBOLS]; 9];
        for (row, lanes) in rows.iter_mut().zip(&experts.lanes) {
            *row = **lanes;
        }
        let lanes = &rows.as_flattened()[symbol..];
        let pairs = u32x8::from_fn(simd, |expert| {
            u32::from(lanes[expert * SYMBOLS]) | u32::from(lanes[expert * SYMBOLS + 1]) << 16
        });
        let from = pairs & if symbol == 0 { 0 } else { 0xffff };
        let to = pairs >> 16 | if symbol == ESCAPE { 0xffff } else { 0 };
        let old = u32x8::load_array_ref(simd, weights);
        let credits = (to - from + 1) * ((old >> 16) + Self::FLOOR);
        let each = Self::gain_per_credit(credits.reduce_sum());
        let (low, high) = credits.widening_mul(u32x8::splat(simd, each as u32));
        let gains = credits * (each >> 32) as u32 + (low >> 32).narrow(high >> 32);
        *weights = *(old - ((old + (Self::MEMORY - 1)) >> Self::MEMORY.ilog2()) + gains);
    }

    /// In units of 2^-32.
    #[inline(always)]
    fn gain_per_credit(credits: u32) -> u64 {
        (u64::from(Self::WHOLE / Self::MEMORY) << 32) / u64::from(credits)
    }
}

/// Joins two contexts into one.
#[inline(always)]
pub(crate) fn join(first: u32, second: u32) -> u32 {
    (first.rotate_left(13) ^ second).wrapping_mul(0x2C1B_3C6D)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::entropy::{Decoder, Encoder};
    use crate::simd::vectorized;

    /// Codes `symbols` under no context, the last symbol, and a useless context.
    fn run<S: Simd>(simd: S, side: &mut impl Side, symbols: &[usize]) -> Vec<usize> {
        let (mut mixer, mut weights) = (Mixer::new(1, 300), [Weights::START; AGES]);
        let mut coded = Vec::new();
        for (at, &given) in symbols.iter().enumerate() {
            let last = coded.last().map_or(0, |&last| last as u32);
            let experts = mixer.consult(simd, [0, last, at as u32 % 7], || token_bell(9, 1));
            let weights = &mut weights[experts.age()];
            let symbol = experts.read(side, weights, given);
            side.commit().unwrap();
            weights.learn(&experts, symbol);
            mixer.learn(&experts, symbol);
            assert!(weights.0.iter().sum::<u32>() <= Weights::<3>::WHOLE);
            coded.push(symbol);
        }
        coded
    }

    #[test]
    fn the_expert_that_knows_wins_on_every_vector_level() {
        let symbols: Vec<usize> = (0..20_000).map(|at| at * 5 % SYMBOLS).collect();
        let mut wire = Vec::new();
        let mut encoder = Encoder::new(&mut wire);
        vectorized!(simd => run(simd, &mut encoder, &symbols));
        encoder.pin();
        assert!(wire.len() < 100, "{}", wire.len());

        let blank = vec![0; symbols.len()];
        assert_eq!(vectorized!(simd => run(simd, &mut Decoder::new(&wire), &blank)), symbols);
        #[cfg(target_arch = "x86_64")]
        {
            let sse2 = crate::simd::level().as_sse2().unwrap();
            assert_eq!(run(sse2, &mut Decoder::new(&wire), &blank), symbols);
        }
    }

    #[test]
    fn a_symbol_that_was_never_seen_can_still_be_coded() {
        for (usual, rare) in [(0, ESCAPE), (ESCAPE, 0), (7, 8)] {
            let mut symbols = vec![usual; 5000];
            symbols.push(rare);
            let mut wire = Vec::new();
            let mut encoder = Encoder::new(&mut wire);
            vectorized!(simd => run(simd, &mut encoder, &symbols));
            encoder.pin();
            assert_eq!(vectorized!(simd => run(simd, &mut Decoder::new(&wire), &symbols)), symbols);
        }
    }
}
