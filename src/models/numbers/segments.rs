//! Prediction of a long series, in eight segments that each have a predictor and share no past.
//!
//! A decoder cannot predict a value until it has the one before. With segments it has eight such
//! chains, and runs one in each lane of a vector.

use fearless_simd::{f32x8, i32x8, prelude::*};

use super::predictor::{
    Indices, MOST_FITTED, ORDER, PRICE_BIT, UNITS, coefficient, fit, price, step_up, taps_by_order,
    weigh,
};

pub(super) const SEGMENTS: usize = 8;
/// The longest series.
pub(super) const MOST_VALUES: usize = SEGMENTS * MOST_FITTED;
/// Series are stored in multiples of this many values: a vector for each segment.
pub(super) const TILE: usize = SEGMENTS * 8;
/// What one coefficient that is not 0 costs, in bits.
const COEFFICIENT_BITS: u32 = 3;

/// Adding this to a binary32 below 2^22 leaves the nearest integer in its low bits.
const ROUNDER: f32 = (3 << 22) as f32;

/// The predictors of the segments.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Predictors([Indices; SEGMENTS]);

impl Predictors {
    /// The indices stage by stage, each less that of the segment before.
    pub fn to_changes(self) -> [i32; ORDER * SEGMENTS] {
        core::array::from_fn(|at| {
            let index = |segment: usize| i32::from(self.0[segment][at / SEGMENTS]);
            index(at % SEGMENTS) - (at % SEGMENTS).checked_sub(1).map_or(0, index)
        })
    }

    /// The inverse of [`to_changes`](Self::to_changes), if every index is in its range.
    pub fn from_changes(changes: &[i32; ORDER * SEGMENTS]) -> Option<Self> {
        let mut predictors = Self::default();
        for (stage, changes) in changes.chunks(SEGMENTS).enumerate() {
            let (mut index, unit) = (0i32, i32::from(UNITS[stage]));
            for (indices, &change) in predictors.0.iter_mut().zip(changes) {
                index = index.checked_add(change).filter(|index| (-unit..=unit).contains(index))?;
                indices[stage] = index as i8;
            }
        }
        Some(predictors)
    }

    /// Fits predictors to `series`, whole tiles of it, and leaves the residuals in its place.
    #[inline(always)]
    pub fn remove<S: Simd>(simd: S, series: &mut [i32]) -> Self {
        let mut predictors = Self::default();
        let vectors = series.len() / TILE;
        let mut floats = [[0.0; 8]; 1 + MOST_FITTED / 8];
        let mut residuals = [[0; 8]; MOST_FITTED / 8];
        let (floats, residuals) = (&mut floats[..=vectors], &mut residuals[..vectors]);
        for (segment, chosen) in series.as_chunks_mut().0.chunks_mut(vectors).zip(&mut predictors.0)
        {
            for (float, &values) in floats[1..].iter_mut().zip(&*segment) {
                *float = *i32x8::simd_from(simd, values).to_float::<f32x8<S>>();
            }
            let indices = fit(simd, &floats[1..]);
            let used = indices.iter().filter(|&&index| index != 0).count() as u32;
            if used == 0 {
                continue;
            }
            subtract(simd, indices, floats.as_flattened(), segment, residuals);
            // Least squares chases spikes, and may then lose to no prediction at all.
            if price(simd, residuals) + used * COEFFICIENT_BITS * PRICE_BIT < price(simd, segment) {
                segment.copy_from_slice(residuals);
                *chosen = indices;
            }
        }
        predictors
    }

    /// Replaces residuals, whole tiles of them, by the series.
    #[inline(always)]
    pub fn restore<S: Simd>(self, simd: S, series: &mut [i32]) {
        let vectors = series.len() / TILE;
        let series = series.as_chunks_mut::<8>().0;
        let zero = f32x8::splat(simd, 0.0);
        let (mut taps, mut past) = ([zero; ORDER], [zero; ORDER]);

        let mut tile = load_tile(simd, series, vectors);
        for (order, values) in tile.iter_mut().enumerate() {
            advance(&taps, &mut past, values);
            let coefficients = f32x8::from_fn(simd, |lane| coefficient(order, self.0[lane][order]));
            step_up(&mut taps, order, coefficients);
        }
        store_tile(tile, series, vectors);

        for start in 1..vectors {
            let mut tile = load_tile(simd, &series[start..], vectors);
            for values in &mut tile {
                advance(&taps, &mut past, values);
            }
            store_tile(tile, &mut series[start..], vectors);
        }
    }
}

/// The prediction of a weighted sum. Beyond 2^22 it is useless, but the same on every host.
#[inline(always)]
fn rounded<S: Simd>(sum: f32x8<S>) -> i32x8<S> {
    (sum + ROUNDER).bitcast::<i32x8<S>>() - ROUNDER.to_bits() as i32
}

/// Turns the next residual of each segment into its value.
#[inline(always)]
fn advance<S: Simd>(taps: &[f32x8<S>; ORDER], past: &mut [f32x8<S>; ORDER], values: &mut i32x8<S>) {
    *values += rounded(weigh(
        taps,
        #[inline(always)]
        |back| past[back],
    ));
    let [a, b, c, d, e, f, g, _] = *past;
    *past = [values.to_float(), a, b, c, d, e, f, g];
}

/// The residuals of one segment. The encoder has all the values, so its lanes run along time.
/// `floats` starts with a vector of zeros.
#[inline(always)]
fn subtract<S: Simd>(
    simd: S,
    indices: Indices,
    floats: &[f32],
    values: &[[i32; 8]],
    out: &mut [[i32; 8]],
) {
    let by_order = taps_by_order(simd, indices);
    let (mut rising, mut taps) = ([i32x8::splat(simd, 0); ORDER], [by_order[0]; ORDER]);
    for order in 0..ORDER {
        rising[order] = by_order[order].bitcast();
    }
    for (tap, lanes) in taps.iter_mut().zip(transposed(rising)) {
        *tap = lanes.bitcast();
    }
    out[0] = residuals(&taps, &floats[..ORDER + 8], values[0]);

    for (tap, &full) in taps.iter_mut().zip(by_order[ORDER].as_array()) {
        *tap = f32x8::splat(simd, full);
    }
    let pairs = out[1..].iter_mut().zip(&values[1..]);
    for ((out, &values), near) in pairs.zip(floats[8..].windows(ORDER + 8).step_by(8)) {
        *out = residuals(&taps, near, values);
    }
}

/// `near` is the values as floats, after those before them.
#[inline(always)]
fn residuals<S: Simd>(taps: &[f32x8<S>; ORDER], near: &[f32], values: [i32; 8]) -> [i32; 8] {
    let simd = taps[0].simd;
    let sum = weigh(
        taps,
        #[inline(always)]
        |back| f32x8::from_slice(simd, &near[ORDER - 1 - back..][..8]),
    );
    *(i32x8::simd_from(simd, values) - rounded(sum))
}

/// Eight values of each segment, as a vector for each place in time.
#[inline(always)]
fn load_tile<S: Simd>(simd: S, series: &[[i32; 8]], stride: usize) -> [i32x8<S>; 8] {
    let mut rows = [i32x8::splat(simd, 0); SEGMENTS];
    for (segment, row) in rows.iter_mut().enumerate() {
        *row = i32x8::simd_from(simd, series[segment * stride]);
    }
    transposed(rows)
}

#[inline(always)]
fn store_tile<S: Simd>(tile: [i32x8<S>; 8], series: &mut [[i32; 8]], stride: usize) {
    for (segment, row) in transposed(tile).into_iter().enumerate() {
        series[segment * stride] = *row;
    }
}

/// Three perfect shuffles transpose eight rows. The compiler merges their steps.
#[inline(always)]
fn transposed<S: Simd>(mut rows: [i32x8<S>; 8]) -> [i32x8<S>; 8] {
    for _ in 0..3 {
        let old = rows;
        for row in 0..4 {
            (rows[2 * row], rows[2 * row + 1]) = old[row].interleave(old[row + 4]);
        }
    }
    rows
}
