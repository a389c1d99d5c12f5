//! The least-squares solver that samples and images share.
//!
//! An observation is `8 V` numbers: its taps, and in the last lane the target that they predict.
//! Every lane sees the same IEEE operations in the same order at any vector width, so the weights
//! are the same everywhere. They can be infinite or NaN; [`is_tame`] tells.

use fearless_simd::{Simd, f32x8, mask32x8, prelude::*};

use crate::simd::apart;

pub(crate) const LANES: usize = 8;

/// An observation, or the weights of its taps with a zero in the target's lane.
pub(crate) type Taps<const V: usize> = [[f32; LANES]; V];

/// Added to every sum, so that decay never reaches the subnormals, which are slow.
const FLOOR: f32 = 1e-12;
/// A tap whose pivot is no larger repeats earlier taps, and gets no weight.
const LEAST_PIVOT: f32 = 1e-6;

/// Eight rows and eight columns of a matrix.
type Square = [[f32; LANES]; LANES];

/// A loop over the rows of a block, written out so that they stay in registers. The compiler does
/// not unroll triangular loops by itself.
macro_rules! for_each_row {
    ($row:ident => $body:block) => { for_each_row!($row, $body, 0 1 2 3 4 5 6 7) };
    ($row:ident, $body:block, $($value:literal)*) => { $({ let $row: usize = $value; $body })* };
}

/// Where the block in `row` and `column >= row` is kept.
#[inline(always)]
const fn block(row: usize, column: usize) -> usize {
    column * (column + 1) / 2 + row
}

/// The normal equations: decayed sums of the products of each two lanes.
///
/// They are symmetric, so of the `V` by `V` blocks of eight by eight only the `B = V (V + 1) / 2`
/// on and above the diagonal are kept, in 256 bytes each.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub(crate) struct Sums<const V: usize, const B: usize>([Square; B]);

impl<const V: usize, const B: usize> Sums<V, B> {
    pub const ZERO: Self = {
        assert!(V <= 4 && B == V * (V + 1) / 2);
        Self([[[0.0; LANES]; LANES]; B])
    };

    /// The lane of the target, and so the number of taps.
    const TARGET: usize = LANES * V - 1;

    /// Multiplies the sums by `decay` and adds the observations, which are scaled beforehand by the
    /// square root of how much each should count.
    #[inline(always)]
    pub fn accumulate<S: Simd>(&mut self, simd: S, decay: f32, seen: &[Taps<V>]) {
        for column in 0..V {
            for row in 0..=column {
                let mut fresh = [f32x8::splat(simd, FLOOR); LANES];
                for taps in seen {
                    let across = f32x8::simd_from(simd, taps[column]);
                    for lane in 0..LANES {
                        fresh[lane] += across * taps[row][lane];
                    }
                }
                for (sums, fresh) in self.0[block(row, column)].iter_mut().zip(fresh) {
                    *sums = *(f32x8::simd_from(simd, *sums) * decay + fresh);
                }
            }
        }
    }

    /// These sums plus `share` of those on either side.
    #[inline(always)]
    pub fn pooled<S: Simd>(&self, simd: S, sides: [&Self; 2], share: f32) -> Self {
        let [own, left, right] = [self, sides[0], sides[1]].map(|sums| sums.0.as_flattened());
        let mut pooled = Self::ZERO;
        for (at, sums) in pooled.0.as_flattened_mut().iter_mut().enumerate() {
            let sides = f32x8::simd_from(simd, left[at]) + f32x8::simd_from(simd, right[at]);
            *sums = *(f32x8::simd_from(simd, own[at]) + sides * share);
        }
        pooled
    }

    /// Replaces the products of each tap with the target, for a caller that sums them itself.
    #[inline(always)]
    pub fn set_targets(&mut self, products: &Taps<V>) {
        for tap in 0..Self::TARGET {
            self.0[block(tap / LANES, V - 1)][tap % LANES][LANES - 1] =
                products.as_flattened()[tap];
        }
    }

    /// The weights that best predict the target, by Gaussian elimination without pivoting.
    #[inline(always)]
    pub fn solve<S: Simd>(&self, simd: S, ridge: Ridge<'_, V>) -> Taps<V> {
        let (mut upper, mut unit) = (Self::ZERO, Self::ZERO);
        let mut weights = [[0.0; LANES]; V];
        let Ridge { factor, strength, centre } = ridge;
        let (sums, upper, unit) = (&self.0, &mut upper.0, &mut unit.0);
        Elimination { sums, factor, strength, centre, upper, unit }.solve(simd, &mut weights);
        weights
    }
}

/// A solution under way. It takes sums of any size, so that it is compiled only once, and goes
/// through them in *bands* of eight rows.
struct Elimination<'a> {
    sums: &'a [Square],
    factor: f32,
    strength: f32,
    centre: &'a [[f32; LANES]],
    /// Each row, less its multiples of the rows above.
    upper: &'a mut [Square],
    /// The same, divided by its pivot.
    unit: &'a mut [Square],
}

impl Elimination<'_> {
    #[inline(always)]
    fn solve<S: Simd>(mut self, simd: S, weights: &mut [[f32; LANES]]) {
        apart(
            simd,
            #[inline(always)]
            move || {
                for band in 0..weights.len() {
                    let mut inverses = [0.0; LANES];
                    for column in band..weights.len() {
                        let rows = self.less_earlier_bands(simd, band, column);
                        self.eliminate(rows, band, column, &mut inverses);
                    }
                }
                self.substitute(weights);
            },
        );
    }

    /// A block of the sums with the ridge added, less the rows of the bands above.
    #[inline(always)]
    fn less_earlier_bands<S: Simd>(
        &self,
        simd: S,
        band: usize,
        column: usize,
    ) -> [f32x8<S>; LANES] {
        let only = |lane: usize| mask32x8::from_bitmask(simd, 1 << lane);
        let mut rows = [f32x8::splat(simd, 0.0); LANES];
        for (row, sums) in rows.iter_mut().zip(&self.sums[block(band, column)]) {
            *row = f32x8::load_array_ref(simd, sums);
        }
        if column == band {
            for (lane, row) in rows.iter_mut().enumerate() {
                *row = only(lane).select(*row * self.factor + self.strength, *row);
            }
        }
        if column + 1 == self.centre.len() {
            for (row, centre) in rows.iter_mut().zip(self.centre[band]) {
                *row = only(LANES - 1).select(*row + self.strength * centre, *row);
            }
        }
        let units = self.unit[block(0, column)..][..band].as_flattened();
        for (unit, factors) in units.iter().zip(self.upper[block(0, band)..].as_flattened()) {
            for (row, &factor) in rows.iter_mut().zip(factors) {
                *row -= f32x8::load_array_ref(simd, unit) * factor;
            }
        }
        rows
    }

    /// Subtracts each row of a block from those below it. The block on the diagonal comes first,
    /// and gives the others their factors and the inverses of their pivots.
    #[inline(always)]
    fn eliminate<S: Simd>(
        &mut self,
        mut rows: [f32x8<S>; LANES],
        band: usize,
        column: usize,
        inverses: &mut [f32; LANES],
    ) {
        let (own, diagonal) = (block(band, column), block(band, band));
        for_each_row!(lane => {
            self.upper[own][lane] = *rows[lane];
            let factors = &self.upper[diagonal][lane];
            if column == band {
                let pivot = rows[lane][lane];
                inverses[lane] = if pivot > LEAST_PIVOT { 1.0 / pivot } else { 0.0 };
            }
            let unit = rows[lane] * inverses[lane];
            self.unit[own][lane] = *unit;
            for below in lane + 1..LANES {
                rows[below] -= unit * factors[below];
            }
        });
    }

    /// Back substitution. The weight that was solved last is subtracted last. Meanwhile the target
    /// has a weight of minus one, which turns a start of minus zero into its column exactly.
    #[inline(always)]
    fn substitute(&self, weights: &mut [[f32; LANES]]) {
        let last = weights.len() - 1;
        for band in (0..=last).rev() {
            let mut solved = [-0.0; LANES];
            for column in (band + 1..=last).rev() {
                let unit = &self.unit[block(band, column)];
                for (lane, weight) in weights[column].iter().enumerate().rev() {
                    for (solved, unit) in solved.iter_mut().zip(unit) {
                        *solved -= unit[lane] * weight;
                    }
                }
            }
            if band == last {
                solved[LANES - 1] = -1.0;
            }
            let unit = &self.unit[block(band, band)];
            for_each_row!(step => {
                let lane = LANES - 1 - step;
                for above in 0..lane {
                    solved[above] -= unit[above][lane] * solved[lane];
                }
            });
            weights[band] = solved;
        }
        weights[last][LANES - 1] = 0.0;
    }
}

/// What keeps the weights near a guess where the observations say little.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ridge<'a, const V: usize> {
    /// Multiplies the diagonal. A little over one, it outweighs the rounding of large sums.
    pub factor: f32,
    /// How much the guess counts, in the units of the sums.
    pub strength: f32,
    /// The guess.
    pub centre: &'a Taps<V>,
}

/// The sum of the products: lane by lane from the first vector on, and then by halves.
#[inline(always)]
pub(crate) fn dot<S: Simd, const V: usize>(simd: S, a: &Taps<V>, b: &Taps<V>) -> f32 {
    let mut sums = f32x8::simd_from(simd, a[0]) * f32x8::simd_from(simd, b[0]);
    for vector in 1..V {
        sums += f32x8::simd_from(simd, a[vector]) * f32x8::simd_from(simd, b[vector]);
    }
    total(sums)
}

/// `((x0 + x4) + (x2 + x6)) + ((x1 + x5) + (x3 + x7))`, an order that `reduce_sum` does not promise.
#[inline(always)]
pub(crate) fn total<S: Simd>(lanes: f32x8<S>) -> f32 {
    let (low, high) = lanes.split();
    let four = low + high;
    let two = four + four.rotate_elements_left::<2>();
    two[0] + two[1]
}

/// Whether the squares of the weights add up to less than `limit`, which they do not if any is NaN.
#[inline(always)]
pub(crate) fn is_tame<S: Simd, const V: usize>(simd: S, weights: &Taps<V>, limit: f32) -> bool {
    dot(simd, weights, weights) < limit
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;
    use core::array::from_fn;

    use super::*;
    use crate::simd::vectorized;

    const fn no_ridge<const V: usize>() -> Ridge<'static, V> {
        Ridge { factor: 1.0, strength: 0.0, centre: const { &[[0.0; LANES]; V] } }
    }

    /// Random taps whose target is exactly what `weights` predict.
    fn observe<S: Simd, const V: usize>(simd: S, weights: &Taps<V>) -> Vec<Taps<V>> {
        let mut state = 1u32;
        let mut next = move || {
            state = state.wrapping_mul(0x2C1B_3C6D).wrapping_add(1);
            f32::from((state >> 24) as i8)
        };
        let observation = |_| {
            let mut taps: Taps<V> = from_fn(|_| from_fn(|_| next()));
            taps[V - 1][LANES - 1] = dot(simd, &taps, weights);
            taps
        };
        (0..200).map(observation).collect()
    }

    fn ramp<const V: usize>(slope: f32) -> Taps<V> {
        let mut weights = from_fn(|v| from_fn(|lane| (LANES * v + lane) as f32 * slope - 0.5));
        weights[V - 1][LANES - 1] = 0.0;
        weights
    }

    fn assert_near<const V: usize>(found: &Taps<V>, expected: &Taps<V>) {
        let mut pairs = found.as_flattened().iter().zip(expected.as_flattened());
        assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-3), "{found:?} is not {expected:?}");
    }

    fn fit<S: Simd, const V: usize, const B: usize>(simd: S) -> Taps<V> {
        let mut sums = Sums::<V, B>::ZERO;
        sums.accumulate(simd, 1.0, &observe(simd, &ramp(-0.07)));
        sums.accumulate(simd, 1e-6, &observe(simd, &ramp(0.05)));
        sums.solve(simd, no_ridge())
    }

    #[test]
    fn finds_the_newer_weights_at_every_size() {
        vectorized!(simd => {
            assert_near(&fit::<_, 1, 1>(simd), &ramp(0.05));
            assert_near(&fit::<_, 2, 3>(simd), &ramp(0.05));
            assert_near(&fit::<_, 3, 6>(simd), &ramp(0.05));
            assert_near(&fit::<_, 4, 10>(simd), &ramp(0.05));
        });
    }

    #[test]
    #[cfg(target_arch = "x86_64")]
    fn every_level_finds_the_same_bits() {
        let narrow = fit::<_, 3, 6>(crate::simd::level().as_sse2().unwrap());
        assert_eq!(vectorized!(simd => fit::<_, 3, 6>(simd)), narrow);
    }

    #[test]
    fn without_observations_the_guess_stands() {
        vectorized!(simd => {
            let ridge = Ridge { factor: 1.0, strength: 4.0, centre: &ramp(0.1) };
            assert_near(&Sums::<2, 3>::ZERO.solve(simd, ridge), &ramp(0.1));
            assert_eq!(Sums::<2, 3>::ZERO.solve(simd, no_ridge()), [[0.0; LANES]; 2]);
        });
    }

    #[test]
    fn pooled_sums_fit_their_neighbours_and_cleared_ones_nothing() {
        vectorized!(simd => {
            let (empty, mut side) = (Sums::<2, 3>::ZERO, Sums::ZERO);
            side.accumulate(simd, 1.0, &observe(simd, &ramp(0.1)));
            let mut pooled = empty.pooled(simd, [&empty, &side], 0.5);
            assert_near(&pooled.solve(simd, no_ridge()), &ramp(0.1));
            pooled.set_targets(&[[0.0; LANES]; 2]);
            assert_near(&pooled.solve(simd, no_ridge()), &[[0.0; LANES]; 2]);
        });
    }

    #[test]
    fn overflow_is_not_tame() {
        vectorized!(simd => {
            let mut sums = Sums::<1, 1>::ZERO;
            sums.accumulate(simd, 1.0, &[[[f32::MAX; LANES]]]);
            assert!(!is_tame(simd, &sums.solve(simd, no_ridge()), 1e6));
            assert!(is_tame(simd, &ramp::<1>(0.1), 1.0));
        });
    }
}
