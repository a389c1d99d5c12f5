//! What a model of bytes would spend on values that recur, once it has learnt them.
//!
//! A model of numbers cannot tell that only some values occur, as in a palette, in token numbers or
//! in scaled audio, nor that they repeat exactly, as in an enlarged picture. Here each value is first
//! guessed: from the eight bytes before it, and as a copy of a neighbour. One that was missed is
//! priced by how often the other misses have it: after the same value, or else at all.

use alloc::{vec, vec::Vec};

use crate::entropy::{BIT, log2};
use crate::format::{ByteOrder, GOLDEN, Shape};
use crate::model::Budget;
use crate::models::samples::{Excerpt, word};

/// The most values that are looked at.
const VALUES: usize = 2048;
/// The slots of each table, so that it is at most half full.
const SLOTS: usize = 2 * VALUES;
/// The patterns of the last five hits and misses.
const PATTERNS: usize = 32;
const VALUE_WORK: usize = 25;

/// The cost of the part of `block` to judge, as values of `size` bytes that lie as `shape` says.
pub(super) fn price(block: Excerpt<'_>, size: usize, shape: Shape, budget: &mut Budget) -> u64 {
    let first = block.align(block.bytes.len().saturating_sub(VALUES * size), shape.origin, size);
    let count = block.bytes.len().saturating_sub(first) / size;
    budget.spend(count * VALUE_WORK);
    let read = |at: usize| word(&block.bytes[at..], size, ByteOrder::Little);
    let period = shape.layout.period().next_multiple_of(size);
    let places = (first..).step_by(size).take(count);
    let (flags, misses) =
        guess(places.map(|at| (read(at), at.checked_sub(period).map(read))), size);
    let cost = flags.into_iter().map(entropy).sum::<u64>() + price_misses(&misses, size);
    cost * block.len() as u64 / (count * size).max(1) as u64
}

/// Takes each value with the one a row or a frame earlier. Counts misses and hits after each pattern
/// of them, and returns each value that was missed after the one before it.
fn guess(
    values: impl Iterator<Item = (u64, Option<u64>)>,
    size: usize,
) -> ([[u64; 2]; PATTERNS], Vec<(u32, u32)>) {
    let (mut guesses, mut flags, mut misses) = (vec![0; SLOTS], [[0; 2]; PATTERNS], Vec::new());
    let (mut window, mut previous, mut pattern) = (0u64, 0, 0);
    for (value, above) in values {
        let key = hash(value);
        let guessed = core::mem::replace(&mut guesses[hash(window) as usize % SLOTS], key);
        let is_hit = guessed == key || previous == key || above == Some(value);
        flags[pattern][usize::from(is_hit)] += 1;
        if !is_hit {
            misses.push((previous, key));
        }
        (window, previous) = (window.unbounded_shl(8 * size as u32) | value, key);
        pattern = (2 * pattern + usize::from(is_hit)) % PATTERNS;
    }
    (flags, misses)
}

/// Each miss is left out of its own counts, or noise would seem to shrink.
fn price_misses(misses: &[(u32, u32)], size: usize) -> u64 {
    let values = others_alike(misses.iter().map(|&(_, value)| value));
    let contexts = others_alike(misses.iter().map(|&(before, _)| before));
    let pairs = others_alike(misses.iter().map(|&(before, value)| before.rotate_left(11) ^ value));
    let all = misses.len().max(1) as u64;
    let recurring = |counts: &[u16]| counts.iter().filter(|&&count| count > 0).count() as u64;
    // Where one value in `n` recurs, there are about `n` times as many values as were seen.
    let novel = match recurring(&values) {
        0 => u32::MAX,
        recurring => log2(all * all / recurring) + BIT,
    };
    let alone = |value: u16| match value {
        0 => novel.min(8 * size as u32 * BIT),
        _ => log2(all) - log2(value.into()),
    };
    let costs =
        values.iter().zip(contexts).zip(&pairs).map(|((&value, context), &pair)| match pair {
            0 => u64::from(alone(value)),
            _ => u64::from(log2(context.max(pair).into()) - log2(pair.into())),
        });
    costs.sum::<u64>() + entropy([recurring(&pairs), all - recurring(&pairs)])
}

/// For each of at most [`VALUES`] keys, how many others equal it.
fn others_alike(keys: impl Iterator<Item = u32>) -> Vec<u16> {
    let (mut known, mut counts) = (vec![0; SLOTS], vec![0u16; SLOTS]);
    let mut slots: Vec<u16> = keys
        .map(|key| {
            let mut slot = key as usize % SLOTS;
            while counts[slot] > 0 && known[slot] != key {
                slot = (slot + 1) % SLOTS;
            }
            (known[slot], counts[slot]) = (key, counts[slot] + 1);
            slot as u16
        })
        .collect();
    slots.iter_mut().for_each(|slot| *slot = counts[usize::from(*slot)] - 1);
    slots
}

fn hash(value: u64) -> u32 {
    ((value ^ value >> 32).wrapping_add(1).wrapping_mul(GOLDEN) >> 32) as u32
}

/// The cost of so many events of two kinds.
fn entropy(counts: [u64; 2]) -> u64 {
    let all = log2((counts[0] + counts[1]).max(1));
    counts.into_iter().map(|count| count * u64::from(all - log2(count.max(1)))).sum()
}
