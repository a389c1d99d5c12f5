//! Rice codes for a long series, with a parameter for each group of 16 values.
//!
//! The parameters, the unary parts and the low bits each have a section of whole bytes. So no value
//! waits for the one before: a table reads a byte of unary codes at a time, and eight values' low
//! bits are a whole number of bytes, which one shuffle and one shift spread over a vector.

use fearless_simd::{i32x8, prelude::*, u8x16, u8x32, u32x8};

use super::bits::{LsbReader, LsbWriter, MOST_BITS, mask, unzigzag, zigzag};
use super::segments::MOST_VALUES;
use crate::model::Invalid;

pub(super) const GROUP: usize = 16;
/// The most low bits: with their offset in a byte, they still fit a lane.
pub(super) const MOST_LOW_BITS: u32 = 26;
/// A quotient of this or more is sent as this, and its excess after the group's low bits.
const ESCAPE: u32 = 14;
/// Values count as no larger than this in a group's sum, which then cannot overflow.
const MOST_SUMMED: u32 = (1 << 28) - 1;
/// A level stays while a group's quotients would add up to about this, since a change costs bits.
const STAYS: core::ops::Range<u32> = 12..40;
/// A group's level is 0 if all its values are 0, and else one more than its number of low bits.
type Levels = [u8; MOST_VALUES / GROUP];

#[inline(always)]
fn vectors<S: Simd>(simd: S, group: &[i32; GROUP]) -> [i32x8<S>; 2] {
    [i32x8::from_slice(simd, &group[..8]), i32x8::from_slice(simd, &group[8..])]
}

/// The level for a group of zigzag codes, after one of level `old`.
#[inline(always)]
fn choose_level<S: Simd>(codes: [u32x8<S>; 2], old: u32) -> u32 {
    let [low, high] = [codes[0].min(MOST_SUMMED), codes[1].min(MOST_SUMMED)];
    let (all, largest) = ((low + high).reduce_sum(), low.max(high).reduce_max());
    // An outlier is better escaped than allowed to widen its whole group.
    let sum = if largest / 4 > all - largest { (all - largest) / 2 * 3 } else { all };
    // The best parameter for a geometric distribution changes at means of about 2^k - 1/3.
    let sum = sum.saturating_add(GROUP as u32 / 3);
    let best = ((sum / GROUP as u32) | 1).ilog2().min(MOST_LOW_BITS);
    let stays = (old > 0) & STAYS.contains(&sum.wrapping_shr(old.wrapping_sub(1)));
    match (all, stays) {
        (0, _) => 0,
        (_, true) => old,
        _ => best + 1,
    }
}

/// Writes the first `len` values with no regard to runs, and spoils them.
pub(super) fn write_dense<S: Simd>(
    simd: S,
    values: &mut [i32],
    len: usize,
    out: &mut LsbWriter<'_>,
) {
    let values = &mut values[..len.next_multiple_of(GROUP)];
    values[len..].fill(0);
    let groups = values.as_chunks_mut::<GROUP>().0;
    simd.vectorize(
        #[inline(always)]
        || {
            out.in_registers(
                #[inline(always)]
                |out| {
                    let (mut levels, mut old): (Levels, _) = ([0; _], 0);
                    out.align();
                    for (group, level) in groups.iter_mut().zip(&mut levels) {
                        let [low, high] = vectors(simd, group);
                        let codes = [low << 1 ^ low >> 31, high << 1 ^ high >> 31];
                        codes[0].store_slice(&mut group[..8]);
                        codes[1].store_slice(&mut group[8..]);
                        let new =
                            choose_level([codes[0].cast_unsigned(), codes[1].cast_unsigned()], old);
                        out.unary(zigzag(i64::from(new) - i64::from(old)) as u32);
                        (*level, old) = (new as u8, new);
                    }
                    out.align();
                    let mut escapes = [false; MOST_VALUES / GROUP];
                    for (index, (group, &level)) in groups.iter().zip(&levels).enumerate() {
                        if let Some(low_bits) = u32::from(level).checked_sub(1) {
                            escapes[index] =
                                write_quotients(simd, group, len - index * GROUP, low_bits, out);
                        }
                    }
                    out.align();
                    for (index, (group, &level)) in groups.iter().zip(&levels).enumerate() {
                        let Some(low_bits) = u32::from(level).checked_sub(1) else { continue };
                        let end = out.len() + low_bytes(len - index * GROUP, low_bits);
                        write_low_bits(simd, group, low_bits, out);
                        out.go_to(end);
                        if escapes[index] {
                            write_excesses(group, low_bits, out);
                        }
                    }
                },
            )
        },
    );
}

/// The bytes of a group's low bits, with `left` values to go in the series.
#[inline(always)]
fn low_bytes(left: usize, low_bits: u32) -> usize {
    (left.min(GROUP) * low_bits as usize).div_ceil(8)
}

/// Returns whether any is an escape.
#[inline(always)]
fn write_quotients<S: Simd>(
    simd: S,
    codes: &[i32; GROUP],
    left: usize,
    low_bits: u32,
    out: &mut LsbWriter<'_>,
) -> bool {
    let [low, high] = vectors(simd, codes);
    let [low, high] = [
        (low.cast_unsigned() >> low_bits).min(ESCAPE),
        (high.cast_unsigned() >> low_bits).min(ESCAPE),
    ];
    let mut quotients = [0; GROUP];
    low.store_slice(&mut quotients[..8]);
    high.store_slice(&mut quotients[8..]);
    let total = (low + high).reduce_sum() + GROUP as u32;
    if total <= MOST_BITS && left >= GROUP {
        // From the last code back, each puts its one at the bottom and moves up by its zeros.
        out.put(quotients.iter().rev().fold(0, |ones, &zeros| (2 * ones + 1) << zeros), total);
    } else {
        quotients.iter().take(left).for_each(|&zeros| out.unary(zeros));
    }
    low.max(high).simd_eq(ESCAPE).any_true()
}

#[inline(always)]
fn write_low_bits<S: Simd>(simd: S, codes: &[i32; GROUP], low_bits: u32, out: &mut LsbWriter<'_>) {
    let [low, high] = vectors(simd, codes);
    let kept = mask(low_bits) as u32;
    let (even, odd) = (low.cast_unsigned() & kept).deinterleave(high.cast_unsigned() & kept);
    if low_bits < 16 {
        let pairs = even | odd << low_bits;
        let quad = |at: usize| u64::from(pairs[at]) | u64::from(pairs[at + 1]) << (2 * low_bits);
        for (first, second) in [(quad(0), quad(2)), (quad(4), quad(6))] {
            out.put_bytes(
                u128::from(first) | u128::from(second) << (4 * low_bits % 64),
                low_bits as usize,
            );
        }
    } else {
        for at in 0..GROUP / 2 {
            out.put(u64::from(even[at]) | u64::from(odd[at]) << low_bits, 2 * low_bits);
        }
    }
}

/// Each excess takes seven bits a byte, the lowest first. A byte's top bit says that more follow.
#[inline(always)]
fn write_excesses(codes: &[i32; GROUP], low_bits: u32, out: &mut LsbWriter<'_>) {
    for mut excess in codes.iter().filter_map(|&code| (code as u32 >> low_bits).checked_sub(ESCAPE))
    {
        while excess >= 0x80 {
            out.put(u64::from(excess & 0x7F | 0x80), 8);
            excess >>= 7;
        }
        out.put(excess.into(), 8);
    }
}

/// For each byte, the places of its ones, a byte for each.
static ONES: [u64; 256] = {
    let (mut table, mut byte) = ([0; 256], 1);
    while byte < 256 {
        table[byte] = table[byte & (byte - 1)] << 8 | byte.trailing_zeros() as u64;
        byte += 1;
    }
    table
};

/// For each number of low bits, the bytes that each lane takes and the shift that it then needs.
/// The upper four lanes count their bytes from the one in which the fifth value starts.
static SPREADS: [[[u32; 8]; 2]; MOST_LOW_BITS as usize + 1] = {
    let (mut table, mut at) = ([[[0; 8]; 2]; _], 0);
    while at < 8 * table.len() {
        let (low_bits, lane) = (at / 8, at % 8);
        let first = lane * low_bits / 8 - lane / 4 * (low_bits / 2);
        table[low_bits][0][lane] = first as u32 * 0x0101_0101 + 0x0302_0100;
        table[low_bits][1][lane] = (lane * low_bits % 8) as u32;
        at += 1;
    }
    table
};

/// Where unary codes end, modulo 64, after where one before them would. A reader may write a word's
/// codes beyond those that it is asked for.
type PayloadEnds = [u8; 1 + MOST_VALUES + 64 + 8];

/// The bits of a place in [`PayloadEnds`].
const END_MASK: u8 = 63;

/// Reads `count` unary codes.
#[inline(always)]
fn read_unary(
    input: &mut LsbReader<'_>,
    count: usize,
    ends: &mut PayloadEnds,
) -> Result<(), Invalid> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    assert!(count <= MOST_VALUES);
    ends[0] = END_MASK;
    let mut take = |found: usize, at: usize, byte: u8| {
        let places = ONES[usize::from(byte)] + at as u64 % 8 * 8 * EACH;
        ends[1 + found..][..8].copy_from_slice(&places.to_le_bytes());
        found + byte.count_ones() as usize
    };
    let (bytes, mut found, mut at) = (input.align(), 0, 0);
    for word in bytes.as_chunks::<8>().0 {
        if found + 64 > count {
            break;
        }
        found %= MOST_VALUES;
        for (place, &byte) in word.iter().enumerate() {
            found = take(found, place, byte);
        }
        at += 8;
    }
    while found < count {
        found = take(found, at, *bytes.get(at).ok_or(Invalid("unary codes beyond the payload"))?);
        at += 1;
    }
    input.skip_bytes(at);
    Ok(())
}

/// The inverse of [`write_dense`].
pub(super) fn read_dense<S: Simd>(
    simd: S,
    input: &mut LsbReader<'_>,
    values: &mut [i32],
    len: usize,
) -> Result<(), Invalid> {
    let groups = values[..len.next_multiple_of(GROUP)].as_chunks_mut::<GROUP>().0;
    simd.vectorize(
        #[inline(always)]
        || {
            let (mut levels, mut ends): (Levels, PayloadEnds) = ([0; _], [0; _]);
            let levels = &mut levels[..groups.len()];
            read_unary(input, levels.len(), &mut ends)?;
            for (change, (end, before)) in levels.iter_mut().zip(ends[1..].iter().zip(&ends)) {
                let code = end.wrapping_sub(*before).wrapping_sub(1) & END_MASK;
                *change = code >> 1 ^ (code & 1).wrapping_neg();
            }
            let mut last = 0u8;
            for level in &mut *levels {
                last = last.wrapping_add(*level);
                *level = last;
            }
            if levels.iter().fold(0, |most, &level| level.max(most)) > MOST_LOW_BITS as u8 + 1 {
                return Err(Invalid("a Rice parameter that is out of range"));
            }
            let padding = if last > 0 { levels.len() * GROUP - len } else { 0 };
            let coded: u32 = levels.iter().map(|&level| u32::from(level > 0)).sum();
            read_unary(input, coded as usize * GROUP - padding, &mut ends)?;
            let mut ends = &ends[..];
            let (bytes, mut at) = (input.align(), 0);
            for (index, (group, &level)) in groups.iter_mut().zip(&*levels).enumerate() {
                let Some(low_bits) = u32::from(level).checked_sub(1) else {
                    *group = [0; GROUP];
                    continue;
                };
                let (before, after) = (
                    u8x16::from_slice(simd, &ends[..GROUP]),
                    u8x16::from_slice(simd, &ends[1..=GROUP]),
                );
                let quotients = (after - before - 1) & END_MASK;
                let left = len - index * GROUP;
                read_group(quotients, bytes.get(at..).unwrap_or(&[]), low_bits, group);
                at += low_bytes(left, low_bits);
                if quotients.simd_ge(ESCAPE as u8).any_true() {
                    at = read_excesses(
                        &quotients.as_slice()[..left.min(GROUP)],
                        bytes,
                        at,
                        low_bits,
                        group,
                    );
                }
                ends = &ends[GROUP..];
            }
            input.skip_bytes(at);
            Ok(())
        },
    )
}

#[inline(always)]
fn read_group<S: Simd>(quotients: u8x16<S>, bytes: &[u8], low_bits: u32, group: &mut [i32; GROUP]) {
    let simd = quotients.simd;
    // Enough for the last of four loads of 16 bytes.
    let mut padded;
    let bytes = match bytes.first_chunk() {
        Some(bytes) => bytes,
        None => {
            padded = [0; 2 * MOST_LOW_BITS as usize + 4];
            padded[..bytes.len()].copy_from_slice(bytes);
            &padded
        }
    };
    let step = low_bits.min(MOST_LOW_BITS) as usize;
    let [order, shifts] = SPREADS[step];
    let order: u8x32<S> = u32x8::simd_from(simd, order).bitcast();
    for (half, out) in group.as_chunks_mut::<8>().0.iter_mut().enumerate() {
        let first = u8x16::from_slice(simd, &bytes[half * step..][..16]);
        let second = u8x16::from_slice(simd, &bytes[half * step + step / 2..][..16]);
        let spread: u32x8<S> = first.combine(second).swizzle_dyn_within_blocks(order).bitcast();
        let low = spread >> u32x8::simd_from(simd, shifts) & mask(low_bits) as u32;
        let high = u32x8::from_fn(
            simd,
            #[inline(always)]
            |lane| quotients[8 * half + lane].into(),
        );
        let codes = high << low_bits | low;
        *out = *((codes >> 1).cast_signed() ^ -(codes & 1).cast_signed());
    }
}

/// Adds the excesses that start at byte `at` to the values that have one. Returns where they end.
#[cold]
fn read_excesses(
    quotients: &[u8],
    bytes: &[u8],
    mut at: usize,
    low_bits: u32,
    group: &mut [i32],
) -> usize {
    for (value, _) in group.iter_mut().zip(quotients).filter(|pair| u32::from(*pair.1) >= ESCAPE) {
        let mut excess = 0u32;
        for shift in (0..u32::BITS).step_by(7) {
            let byte = bytes.get(at).copied().unwrap_or(0);
            (excess, at) = (excess | u32::from(byte & 0x7F) << shift, at + 1);
            if byte < 0x80 {
                break;
            }
        }
        let code = (zigzag((*value).into()) as u32).wrapping_add(excess << low_bits);
        *value = unzigzag(code.into()) as i32;
    }
    at
}
