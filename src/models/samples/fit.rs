//! A linear predictor that is fitted, again and again, to the samples already coded.

use fearless_simd::{f32x8, prelude::*};

use super::taps::{DelayLine, OwnTaps, VECTORS};
use super::work;
use crate::model::least_squares::{LANES, Ridge, Sums, Taps, dot, is_tame};

const NO_TAPS: Taps<VECTORS> = [[0.0; LANES]; VECTORS];

/// One observation of so many goes into the sums. The number is prime to the usual counts of
/// channels, so that it meets every phase of frames that were taken for samples.
const STRIDE: usize = 5;
/// Observations that are added to the sums at once.
const BATCH: usize = 13;
/// Observations between two solutions.
const ROUND: usize = 2 * BATCH * STRIDE;
/// What the sums keep from one round to the next: a memory of 325 observations.
const DECAY: f32 = 0.6;
/// After a step that removes less than this share of the error, the signal is taken to be steady,
/// and so many observations are ignored. That costs 0.2% of size and saves a tenth of the time.
const SMALL_GAIN: f32 = 0.125;
const REST: usize = 2 * ROUND;
/// Weights whose squares add up to more come from rounding or overflow, and the fit starts afresh.
const MOST_WEIGHT: f32 = 1e6;
/// Adding and subtracting this rounds a small weight to 2^-30, so that none fades into the subnormals.
const WEIGHT_ROUNDER: f32 = 1.0 / 64.0;
/// Added to each running average, so that it never decays into the subnormals, which are slow.
pub(super) const LEAST_AVERAGED: f32 = 1e-9;

/// Block-recursive least squares, as a Newton step for each round.
///
/// The gradient is that of the current weights' errors, over every observation. The sums only dimensions
/// the step, so leaving most observations out of them slows convergence without biasing it. That
/// costs 0.1% of size, and saves most of the arithmetic.
#[derive(Clone, Debug)]
#[repr(C)]
pub(super) struct LinearFit {
    sums: Sums<VECTORS, 6>,
    batch: [Taps<VECTORS>; BATCH],
    weights: Taps<VECTORS>,
    /// The weighted products of this round's errors with the taps, and with themselves.
    gradient: Taps<VECTORS>,
    energy: f32,
    /// A trace of the last huge error, which lasts while that is among the taps.
    peak: f32,
    /// The observations since one was kept, and how many were kept in this round.
    skipped: usize,
    kept: usize,
    /// The observations that are still to be ignored.
    resting: usize,
}

impl LinearFit {
    pub const START: Self = Self {
        sums: Sums::ZERO,
        batch: [NO_TAPS; BATCH],
        weights: NO_TAPS,
        gradient: NO_TAPS,
        energy: 0.0,
        peak: 0.0,
        skipped: 0,
        kept: 0,
        resting: 0,
    };

    /// Finite, since the weights are tame and the taps are 64-bit integers.
    #[inline(always)]
    pub fn predict<S: Simd>(&self, simd: S, taps: &Taps<VECTORS>) -> f32 {
        dot(simd, taps, &self.weights)
    }

    /// The same number, in more instructions but sooner after the newest tap is known.
    #[inline(always)]
    pub fn predict_early<S: Simd>(&self, simd: S, own: &OwnTaps, shared: DelayLine) -> f32 {
        own.weigh(simd, shared, &self.weights)
    }

    /// An observation counts for less where errors are large, by `expected` or by its own. Returns
    /// the work that this took beyond the usual.
    #[inline(always)]
    pub fn learn<S: Simd>(
        &mut self,
        simd: S,
        taps: &Taps<VECTORS>,
        error: f32,
        expected: f32,
    ) -> usize {
        self.peak = self.peak * 0.875 + (error.abs() * 0.01 + LEAST_AVERAGED);
        if self.resting > 0 {
            self.resting -= 1;
            return 0;
        }
        let weight = 1.0 / (expected + error.abs() * 0.25 + self.peak + 0.25);
        let miss = error * weight;
        self.energy += miss * miss;
        add_scaled(simd, &mut self.gradient, taps, miss * weight);
        self.skipped += 1;
        if self.skipped == STRIDE {
            for (scaled, &taps) in self.batch[self.kept % BATCH].iter_mut().zip(taps) {
                *scaled = *(f32x8::simd_from(simd, taps) * weight);
            }
            (self.skipped, self.kept) = (0, self.kept + 1);
            if self.kept.is_multiple_of(BATCH) {
                self.add_batch(simd);
                return work::BATCH;
            }
        }
        0
    }

    /// Out of line, so that the loop over samples keeps its registers.
    #[cold]
    #[inline(never)]
    fn add_batch<S: Simd>(&mut self, simd: S) {
        simd.vectorize(
            #[inline(always)]
            || {
                let decay = if self.kept == BATCH { DECAY } else { 1.0 };
                self.sums.accumulate(simd, decay, &self.batch);
                if self.kept == ROUND / STRIDE {
                    self.correct(simd);
                }
            },
        );
    }

    #[inline(always)]
    fn correct<S: Simd>(&mut self, simd: S) {
        self.sums.set_targets(&self.gradient);
        let step =
            self.sums.solve(simd, Ridge { factor: 1.0 + 2e-6, strength: 1.0, centre: &NO_TAPS });
        // No true step removes more error than there was. One that claims to was misled by the sums.
        let (claim, most) = (dot(simd, &step, &self.gradient), self.energy * STRIDE as f32);
        let share = if claim > most { most / claim } else { 1.0 };
        add_scaled(simd, &mut self.weights, &step, share / STRIDE as f32);
        self.weights
            .as_flattened_mut()
            .iter_mut()
            .for_each(|weight| *weight = *weight + WEIGHT_ROUNDER - WEIGHT_ROUNDER);
        if !is_tame(simd, &self.weights, MOST_WEIGHT) {
            (self.sums, self.weights) = (Sums::ZERO, NO_TAPS);
        }
        if claim < most * SMALL_GAIN {
            self.resting = REST;
        }
        (self.gradient, self.energy, self.kept) = (NO_TAPS, 0.0, 0);
    }
}

#[inline(always)]
fn add_scaled<S: Simd>(simd: S, sums: &mut Taps<VECTORS>, terms: &Taps<VECTORS>, factor: f32) {
    for (sums, &terms) in sums.iter_mut().zip(terms) {
        *sums = *(f32x8::simd_from(simd, *sums) + f32x8::simd_from(simd, terms) * factor);
    }
}
