//! Finding earlier bytes that equal a chunk, or its complement, in most bits.

use alloc::{vec, vec::Vec};

use super::content::Chunk;
use crate::stream::estimate::CHUNK;

/// The bytes that must match exactly for a distance to be tried. One key is kept for each so many
/// bytes, and a probe tries as many neighbouring positions.
const KEY: usize = 32;
/// An entry holds a position modulo 2^20, which bounds the distance, and check bits above it.
const POSITION_BITS: u32 = 20;
const POSITION_MASK: u32 = (1 << POSITION_BITS) - 1;
/// The places in a chunk that are probed.
const PROBES: usize = 2;
const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Match {
    pub distance: u32,
    pub is_complement: bool,
}

#[derive(Debug, Default)]
pub(super) struct Matcher {
    /// Allocated at the first chunk that is long enough to probe.
    table: Vec<u32>,
    /// The distance that was used last; 0 before the first.
    distance: usize,
}

impl Matcher {
    /// The match to offer for `chunk`, which has `ones` ones. Its bytes are left in `earlier`.
    #[inline(always)]
    pub fn find(
        &mut self,
        chunk: Chunk<'_>,
        ones: u32,
        earlier: &mut [u8; CHUNK],
    ) -> Option<Match> {
        let (bytes, bits) = (chunk.bytes, 8 * chunk.bytes.len() as u32);
        let earlier = &mut earlier[..bytes.len()];
        let rarer = |ones: u32| ones.min(bits - ones);
        let plain = rarer(ones);
        let mut differing =
            if self.distance > 0 { differences(chunk, self.distance, earlier) } else { ones };
        if bytes.len() >= 2 * KEY * PROBES {
            if self.table.is_empty() {
                self.table = vec![0; chunk.history.reach().min(1 << POSITION_BITS) / KEY];
            }
            for part in 0..PROBES {
                let best = rarer(differing).min(plain);
                if best <= plain / 8 {
                    break;
                }
                let Some(distance) =
                    self.probe(chunk, part).filter(|&distance| distance != self.distance)
                else {
                    continue;
                };
                // A new distance has to be sent, so it must be clearly better.
                let other = differences(chunk, distance, earlier);
                if rarer(other) + 8 + best / 4 < best {
                    (self.distance, differing) = (distance, other);
                } else if self.distance > 0 {
                    chunk.copy_earlier(self.distance, earlier);
                }
            }
            self.insert(chunk);
        }
        let is_useful = self.distance > 0 && (rarer(differing) < plain || rarer(differing) == 0);
        is_useful.then_some(Match {
            distance: self.distance as u32,
            is_complement: differing > bits / 2,
        })
    }

    /// Looks for a known key near the first varied bytes of one part of the chunk.
    #[inline(always)]
    fn probe(&self, chunk: Chunk<'_>, part: usize) -> Option<usize> {
        let (bytes, len) = (chunk.bytes, chunk.bytes.len() / PROBES);
        let first = (part * len..=(part + 1) * len - 2 * KEY)
            .step_by(8)
            .find(|&at| key(&bytes[at + KEY - 8..]).is_some())?;
        for at in first..first + KEY {
            let Some(key) = key(&bytes[at..]) else { continue };
            let (slot, check) = self.place(key);
            let position = (chunk.position + at as u64) as u32;
            let distance = (position.wrapping_sub(self.table[slot]) & POSITION_MASK) as usize;
            if self.table[slot] & !POSITION_MASK == check && (1..=chunk.reach()).contains(&distance)
            {
                return Some(distance);
            }
        }
        None
    }

    #[inline(always)]
    fn insert(&mut self, chunk: Chunk<'_>) {
        for (index, bytes) in chunk.bytes.chunks_exact(KEY).enumerate() {
            if let Some(key) = key(bytes) {
                let (slot, check) = self.place(key);
                self.table[slot] =
                    check | (chunk.position + (index * KEY) as u64) as u32 & POSITION_MASK;
            }
        }
    }

    #[inline(always)]
    fn place(&self, key: u64) -> (usize, u32) {
        ((key >> 49) as usize & (self.table.len() - 1), (key >> 17) as u32 & !POSITION_MASK)
    }
}

/// A hash of the first bytes that ignores complementing; none if all their bits are alike.
#[inline(always)]
fn key(bytes: &[u8]) -> Option<u64> {
    let words = bytes.first_chunk::<KEY>()?.as_chunks().0;
    let flip = u64::from(bytes[0] & 1).wrapping_neg();
    let (mut any, mut hash) = (0, 0u64);
    for word in words {
        let word = u64::from_le_bytes(*word) ^ flip;
        (any, hash) = (any | word, (hash.rotate_left(29) ^ word).wrapping_mul(MULTIPLIER));
    }
    (any != 0).then_some(hash)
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
