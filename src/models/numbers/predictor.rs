//! Linear predictors, as quantised reflection coefficients, and how the encoder fits one.
//!
//! The first coefficients of a predictor are themselves a predictor, of a lower order. So one fit
//! serves both coders, and a segment can start with no past and raise its order sample by sample.

use fearless_simd::{f32x8, i32x8, prelude::*};

pub(super) const ORDER: usize = 8;

/// A coefficient of index `i` is `u * (2 - |u|)` for `u = index / UNITS[i]`: finest near ±1, where
/// an error costs most, and finer for the first two, which are the ones that get there.
pub(super) const UNITS: [i8; ORDER] = [32, 32, 16, 16, 16, 16, 16, 16];

/// The indices of a predictor's coefficients.
pub(super) type Indices = [i8; ORDER];

/// The coefficient of an index. It is a multiple of 2^-10, or of 2^-8 after the second, so every
/// tap and every sum of products with integers is a multiple of 2^-68, and never subnormal.
#[inline(always)]
pub(super) fn coefficient(stage: usize, index: i8) -> f32 {
    let unit = f32::from(index) * (1.0 / f32::from(UNITS[stage]));
    unit * (2.0 - unit.abs())
}

/// Raises the order of `taps`, the newest value's first, from `order` by one. Each lane is a
/// predictor of its own.
#[inline(always)]
pub(super) fn step_up<S: Simd>(taps: &mut [f32x8<S>; ORDER], order: usize, coefficient: f32x8<S>) {
    let old = *taps;
    for tap in 0..order {
        taps[tap] = old[tap] - coefficient * old[order - 1 - tap];
    }
    taps[order] = coefficient;
}

/// The same for one predictor, whose taps are the lanes. Returns those of each order from 0 up.
#[inline(always)]
pub(super) fn taps_by_order<S: Simd>(simd: S, indices: Indices) -> [f32x8<S>; ORDER + 1] {
    let mut taps = [f32x8::splat(simd, 0.0); ORDER + 1];
    // The taps from the oldest value's on, and then -1.
    let mut reversed = taps[0].shift_elements_right::<1>(-1.0);
    for order in 0..ORDER {
        let coefficient = coefficient(order, indices[order]);
        taps[order + 1] = taps[order] - reversed * coefficient;
        reversed = (reversed - taps[order] * coefficient).shift_elements_right::<1>(coefficient);
    }
    taps
}

/// The sum of each tap times the value that is so far back. The newest is added last, since a
/// decoder has it last.
#[inline(always)]
pub(super) fn weigh<S: Simd>(
    taps: &[f32x8<S>; ORDER],
    past: impl Fn(usize) -> f32x8<S>,
) -> f32x8<S> {
    let mut sum = taps[ORDER - 1] * past(ORDER - 1);
    for tap in (0..ORDER - 1).rev() {
        sum += taps[tap] * past(tap);
    }
    sum
}

/// The most values that one fit takes.
pub(super) const MOST_FITTED: usize = 512;
/// A coefficient is dropped unless its square times the number of values is above this: it would
/// save fewer bits than it costs.
const LEAST_GAIN: f32 = 4.0;

/// Fits a predictor by the autocorrelation method. `values` is a whole number of vectors.
#[inline(always)]
pub(super) fn fit<S: Simd>(simd: S, values: &[[f32; 8]]) -> Indices {
    let mut correlations = correlations(simd, values);
    // Schur's recursion. A little white noise keeps it stable in single precision.
    correlations[0] = correlations[0] * (1.0 + 1e-6) + 1e-3;
    let mut backward = f32x8::from_slice(simd, &correlations[..ORDER]);
    let mut forward = f32x8::from_slice(simd, &correlations[1..]);
    let mut coefficients = [0.0; ORDER];
    for coefficient in &mut coefficients {
        *coefficient = (forward[0] / backward[0].max(1e-4)).clamp(-0.9995, 0.9995);
        (forward, backward) =
            (forward - backward * *coefficient, backward - forward * *coefficient);
        forward = forward.shift_elements_left::<1>(0.0);
    }
    let roots = (f32x8::splat(simd, 1.0) - f32x8::simd_from(simd, coefficients).abs()).sqrt();
    let mut indices = [0; ORDER];
    for (stage, &coefficient) in coefficients.iter().enumerate() {
        let size = ((1.0 - roots[stage]) * f32::from(UNITS[stage]) + 0.5) as i8;
        let pays = coefficient * coefficient * (8 * values.len()) as f32 > LEAST_GAIN;
        indices[stage] = i8::from(pays) * if coefficient < 0.0 { -size } else { size };
    }
    indices
}

/// The autocorrelation at each lag up to the order, under a window that rises over the first
/// quarter of the values and falls over the last.
#[inline(always)]
fn correlations<S: Simd>(simd: S, values: &[[f32; 8]]) -> [f32; ORDER + 1] {
    let mut windowed = [0.0; ORDER + MOST_FITTED];
    let slope = 4.0 / (8 * values.len()) as f32;
    let mut place = f32x8::simd_from(simd, [0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5]) * slope;
    for (values, out) in values.iter().zip(windowed[ORDER..].as_chunks_mut().0) {
        let ramp = place.min(-place + 4.0).min(1.0);
        let weight = ramp * ramp * (ramp * -2.0 + 3.0);
        *out = *(f32x8::simd_from(simd, *values) * weight);
        place += 8.0 * slope;
    }
    let mut sums = [f32x8::splat(simd, 0.0); ORDER + 1];
    for near in windowed.windows(ORDER + 8).step_by(8).take(values.len()) {
        let newest = f32x8::from_slice(simd, &near[ORDER..]);
        for (lag, sum) in sums.iter_mut().enumerate() {
            *sum += newest * f32x8::from_slice(simd, &near[ORDER - lag..][..8]);
        }
    }
    let mut totals = [0.0; ORDER + 1];
    for (total, sum) in totals.iter_mut().zip(sums) {
        *total = sum.reduce_sum();
    }
    totals
}

/// A bit, in the units of [`price`].
pub(super) const PRICE_BIT: u32 = 1 << 8;

/// Roughly what Rice codes would spend on the whole groups of `values`, but for a constant.
#[inline(always)]
pub(super) fn price<S: Simd>(simd: S, values: &[[i32; 8]]) -> u32 {
    let mut total = 0;
    for &[first, second] in values.as_chunks().0 {
        let sizes = i32x8::simd_from(simd, first).unsigned_abs()
            + i32x8::simd_from(simd, second).unsigned_abs();
        // The bits of a float are its logarithm, to within a tenth.
        total += ((sizes.min(1 << 27).reduce_sum() + 6) as i32 as f32).to_bits() >> 11;
    }
    total
}
