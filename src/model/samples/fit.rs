//! A linear predictor that is fitted, again and again, to the samples already coded.

use fearless_simd::{f32x8, prelude::*};

use crate::model::least_squares::{LANES, Ridge, Sums, Taps, dot, is_tame};

/// Vectors of taps.
const VECTORS: usize = 3;
const NO_TAPS: Taps<VECTORS> = [[0.0; LANES]; VECTORS];

/// Observations that are added to the sums at once.
const BATCH: usize = 16;
/// Observations between two solutions.
const ROUND: usize = 128;
/// What the sums keep from one round to the next: a memory of 320 observations.
const DECAY: f32 = 0.6;
/// Weights whose squares add up to more come from rounding or overflow, and the fit starts afresh.
const MOST_WEIGHT: f32 = 1e6;
/// Added to each running average, so that it never decays into the subnormals, which are slow.
pub(super) const TRICKLE: f32 = 1e-9;

/// Block-recursive least squares.
///
/// The target is the error of the current weights, so each solution is a correction, and rounding
/// in the sums slows convergence without biasing it.
#[derive(Clone, Debug)]
#[repr(C)]
pub(super) struct Fit {
    sums: Sums<VECTORS, 6>,
    batch: [Taps<VECTORS>; BATCH],
    weights: Taps<VECTORS>,
    /// The observations of this round.
    seen: usize,
    /// A trace of the last huge error, which lasts while that is among the taps.
    peak: f32,
}

impl Fit {
    pub const START: Self =
        Self { sums: Sums::ZERO, batch: [NO_TAPS; BATCH], weights: NO_TAPS, seen: 0, peak: 0.0 };

    /// Finite, since the weights are tame and the taps are 64-bit integers.
    #[inline(always)]
    pub fn predict<S: Simd>(&self, simd: S, taps: &Taps<VECTORS>) -> f32 {
        dot(simd, taps, &self.weights)
    }

    /// An observation counts for less where errors are large, by `expected` or by its own.
    #[inline(always)]
    pub fn learn<S: Simd>(&mut self, simd: S, taps: &Taps<VECTORS>, error: f32, expected: f32) {
        self.peak = self.peak * 0.875 + (error.abs() * 0.01 + TRICKLE);
        let weight = 1.0 / (expected + error.abs() * 0.25 + self.peak + 0.25);
        let observation = &mut self.batch[self.seen % BATCH];
        for (scaled, &taps) in observation.iter_mut().zip(taps) {
            *scaled = *(f32x8::simd_from(simd, taps) * weight);
        }
        observation[VECTORS - 1][LANES - 1] = error * weight;
        self.seen += 1;
        if self.seen.is_multiple_of(BATCH) {
            self.absorb(simd);
        }
    }

    /// Out of line, so that the loop over samples keeps its registers.
    #[inline(never)]
    fn absorb<S: Simd>(&mut self, simd: S) {
        simd.vectorize(
            #[inline(always)]
            || {
                let decay = if self.seen == BATCH { DECAY } else { 1.0 };
                self.sums.accumulate(simd, decay, &self.batch);
                if self.seen == ROUND {
                    self.correct(simd);
                }
            },
        );
    }

    #[inline(always)]
    fn correct<S: Simd>(&mut self, simd: S) {
        let ridge = Ridge { factor: 1.0 + 2e-6, strength: 1.0, centre: &NO_TAPS };
        for (weights, change) in self.weights.iter_mut().zip(self.sums.solve(simd, ridge)) {
            *weights = *(f32x8::simd_from(simd, *weights) + f32x8::simd_from(simd, change));
        }
        self.sums.clear_targets();
        if !is_tame(simd, &self.weights, MOST_WEIGHT) {
            (self.sums, self.weights) = (Sums::ZERO, NO_TAPS);
        }
        self.seen = 0;
    }
}
