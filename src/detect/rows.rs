//! Finding the length of the rows of a raster that nothing announces.

use alloc::vec::Vec;

use fearless_simd::{prelude::*, u8x32};

use super::passage::{COMMON_LAG, Passage};
use crate::model::Budget;
use crate::simd::vectorized;

/// The shortest row and the longest, in bytes. Shorter ones are frames.
const SHORTEST: usize = 16;
pub(super) const LONGEST: usize = 12 << 10;
/// Every lag is tried on so many spots of so many bytes, and the best few on all of the focus.
const SPOTS: usize = 8;
const SPOT: usize = 32;
const FINALISTS: usize = 16;
/// Bytes that differ by more than this are simply unlike. Over all spots that still fits a byte.
const UNLIKE: u8 = u8::MAX / SPOTS as u8;
/// The work of one lag on the spots, and of one on the focus.
const LAG_WORK: usize = 12;
const FINALIST_WORK: usize = 150;

/// The length of a row of `passage`, if it has rows of at most `longest` bytes.
pub(super) fn find(passage: &Passage, longest: usize, budget: &mut Budget) -> Option<usize> {
    let (bytes, len) = (&passage.bytes[..], passage.focus.len());
    let longest = longest.min(bytes.len() / 3);
    // The focus itself may lie too early to have the longest rows above it.
    let start = passage.focus.start.max(longest.max(COMMON_LAG));
    let judged = bytes.get(start..start + len).filter(|_| len >= SPOTS * SPOT)?;
    budget.spend(longest * LAG_WORK + FINALISTS * FINALIST_WORK);
    let earlier = |lag: usize| &bytes[start - lag..];
    let mut lags: Vec<_> = (SHORTEST..).zip(glance(bytes, start, len, longest)).collect();
    if lags.len() > FINALISTS {
        lags.select_nth_unstable_by_key(FINALISTS, |&(lag, distance)| (distance, lag));
        lags.truncate(FINALISTS);
    }
    lags.sort_unstable();
    // Several rows back is nearly as good as one, so a much longer lag must be clearly better.
    let distances = lags.into_iter().map(|(lag, _)| (lag, distance(judged, earlier(lag))));
    let (row, _) = distances.reduce(|best, other| {
        let margin = if other.0 < best.0 + best.0 / 2 { 0 } else { best.1 / 16 };
        if other.1 < best.1 - margin { other } else { best }
    })?;
    let (above, aside) = (distance(judged, earlier(row)), distance(judged, earlier(askew(row))));
    stands_out(above, aside).then_some(row)
}

/// A lag within a `row` that meets the same byte of another pixel, well to the side.
pub(super) fn askew(row: usize) -> usize {
    if row > 2 * COMMON_LAG { row - (row / 3).next_multiple_of(COMMON_LAG) } else { row / 2 }
}

/// Whether bytes are clearly nearer to those `above` them than to those `aside`.
pub(super) fn stands_out(above: u32, aside: u32) -> bool {
    above < aside - aside / 8
}

/// How unlike the bytes of `new`, at most a chunk, are to as many of `old`.
#[inline(always)]
pub(super) fn distance(new: &[u8], old: &[u8]) -> u32 {
    let differences = new.iter().zip(old).map(|(new, old)| new.abs_diff(*old).min(UNLIKE));
    differences.map(u16::from).sum::<u16>().into()
}

/// The distance at each lag up to `longest`, on the busiest spot of each part of `len` bytes.
fn glance(bytes: &[u8], start: usize, len: usize, longest: usize) -> Vec<u32> {
    let part = len / SPOTS;
    let changes = |&at: &usize| {
        let pairs = bytes[at..at + SPOT].iter().zip(&bytes[at - COMMON_LAG..]);
        pairs.map(|(new, old)| u8::from(new != old)).sum::<u8>()
    };
    let spots: [usize; SPOTS] = core::array::from_fn(|index| {
        let first = start + index * part;
        (first..=first + part - SPOT).step_by(SPOT).max_by_key(changes).unwrap_or(first)
    });
    let mut distances = alloc::vec![0; (longest + 1).saturating_sub(SHORTEST)];
    vectorized!(simd => {
        for (lag, distance) in (SHORTEST..).zip(&mut distances) {
            let mut sums = u8x32::splat(simd, 0);
            for at in spots {
                let new = u8x32::from_slice(simd, &bytes[at..][..SPOT]);
                let old = u8x32::from_slice(simd, &bytes[at - lag..][..SPOT]);
                sums += (new.max(old) - new.min(old)).min(UNLIKE);
            }
            *distance = sums.iter().map(|&sum| u32::from(sum)).sum();
        }
    });
    distances
}
