//! The pixels of one byte, under log-odds that are a plain sum of one weight for each template.
//!
//! This is logistic regression by gradient descent, with no counters to stretch and no mixer. All
//! templates hash into one table, whose collisions the other weights of a sum make up for.

use alloc::vec::Vec;
use core::marker::PhantomData;

use fearless_simd::{i32x8, prelude::*, u32x8};

use super::blank::Outlook;
use super::reading::{ByteReading, TemplateKeys};
use super::rows::Surround;
use super::templates::{self, PIXELS, TemplateSet, Windows};
use crate::entropy::{Side, Starved};
use crate::model::Budget;
use crate::model::odds::{ERROR_BITS, Weight, changes};

/// The work of setting one weight in a page that is new.
const FILL_WORK: usize = 4;

/// The table of weights for `N` templates.
pub(super) struct TemplateWeights<E, const N: usize> {
    table: Vec<Weight>,
    bits: u32,
    strength: PhantomData<E>,
}

impl<E: TemplateSet<N>, const N: usize> TemplateWeights<E, N> {
    /// A table of 2 to the power of `bits` weights, which must be [filled](Self::fill) before use.
    pub fn new(bits: u32) -> Self {
        Self { table: Vec::with_capacity(1 << bits), bits, strength: PhantomData }
    }

    #[inline(always)]
    pub fn is_filled(&self) -> bool {
        self.table.len() == 1 << self.bits
    }

    /// Sets as many more weights as the budget affords.
    pub fn fill(&mut self, budget: &mut Budget) {
        let more = budget.affords(FILL_WORK).min((1 << self.bits) - self.table.len());
        self.table.resize(self.table.len() + more, E::FIRST_RATE);
        budget.spend(more * FILL_WORK);
    }

    /// Codes a byte as one step. Learning only after all eight pixels costs under 0.1%, and leaves
    /// no pixel waiting for the one before it to be learnt.
    #[inline(always)]
    pub fn code_byte<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        around: Surround,
        outlook: Outlook,
        given: u8,
    ) -> Result<u8, Starved> {
        let keys = self.keys(simd, around, outlook);
        let reading = if C::DECODES {
            ByteReading::decode::<S, E>(side, &self.table, keys, around.left)
        } else {
            ByteReading::encode::<S, E>(side, &self.table, keys, around.left, given)
        };
        side.commit()?;
        self.learn(simd, &reading);
        Ok(reading.byte)
    }

    #[inline(always)]
    fn keys<S: Simd>(&self, simd: S, around: Surround, outlook: Outlook) -> TemplateKeys<S, N> {
        let (windows, mut keys) = (Windows::new(simd, around), [u32x8::splat(simd, 0); N]);
        keys[0] = templates::promise(simd, outlook);
        for (index, template) in E::TEMPLATES.into_iter().enumerate() {
            let hash = keys[index] + windows.hash(index, template);
            keys[index] = hash >> (u32::BITS + 1 - self.bits);
        }
        keys
    }

    #[inline(always)]
    fn learn<S: Simd>(&mut self, simd: S, reading: &ByteReading<N>) {
        let mask = self.table.len().checked_sub(1).expect("the table is filled");
        let table = &mut self.table[..=mask];
        let places = u32x8::from_fn(simd, |pixel| ERROR_BITS + 1 - (PIXELS - pixel) as u32);
        let black = u32x8::splat(simd, reading.byte.into()) << places & 1 << ERROR_BITS;
        let errors = (black - u32x8::load_array(simd, reading.probabilities)).bitcast();
        for index in 0..N {
            let changes =
                changes(i32x8::load_array(simd, reading.weights[index]), errors, E::LAST_RATE);
            for (slot, change) in reading.slots[index].into_iter().zip(*changes) {
                let weight = &mut table[slot as usize & mask];
                *weight = weight.wrapping_add(change);
            }
        }
    }
}
