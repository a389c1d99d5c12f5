//! The choice of the primer: the passages of the samples that cover most of what recurs in them.
//!
//! It is the greedy cover of Liao, Petri, Moffat and Wirth, "Effective Construction of Relative
//! Lempel-Ziv Dictionaries". A *gram* is a short string, and it is worth the number of other
//! passages that have it too, until a passage that has it is chosen.

use alloc::{collections::BinaryHeap, vec, vec::Vec};

use super::corpus::scramble;

/// The length of a gram.
const GRAM: usize = 8;
/// A passage ends at the first line feed that makes it this long, or else at the longest length.
const SHORTEST_PASSAGE: usize = 256;
const LONGEST_PASSAGE: usize = 2048;
/// Grams are told apart by this many bits of their hash.
const HASH_BITS: u32 = 22;

/// At most `most` bytes of `content`, in their order there.
pub(super) fn choose(content: &[u8], most: usize) -> Vec<u8> {
    if content.len() <= most {
        return content.to_vec();
    }
    let passages = passages(content);
    let mut worth = Worth::new(&passages);
    let mut queue: BinaryHeap<_> =
        passages.iter().enumerate().map(|(at, passage)| (worth.density(passage), at)).collect();
    let (mut chosen, mut room) = (Vec::new(), most);
    // Densities only fall, so a passage that still leads after it is priced anew is the best.
    while let Some((_, at)) = queue.pop() {
        let passage = passages[at];
        if passage.len() > room {
            continue;
        }
        let priced = (worth.density(passage), at);
        if queue.peek().is_some_and(|&next| next > priced) {
            queue.push(priced);
        } else {
            worth.cover(passage);
            chosen.push(at);
            room -= passage.len();
        }
    }
    chosen.sort_unstable();
    chosen.into_iter().flat_map(|at| passages[at]).copied().collect()
}

/// Cuts `content` up, keeping lines whole so that the primer reads like a stream of records.
fn passages(mut content: &[u8]) -> Vec<&[u8]> {
    let mut passages = Vec::new();
    while !content.is_empty() {
        let longest = content.len().min(LONGEST_PASSAGE);
        let end = (SHORTEST_PASSAGE..longest).find(|&end| content[end - 1] == b'\n');
        let (passage, rest) = content.split_at(end.unwrap_or(longest));
        passages.push(passage);
        content = rest;
    }
    passages
}

/// For each gram that is not yet covered, the number of passages that have it.
struct Worth(Vec<u16>);

impl Worth {
    fn new(passages: &[&[u8]]) -> Self {
        let mut holders = vec![0u16; 1 << HASH_BITS];
        for gram in passages.iter().flat_map(|passage| grams(passage)) {
            holders[gram] = holders[gram].saturating_add(1);
        }
        Self(holders)
    }

    /// What `passage` would add to the cover, for each of its bytes, in 65536ths.
    fn density(&self, passage: &[u8]) -> u64 {
        let others = grams(passage).into_iter().map(|gram| self.0[gram].saturating_sub(1));
        (others.map(u64::from).sum::<u64>() << 16) / passage.len() as u64
    }

    fn cover(&mut self, passage: &[u8]) {
        grams(passage).into_iter().for_each(|gram| self.0[gram] = 0);
    }
}

/// The hashes of the distinct grams of `passage`.
fn grams(passage: &[u8]) -> Vec<usize> {
    let key = |gram: &[u8]| gram.iter().fold(0, |key, &byte| key << 8 | u64::from(byte));
    let hash = |gram| (scramble(key(gram)) >> (u64::BITS - HASH_BITS)) as usize;
    let mut grams: Vec<_> = passage.windows(GRAM).map(hash).collect();
    grams.sort_unstable();
    grams.dedup();
    grams
}
