//! An estimate of what `lz` would spend on a block, from a quick parse of a few stretches.

use crate::format::GOLDEN;
use crate::model::{Block, Budget, Rate};

/// The bytes of a stretch that is parsed.
const STRETCH: usize = 1024;
/// So many bytes before each stretch are indexed, at one place in [`INDEX_STEP`].
const CONTEXT: usize = 8 << 10;
const INDEX_STEP: usize = 4;
const TABLE_BITS: u32 = 12;
/// The shortest match.
const KEY: usize = 4;
/// The bits of a match at a new distance, and of one at the last. They are low, since a search of
/// the whole history finds longer matches than this one.
const MATCH_BITS: u32 = 15;
const REPEAT_BITS: u32 = 3;
/// Nominal nanoseconds of an estimate.
const WORK: usize = 20_000;

pub(super) fn price(block: Block<'_>, budget: &mut Budget) -> Rate {
    budget.spend(WORK);
    let (mut literals, mut bits, mut len) = ([0; 256], 0, 0);
    for (position, stretch) in block.stretches(STRETCH) {
        let context = CONTEXT.min(block.history.index(position));
        let bytes = block.history.piece(position - context as u64, context + stretch.len());
        bits += parse(bytes, context, &mut literals);
        len += stretch.len();
    }
    Rate::of(u64::from(bits + entropy(&literals)), len as u64)
}

/// Parses `bytes` from `start` on, greedily. Counts the literals, and returns the matches' bits.
fn parse(bytes: &[u8], start: usize, literals: &mut [u32; 256]) -> u32 {
    let key = |at: usize| bytes[at..].first_chunk().map(|key| u32::from_le_bytes(*key));
    let slot =
        |key: u32| (u64::from(key).wrapping_mul(GOLDEN) >> (u64::BITS - TABLE_BITS)) as usize;
    let mut table = [0u16; 1 << TABLE_BITS];
    for (index, key) in bytes[..start].as_chunks::<INDEX_STEP>().0.iter().enumerate() {
        table[slot(u32::from_le_bytes(*key))] = (index * INDEX_STEP) as u16;
    }
    let (mut at, mut anchor, mut last, mut bits) = (start, start, 1, 0);
    while let Some(own) = key(at) {
        let found = usize::from(core::mem::replace(&mut table[slot(own)], at as u16));
        let repeats = at >= last && key(at - last) == Some(own);
        if !repeats && (found >= at || key(found) != Some(own)) {
            literals[usize::from(bytes[at])] += 1;
            at += 1;
            continue;
        }
        last = if repeats { last } else { at - found };
        for place in
            (anchor.max(last)..at).rev().take_while(|&place| bytes[place] == bytes[place - last])
        {
            literals[usize::from(bytes[place])] -= 1;
        }
        at += KEY
            + (at + KEY..bytes.len())
                .take_while(|&place| bytes[place] == bytes[place - last])
                .count();
        (anchor, bits) = (at, bits + if repeats { REPEAT_BITS } else { MATCH_BITS });
    }
    bits
}

/// The bits of symbols with these counts under their own distribution, and a bit for each that
/// occurs, since a sample always seems more skewed than its source.
fn entropy(counts: &[u32; 256]) -> u32 {
    let all = log2(counts.iter().sum());
    let each = |count: u32| if count > 0 { count as f32 * (all - log2(count)) + 1.0 } else { 0.0 };
    counts.iter().map(|&count| each(count)).sum::<f32>() as u32
}

/// To within 0.01: a float's exponent, and a parabola through its mantissa.
fn log2(count: u32) -> f32 {
    const MANTISSA: u32 = f32::MANTISSA_DIGITS - 1;
    let bits = (count.max(1) as f32).to_bits() - 1f32.to_bits();
    let fraction = (bits % (1 << MANTISSA)) as f32 / (1 << MANTISSA) as f32;
    (bits >> MANTISSA) as f32 + fraction * (1.3466 - 0.3466 * fraction)
}
