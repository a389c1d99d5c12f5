//! Finding long copies anywhere in the history, from one key for each kibibyte.
//!
//! The content chooses the place of each key, so a copy at any distance has many of the same keys.

use alloc::{vec, vec::Vec};
use core::hint::select_unpredictable;

use fearless_simd::{prelude::*, u8x32};

use super::history::History;
use crate::format::GOLDEN;

/// The history is cut into cells of this many bytes, each with one key.
const CELL: usize = 1024;
/// The bytes of a key.
const KEY: usize = 32;
/// So many places of a cell compete for its key. A copy then gives a hint in about one cell of six.
const SCANNED: usize = 256;
/// The places that are scored at a time, and the bytes that a score depends on.
const LANES: usize = 32;
const SCORED: usize = 4;
/// The table has this many entries for each cell of a full history, so few keys are overwritten.
const ENTRIES_PER_CELL: usize = 4;

/// Two places that probably hold the same key. Only a comparison can tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FarHint {
    /// The position of the newer place.
    pub position: u64,
    /// How far before it the older one lies: more than zero, and less than the history's reach.
    pub distance: u32,
}

/// An index of the whole history. It takes a 64th of the history's reach.
#[derive(Debug, Default)]
pub(crate) struct FarIndex {
    /// Each entry is an index in the ring, with bits of the key's hash above it.
    table: Vec<u32>,
    /// The position of the next cell.
    next: u64,
}

impl FarIndex {
    /// About how many nanoseconds a cell takes.
    pub const CELL_WORK: usize = 40;

    /// How many whole cells of `history` have not been entered.
    #[inline(always)]
    pub fn pending(&self, history: &History) -> usize {
        (history.end() - self.next).min(history.reach() as u64) as usize / CELL
    }

    /// Enters the oldest [pending](Self::pending) cell, and tells if its key was there.
    #[inline(always)]
    pub fn enter<S: Simd>(&mut self, simd: S, history: &History) -> Option<FarHint> {
        let reach = history.reach();
        if self.table.is_empty() {
            self.table = vec![0; reach / CELL * ENTRIES_PER_CELL];
        }
        let oldest = history.end().saturating_sub(reach as u64).next_multiple_of(CELL as u64);
        let start = self.next.max(oldest);
        if start + CELL as u64 > history.end() {
            return None;
        }
        self.next = start + CELL as u64;
        // If the scanned part moved by a fixed step, or not at all, then copies at some distances
        // would never be scanned where their source was.
        let scrambled = start.wrapping_mul(GOLDEN);
        let scrambled = (scrambled ^ scrambled >> 32).wrapping_mul(GOLDEN) >> 32;
        let start = start + scrambled % (CELL - SCANNED - KEY) as u64;
        let bytes = history.piece(start, SCANNED + KEY).first_chunk()?;
        let at = best_place(simd, bytes);
        let words = bytes[at..at + KEY].as_chunks().0.iter().map(|word| u64::from_le_bytes(*word));
        let hash =
            words.fold(0u64, |hash, word| (hash.rotate_left(29) ^ word).wrapping_mul(GOLDEN));

        let (position, places) = (start + at as u64, reach as u32 - 1);
        let entry = (hash >> 12) as u32 & !places | history.index(position) as u32;
        let slot = (hash >> (u64::BITS - self.table.len().ilog2())) as usize;
        let old = core::mem::replace(&mut self.table[slot], entry);
        let distance = entry.wrapping_sub(old) & places;
        (old ^ entry <= places && distance > 0).then_some(FarHint { position, distance })
    }
}

/// The first place with the highest score.
#[inline(always)]
fn best_place<S: Simd>(simd: S, bytes: &[u8; SCANNED + KEY]) -> usize {
    let mut scores = [u8x32::splat(simd, 0); SCANNED / LANES];
    let mut highest = scores[0];
    for (part, score) in scores.iter_mut().enumerate() {
        for next in part * LANES..part * LANES + SCORED {
            *score = (*score + *score + *score) ^ u8x32::from_slice(simd, &bytes[next..][..LANES]);
        }
        highest = highest.max(*score);
    }
    let (highest, mut best) = (highest.reduce_max(), 0);
    for (part, score) in scores.iter().enumerate().rev() {
        let found = score.simd_eq(highest).to_bitmask();
        best =
            select_unpredictable(found != 0, part * LANES + found.trailing_zeros() as usize, best);
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::vectorized;

    #[test]
    fn a_copy_is_hinted_often_at_any_shift_and_in_any_alphabet() {
        for (len, letters) in (90_000..120_000).step_by(997).zip([256, 10].into_iter().cycle()) {
            let scramble = |i: u64| (i.wrapping_mul(GOLDEN) >> 32).wrapping_pow(3) >> 24;
            let noise: Vec<u8> = (0..len as u64).map(|i| (scramble(i) % letters) as u8).collect();
            let (mut history, mut far, mut right) = (History::new(1 << 17), FarIndex::default(), 0);
            for piece in noise.chunks(5000).chain(noise.chunks(5000)) {
                history.extend(piece);
                for _ in 0..far.pending(&history) {
                    let hint = vectorized!(simd => far.enter(simd, &history));
                    right += usize::from(hint.is_some_and(|hint| hint.distance as usize == len));
                }
            }
            assert!(right >= 3, "{right} hints for {len} bytes of {letters} letters");
        }
    }
}
