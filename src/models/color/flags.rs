//! Flags whose log-odds are a plain sum of weights, one for each of several hashed contexts.

use alloc::{vec, vec::Vec};

use fearless_simd::{i32x8, prelude::*, u32x8};

use crate::entropy::{Chance, Side, Starved};
use crate::model::mixer::{SALT, SPREAD};
use crate::model::odds::{ERROR_BITS, WEIGHT_BYTES, Weight, changes, squash};

/// The contexts that are hashed and learnt at once.
pub(super) const LANES: usize = 8;
pub(super) type ContextVector = [u32; LANES];
/// The most vectors of contexts that a flag has.
pub(super) const MOST_VECTORS: usize = 2;

/// The learning rate of a new weight, and the one that it tends to, in 4096ths.
const FIRST_RATE: i32 = 1400;
const LAST_RATE: i32 = 160;

/// A weight of zero is new, so the allocator can hand the table out without touching a page.
#[derive(Clone, Debug)]
pub(super) struct FlagWeights(Vec<Weight>);

impl FlagWeights {
    pub const SLOT_BYTES: usize = WEIGHT_BYTES;

    pub fn new(slots: usize) -> Self {
        Self(vec![0; slots])
    }

    /// Codes a flag as one step.
    #[inline(always)]
    pub fn code<S: Simd>(
        &mut self,
        simd: S,
        side: &mut impl Side,
        contexts: &[ContextVector],
        flag: bool,
    ) -> Result<bool, Starved> {
        let mut found = [([0; LANES], [0; LANES]); MOST_VECTORS];
        let (found, mut sum) = (&mut found[..contexts.len()], Weight::default());
        let mut salts = u32x8::from_fn(simd, |lane| (lane as u32).wrapping_mul(SALT));
        for ((slots, weights), contexts) in found.iter_mut().zip(contexts) {
            let hashes = (u32x8::load_array_ref(simd, contexts) + salts) * SPREAD;
            let (low, high) = hashes.widening_mul(u32x8::splat(simd, self.0.len() as u32));
            *slots = *(low >> u32::BITS).narrow(high >> u32::BITS);
            for (weight, &slot) in weights.iter_mut().zip(&*slots) {
                *weight = self.0[slot as usize];
                sum = sum.wrapping_add(*weight);
            }
            salts += SALT.wrapping_mul(LANES as u32);
        }
        let probability = squash(sum);
        let flag =
            side.bit(Chance::within(probability << (Chance::SCALE.ilog2() - ERROR_BITS)), flag);
        side.commit()?;

        let error = i32x8::splat(simd, (i32::from(flag) << ERROR_BITS) - probability as i32);
        for (slots, weights) in &*found {
            let old = i32x8::load_array_ref(simd, weights);
            let old = old.simd_eq(0).select(i32x8::splat(simd, FIRST_RATE), old);
            for (&slot, new) in slots.iter().zip(*(old + changes(old, error, LAST_RATE))) {
                self.0[slot as usize] = new;
            }
        }
        Ok(flag)
    }
}
