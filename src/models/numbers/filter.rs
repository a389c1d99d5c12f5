//! Prediction of a short series: value by value, with a past that lasts from block to block.

use super::bits::{LsbReader, LsbWriter};
use super::predictor::{Indices, UNITS, taps_by_order};
use crate::simd::vectorized;

/// The order of the predictor. Each further tap would slow a decoder by a tenth.
pub(super) const TAPS: usize = 4;
/// The fractional bits of a tap.
const TAP_POINT: u32 = 14;

/// A linear predictor in integers, with the newest values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Filter {
    indices: [i8; TAPS],
    taps: [i32; TAPS],
    /// The newest first.
    past: [i32; TAPS],
}

impl Filter {
    pub fn indices(&self) -> [i8; TAPS] {
        self.indices
    }

    /// The part of a fit that a filter can use.
    pub fn shorten(indices: Indices) -> [i8; TAPS] {
        core::array::from_fn(|stage| indices[stage].min(UNITS[stage] - 1))
    }

    pub fn set_indices(&mut self, indices: [i8; TAPS]) {
        let all = core::array::from_fn(|stage| indices.get(stage).copied().unwrap_or(0));
        let taps = vectorized!(simd => *taps_by_order(simd, all)[TAPS]);
        self.indices = indices;
        self.taps = core::array::from_fn(|tap| (taps[tap] * (1 << TAP_POINT) as f32) as i32);
    }

    pub fn write_indices(indices: [i8; TAPS], out: &mut LsbWriter<'_>) {
        for (index, unit) in indices.into_iter().zip(UNITS) {
            out.put((index + unit) as u64, unit.ilog2() + 1);
        }
    }

    pub fn read_indices(input: &mut LsbReader<'_>) -> [i8; TAPS] {
        core::array::from_fn(|stage| input.get(UNITS[stage].ilog2() + 1) as i8 - UNITS[stage])
    }

    /// Whether the filter predicts anything. If not, it keeps no past.
    #[inline(always)]
    pub fn is_active(&self) -> bool {
        self.indices != [0; TAPS]
    }

    /// Takes the end of `values` for the past, with zeros before them.
    pub fn set_past(&mut self, values: &[i32]) {
        let mut newest_first = values.iter().rev();
        self.past.fill_with(|| newest_first.next().copied().unwrap_or(0));
    }

    /// Hands `step` each of `values` with its prediction. It returns the value of the series.
    #[inline(always)]
    fn run(&mut self, values: &mut [i32], step: impl Fn(&mut i32, i32) -> i32) {
        let (taps, mut past) = (self.taps.map(i64::from), self.past.map(i64::from));
        for value in values {
            // Taps are below 2^17, so the sum cannot overflow.
            let older =
                (1 << (TAP_POINT - 1)) + taps[3] * past[3] + taps[2] * past[2] + taps[1] * past[1];
            let newest = step(value, ((older + taps[0] * past[0]) >> TAP_POINT) as i32);
            past = [newest.into(), past[0], past[1], past[2]];
        }
        self.past = past.map(|value| value as i32);
    }

    /// Replaces values by their residuals.
    #[inline(never)]
    pub fn remove(&mut self, values: &mut [i32]) {
        self.run(values, |value, prediction| {
            core::mem::replace(value, value.wrapping_sub(prediction))
        });
    }

    /// Replaces residuals by their values.
    #[inline(never)]
    pub fn restore(&mut self, values: &mut [i32]) {
        self.run(values, |value, prediction| {
            *value = value.wrapping_add(prediction);
            *value
        });
    }
}
