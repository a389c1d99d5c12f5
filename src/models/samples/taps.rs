//! The newest differences of indices, from which a fit predicts the next.

use fearless_simd::{f32x8, mask32x8, prelude::*};

use crate::model::least_squares::{LANES, Taps};

/// The differences of a channel that are among its own taps.
pub(super) const OWN_TAPS: usize = 2 * LANES;
/// Vectors of taps: two of a channel's own, and one that the channels share.
pub(super) const VECTORS: usize = 3;

/// Eight differences of successive indices, less the drift, the newest first.
///
/// The newest is kept beside the vector. A decoder waits for it at every sample, and can meanwhile
/// weigh the others.
#[derive(Clone, Copy, Debug)]
pub(super) struct DelayLine {
    /// Lanes 1 to 7 are differences. Lane 0 holds the one that dropped out last.
    lanes: [f32; LANES],
    pub newest: f32,
}

impl DelayLine {
    pub const ZERO: Self = Self { lanes: [0.0; LANES], newest: 0.0 };

    pub fn set(&mut self, lane: usize, difference: f32) {
        *if lane == 0 { &mut self.newest } else { &mut self.lanes[lane] } = difference;
    }

    #[inline(always)]
    fn vector<S: Simd>(self, simd: S) -> f32x8<S> {
        let is_first = mask32x8::from_bitmask(simd, 1);
        is_first.select(f32x8::splat(simd, self.newest), f32x8::simd_from(simd, self.lanes))
    }

    /// Takes in a difference, and drops the oldest.
    #[inline(always)]
    fn push<S: Simd>(&mut self, simd: S, newest: f32) {
        *self = Self { lanes: *self.vector(simd).rotate_elements_right::<1>(), newest };
    }

    /// Follows the channel that has just added to its `own` taps, as the taps that so many
    /// `channels` share: the older differences of a channel that is alone, the newest of the other
    /// of two, or the newest of any of more.
    #[inline(always)]
    pub fn follow<S: Simd>(&mut self, simd: S, channels: usize, own: &OwnTaps) {
        match channels {
            1 => self.push(simd, own.dropped),
            2 => *self = own.newer,
            _ => self.push(simd, own.newer.newest),
        }
    }
}

/// The newest sixteen differences of a channel.
#[derive(Clone, Copy, Debug)]
pub(super) struct OwnTaps {
    older: [f32; LANES],
    newer: DelayLine,
    /// The seventeenth.
    dropped: f32,
}

impl OwnTaps {
    pub const ZERO: Self = Self { older: [0.0; LANES], newer: DelayLine::ZERO, dropped: 0.0 };

    #[inline(always)]
    pub fn newest(&self) -> f32 {
        self.newer.newest
    }

    #[inline(always)]
    pub fn push<S: Simd>(&mut self, simd: S, newest: f32) {
        self.dropped = self.older[LANES - 1];
        self.older = *f32x8::simd_from(simd, self.newer.lanes).slide::<{ LANES - 1 }>(self.older);
        self.newer.push(simd, newest);
    }

    /// All the taps of a prediction.
    #[inline(always)]
    pub fn with<S: Simd>(&self, simd: S, shared: DelayLine) -> Taps<VECTORS> {
        [*self.newer.vector(simd), self.older, *shared.vector(simd)]
    }

    /// The [`dot`](crate::model::least_squares::dot) of those taps and `weights`, bit for bit, with
    /// lane 0 worked out by itself.
    #[inline(always)]
    pub fn weigh<S: Simd>(&self, simd: S, shared: DelayLine, weights: &Taps<VECTORS>) -> f32 {
        let first = self.newer.newest * weights[0][0]
            + self.older[0] * weights[1][0]
            + shared.newest * weights[2][0];
        let others = f32x8::simd_from(simd, self.newer.lanes) * f32x8::simd_from(simd, weights[0])
            + f32x8::simd_from(simd, self.older) * f32x8::simd_from(simd, weights[1])
            + f32x8::simd_from(simd, shared.lanes) * f32x8::simd_from(simd, weights[2]);
        let (low, high) = others.split();
        let pairs = low + high;
        first + high[0] + pairs[2] + (pairs[1] + pairs[3])
    }
}

#[cfg(test)]
mod tests {
    use core::array::from_fn;

    use super::*;
    use crate::model::least_squares::dot;
    use crate::simd::vectorized;

    #[test]
    fn a_lone_channel_weighs_its_newest_differences_as_the_solver_does() {
        let difference = |at: usize| (at * at * 7919 % 10_007) as f32 - 5000.0;
        let weights = from_fn(|v| from_fn(|lane| 1.0 / (LANES * v + lane + 3) as f32));
        let (mut own, mut shared) = (OwnTaps::ZERO, DelayLine::ZERO);
        vectorized!(simd => for at in 0..200 {
            own.push(simd, difference(at));
            shared.follow(simd, 1, &own);
            let back = |age: usize| at.checked_sub(age).map_or(0.0, difference);
            let taps: Taps<VECTORS> = from_fn(|v| from_fn(|lane| back(LANES * v + lane)));
            assert_eq!(own.with(simd, shared), taps);
            assert_eq!(own.weigh(simd, shared, &weights), dot(simd, &taps, &weights));
        });
    }
}
