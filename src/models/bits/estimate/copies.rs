//! Finding earlier bytes that equal a chunk, or its complement, in most bits.

use alloc::{vec, vec::Vec};

use fearless_simd::{prelude::*, u8x32};

use crate::format::GOLDEN;
use crate::model::{CHUNK, Chunk};
use crate::models::bits::forward::CopySource;

/// The bytes that must match exactly for a distance to be tried. One key is taken from each so many
/// bytes, at a place that their content chooses, so that a copy at any distance has many of the same.
const KEY: usize = 32;
/// Every key is kept for so many bytes. Of a longer history a sample of the keys is kept too, in a
/// table of the same size that is half full.
const NEAR: usize = 1 << 20;
/// The most new distances that are tried on a chunk.
const TRIES: usize = 3;
/// The distances of a chunk that are remembered for a second vote.
const VOTES: usize = 64;
/// Shorter chunks keep the last distance.
const LEAST_SEARCHED: usize = 4 * KEY;

/// Where keys were last seen.
#[derive(Debug, Default)]
struct KeyTable {
    /// A position modulo the reach, which bounds the distance, and check bits above it.
    entries: Vec<u32>,
    /// The bits of the position.
    places: u32,
}

impl KeyTable {
    fn new(reach: usize) -> Self {
        Self { entries: vec![0; reach.min(NEAR) / KEY], places: reach as u32 - 1 }
    }

    /// Records `key`, and says how far back it was probably seen before.
    #[inline(always)]
    fn enter(&mut self, key: u64, position: u32) -> Option<usize> {
        let entry = (key >> 17) as u32 & !self.places | position & self.places;
        let slot = (key >> 49) as usize & (self.entries.len() - 1);
        let old = core::mem::replace(&mut self.entries[slot], entry);
        (old ^ entry <= self.places).then_some((entry.wrapping_sub(old) & self.places) as usize)
    }
}

#[derive(Debug, Default)]
pub(super) struct CopyFinder {
    /// Allocated at the first chunk that is long enough to search.
    near: KeyTable,
    far: Option<KeyTable>,
    /// The distance that was used last; 0 before the first.
    distance: usize,
}

impl CopyFinder {
    /// The copy to offer for `chunk`. Its bytes are left in `earlier`, which starts as zeros.
    #[inline(always)]
    pub fn find<S: Simd>(
        &mut self,
        simd: S,
        chunk: Chunk<'_>,
        earlier: &mut [u8; CHUNK],
    ) -> Option<CopySource> {
        let (bytes, bits) = (chunk.bytes, 8 * chunk.bytes.len() as u32);
        let earlier = &mut earlier[..bytes.len()];
        // Content may be priced again from an earlier place.
        if self.distance > chunk.reach() {
            self.distance = 0;
        }
        let ones = count_differences(bytes, earlier);
        let rarer = |ones: u32| ones.min(bits - ones);
        let plain = rarer(ones);
        let mut differing =
            if self.distance > 0 { differences(chunk, self.distance, earlier) } else { ones };
        if bytes.len() >= LEAST_SEARCHED && plain > 0 {
            for distance in
                self.candidates(simd, chunk).into_iter().filter(|&distance| distance > 0)
            {
                let best = rarer(differing).min(plain);
                if best <= plain / 8 {
                    break;
                }
                // A new distance has to be sent, so it must be clearly better.
                let other = differences(chunk, distance, earlier);
                if rarer(other) + 8 + best / 4 < best {
                    (self.distance, differing) = (distance, other);
                } else if self.distance > 0 {
                    chunk.copy_earlier(self.distance, earlier);
                }
            }
        }
        let is_useful = self.distance > 0 && (rarer(differing) < plain || rarer(differing) == 0);
        is_useful.then_some(CopySource {
            distance: self.distance as u32,
            is_complement: differing > bits / 2,
        })
    }

    /// Looks up and records the chunk's keys. Returns new distances to try, or zeros: the first that
    /// two keys agree on, and failing that the last that any key gave.
    #[inline(always)]
    fn candidates<S: Simd>(&mut self, simd: S, chunk: Chunk<'_>) -> [usize; TRIES] {
        let history = chunk.history.reach();
        if self.near.entries.is_empty() {
            self.near = KeyTable::new(history.min(NEAR));
            self.far = (history > NEAR).then(|| KeyTable::new(history));
        }
        let (mut tries, mut agreed, mut voted) = ([0; TRIES], 0, [0; VOTES]);
        let (sampled, reach) =
            (u64::from(u32::MAX) / (2 * history / NEAR).max(1) as u64, chunk.reach());
        for (index, bytes) in chunk.bytes.windows(2 * KEY).step_by(KEY).enumerate() {
            let Some((at, key)) = key(simd, bytes) else { continue };
            let position = (chunk.position as u32).wrapping_add((index * KEY + at) as u32);
            let far = self.far.as_mut().filter(|_| key.wrapping_mul(GOLDEN) >> 32 <= sampled);
            let far = far.and_then(|far| far.enter(key, position));
            let found = self.near.enter(key, position).or(far);
            if let Some(distance) = found.filter(|&distance| distance <= reach && agreed < TRIES) {
                let has_vote =
                    core::mem::replace(&mut voted[distance % VOTES], distance) == distance;
                if distance != self.distance && !tries[..agreed].contains(&distance) {
                    tries[agreed] = distance;
                    agreed += usize::from(has_vote);
                }
            }
        }
        tries
    }
}

/// The place among the first [`KEY`] of `bytes` where two neighbours differ most, and a hash of the
/// key there. Neither changes if all bits are complemented. There is none where all bits are alike.
#[inline(always)]
fn key<S: Simd>(simd: S, bytes: &[u8]) -> Option<(usize, u64)> {
    let steps = u8x32::from_slice(simd, &bytes[..KEY]) ^ u8x32::from_slice(simd, &bytes[1..=KEY]);
    let largest = steps.reduce_max();
    if largest == 0 && matches!(bytes[0], 0 | u8::MAX) {
        return None;
    }
    let at = steps.simd_eq(largest).to_bitmask().trailing_zeros() as usize % KEY;
    let (flip, mut hash) = (u64::from(bytes[at] & 1).wrapping_neg(), 0u64);
    for word in bytes[at..at + KEY].as_chunks().0 {
        hash = (hash.rotate_left(29) ^ u64::from_le_bytes(*word) ^ flip).wrapping_mul(GOLDEN);
    }
    Some((at, hash))
}

/// Copies the bytes `distance` before the chunk to `earlier`, and counts the bits that differ.
#[inline(always)]
fn differences(chunk: Chunk<'_>, distance: usize, earlier: &mut [u8]) -> u32 {
    chunk.copy_earlier(distance, earlier);
    count_differences(chunk.bytes, earlier)
}

/// How many bits of `a` differ from those of `b`, which is at least as long.
#[inline(always)]
pub(super) fn count_differences(a: &[u8], b: &[u8]) -> u32 {
    let ((a_words, a_rest), (b_words, b_rest)) = (a.as_chunks(), b[..a.len()].as_chunks());
    let mut count = 0;
    for (a, b) in a_words.iter().zip(b_words) {
        count += (u64::from_ne_bytes(*a) ^ u64::from_ne_bytes(*b)).count_ones();
    }
    for (a, b) in a_rest.iter().zip(b_rest) {
        count += (a ^ b).count_ones();
    }
    count
}
