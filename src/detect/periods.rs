//! The lengths that a frame may have, from how much bytes resemble earlier ones.

use fearless_simd::{prelude::*, u8x32};

use crate::format::Channels;
use crate::model::Budget;
use crate::simd::vectorized;

/// How many of the newest bytes are compared at each lag.
const COMPARED: usize = 1024;
/// Bytes that differ by more than this are simply unlike.
const UNLIKE: u8 = 15;
/// The longest lag that counts as short.
const SHORT: usize = 48;

/// The lags at which the newest bytes stand out as like earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Periods {
    /// The best of the short lags.
    pub short: Option<usize>,
    /// A longer one that is better still.
    pub long: Option<usize>,
}

impl Periods {
    pub fn has(self, period: usize) -> bool {
        [self.short, self.long].contains(&Some(period))
    }
}

pub(super) fn find(bytes: &[u8], budget: &mut Budget) -> Periods {
    let compared = COMPARED.min(bytes.len() / 2) / 256 * 256;
    let reach = (bytes.len() - compared).min(8 * Channels::MAX.get() + 1);
    budget.spend(reach * compared / 64);
    vectorized!(simd => {
        let lags = Lags { simd, bytes, compared };
        let short = lags.best(2..reach.min(SHORT + 1));
        let long = lags.best((SHORT + 1..reach).filter(|&lag| is_frame(lag)));
        let long = long.filter(|long| short.is_none_or(|short| long.1 < short.1 - short.1 / 16));
        Periods { short: short.map(|best| best.0), long: long.map(|best| best.0) }
    })
}

/// The bytes of a [`glance`].
pub(super) const GLANCED: usize = 512 + SHORT + 2;

/// A short lag at which `bytes` are like earlier ones, and their distance there. It is 1 if none
/// stands out but the bytes change slowly.
pub(super) fn glance(bytes: &[u8], budget: &mut Budget) -> Option<(usize, u32)> {
    let compared = GLANCED - SHORT - 2;
    budget.spend(SHORT * compared / 32);
    vectorized!(simd => {
        let lags = Lags { simd, bytes, compared };
        let mut distances = [0; SHORT + 2];
        for (lag, distance) in distances.iter_mut().enumerate().skip(1) {
            *distance = lags.distance(lag);
        }
        let mut best = (distances[1] < distances[SHORT] / 4 * 3).then_some((1, distances[1]));
        for (lag, &[before, distance, after]) in (2..).zip(distances[1..].windows(3).flat_map(<[u32]>::first_chunk)) {
            let beside = before.min(after);
            let is_better = best.is_none_or(|best| best.0 == 1 || distance < best.1 - best.1 / 16);
            if distance < beside - beside / 20 && is_better {
                best = Some((lag, distance));
            }
        }
        best
    })
}

/// Whether some layout has frames of `len` bytes.
fn is_frame(len: usize) -> bool {
    [1, 2, 3, 4, 8]
        .iter()
        .any(|size| len.is_multiple_of(*size) && len / size <= Channels::MAX.get())
}

struct Lags<'a, S> {
    simd: S,
    bytes: &'a [u8],
    compared: usize,
}

impl<S: Simd> Lags<'_, S> {
    /// The lag with the least distance, and that distance, if it stands out from its neighbours.
    #[inline(always)]
    fn best(&self, lags: impl Iterator<Item = usize>) -> Option<(usize, u32)> {
        // Multiples of a period are nearly as good as it is, so a longer lag must be clearly better.
        let mut best = (0, u32::MAX);
        for lag in lags {
            let distance = self.distance(lag);
            if distance < best.1 - best.1 / 16 {
                best = (lag, distance);
            }
        }
        let (lag, distance) = best;
        if lag == 0 {
            return None;
        }
        let beside = self.distance(lag - 1).min(self.distance(lag + 1));
        (distance < beside - beside / 24).then_some(best)
    }

    #[inline(always)]
    fn distance(&self, lag: usize) -> u32 {
        let start = self.bytes.len() - self.compared;
        let (new, old) = (&self.bytes[start..], &self.bytes[start - lag..]);
        let mut distance = 0;
        // Sixteen capped differences fit a byte.
        for (new, old) in new.chunks(16 * 32).zip(old.chunks(16 * 32)) {
            let mut sums = u8x32::splat(self.simd, 0);
            for (new, old) in new.chunks_exact(32).zip(old.chunks_exact(32)) {
                let (new, old) =
                    (u8x32::from_slice(self.simd, new), u8x32::from_slice(self.simd, old));
                sums += (new - old).min(old - new).min(UNLIKE);
            }
            distance += sums.iter().map(|&sum| u32::from(sum)).sum::<u32>();
        }
        distance
    }
}
