//! Rice codes for a short series: groups of up to 16 values, with nothing padded to whole bytes.
//!
//! Each half of a group is its unary parts, which fit one word, and then its low bits. The level
//! lasts from block to block, so a message of a few samples costs little more than their codes.

use fearless_simd::{i32x8, prelude::*, u32x8, u64x4};

use super::bits::{LsbReader, LsbWriter, MOST_BITS, bit_length, mask, unzigzag, zigzag};
use super::dense::GROUP;

const HALF: usize = GROUP / 2;
/// So many zeros in place of a change of level say that the new level follows whole.
const FAR_CHANGE: u32 = 6;
/// The level of a group that lists its few values that are not 0. The next change counts from 0.
const FEW: i32 = -1;
/// Such a group has at most so many, and none above this code.
const MOST_FEW: usize = 2;
const MOST_FEW_CODE: u32 = 32;
/// About what a change of level costs.
const CHANGE_BITS: u64 = 2;
/// The most low bits of a value.
const MOST_LOW_BITS: u32 = 31;

/// With fewer values than this, the encoder makes up a group with the mean of earlier ones.
const TELLING: u64 = 8;

/// How a short series was last coded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct RiceLevel {
    /// That of the last group: 0 if all its values were 0, else its low bits plus one.
    last: u8,
    /// The encoder's sum of the newest [`TELLING`] codes, roughly.
    sum: u32,
}

impl RiceLevel {
    /// The level that a series of these values would have.
    pub fn after(values: &[i32]) -> Self {
        let sum: u64 = values.iter().map(|&value| zigzag(value.into())).sum();
        let mean = sum.div_ceil(values.len().max(1) as u64);
        Self { last: bit_length(mean) as u8, sum: (TELLING * mean).min(u32::MAX.into()) as u32 }
    }

    #[inline(always)]
    fn change(self, new: i32) -> u32 {
        (zigzag((new - i32::from(self.last)).into()) as u32).min(FAR_CHANGE)
    }

    /// The level for the zigzag codes of a group of `len`. Those beyond that are 0.
    #[inline(always)]
    fn choose(&mut self, codes: &[u32; GROUP], len: usize) -> i32 {
        let sum = |codes: &[u32]| codes.iter().map(|&code| u64::from(code)).sum::<u64>();
        let halves = [sum(&codes[..HALF]), sum(&codes[HALF..])];
        let (own, count) = (halves[0] + halves[1], TELLING.max(len as u64));
        let all = own + u64::from(self.sum) * (count - len as u64) / TELLING;
        self.sum = (all * TELLING / count).min(u32::MAX.into()) as u32;
        if all == 0 {
            return 0;
        }
        let others = || codes.iter().filter(|&&code| code != 0).count();
        if len >= HALF && own <= MOST_FEW_CODE.into() && others() <= MOST_FEW {
            return FEW;
        }
        // A half's unary parts must fit a word.
        let least = bit_length(halves[0].max(halves[1]) / u64::from(MOST_BITS - HALF as u32));
        let cost = |low_bits: u32| count * u64::from(low_bits) + ((all + count / 2) >> low_bits);
        let best = ((all + count / 3) / count).max(1).ilog2().max(least).min(MOST_LOW_BITS);
        match u32::from(self.last).checked_sub(1) {
            Some(old) if old >= least && cost(old) <= cost(best) + CHANGE_BITS => self.last.into(),
            _ => best as i32 + 1,
        }
    }

    /// Writes the first `len` values. `values` has room for whole groups, and is spoiled up to there.
    #[inline(always)]
    pub fn write(&mut self, values: &mut [i32], len: usize, out: &mut LsbWriter<'_>) {
        let values = &mut values[..len.next_multiple_of(GROUP)];
        values[len..].fill(0);
        out.in_registers(
            #[inline(always)]
            |out| {
                for (group, start) in
                    values.as_chunks::<GROUP>().0.iter().zip((0..len).step_by(GROUP))
                {
                    let mut codes = [0; GROUP];
                    for (code, value) in codes.iter_mut().zip(group) {
                        *code = (value << 1 ^ value >> 31) as u32;
                    }
                    let len = GROUP.min(len - start);
                    let level = self.choose(&codes, len);
                    match self.change(level) {
                        FAR_CHANGE => out.put(((level - FEW) as u64) << FAR_CHANGE, FAR_CHANGE + 6),
                        change => out.unary(change),
                    }
                    self.last = level.max(0) as u8;
                    match level {
                        FEW => write_few(&codes[..len], out),
                        0 => {}
                        _ => {
                            for half in codes[..len].chunks(HALF) {
                                write_half(half, level as u32 - 1, out);
                            }
                        }
                    }
                }
            },
        );
    }

    /// Reads `len` values. `values` has room for whole groups, and may be spoiled up to there.
    #[inline(always)]
    pub fn read<S: Simd>(
        &mut self,
        simd: S,
        input: &mut LsbReader<'_>,
        values: &mut [i32],
        len: usize,
    ) {
        let (mut local, mut left, mut level) = (*input, len, i32::from(self.last));
        for group in &mut values.as_chunks_mut::<GROUP>().0[..len.div_ceil(GROUP)] {
            let (bits, len) = (local.peek(), left.min(GROUP));
            let change = bits.trailing_zeros();
            if change < FAR_CHANGE {
                level += unzigzag(change.into()) as i32;
                local.skip(change + 1);
            } else {
                level = (bits >> FAR_CHANGE & mask(6)) as i32 + FEW;
                local.skip(FAR_CHANGE + 6);
            }
            if level > 0 {
                level = level.min(MOST_LOW_BITS as i32 + 1);
                let (first, second) = group.split_at_mut(HALF);
                read_half(simd, &mut local, len.min(HALF), level as u32 - 1).store_slice(first);
                if len > HALF {
                    read_half(simd, &mut local, len - HALF, level as u32 - 1).store_slice(second);
                }
            } else {
                *group = [0; GROUP];
                if level < 0 {
                    read_few(&mut local, group, len);
                    level = 0;
                }
            }
            left -= len;
        }
        (*input, self.last) = (local, level as u8);
    }
}

#[inline(always)]
fn write_few(codes: &[u32], out: &mut LsbWriter<'_>) {
    out.flag(codes.iter().filter(|&&code| code != 0).count() == MOST_FEW);
    for (place, &code) in (0..).zip(codes).filter(|pair| *pair.1 != 0) {
        out.put(place, bit_length(codes.len() as u64 - 1));
        out.unary(code - 1);
    }
}

#[inline(always)]
fn read_few(input: &mut LsbReader<'_>, group: &mut [i32; GROUP], len: usize) {
    for _ in 0..=input.get(1) {
        let place = input.get(bit_length(len as u64 - 1)) as usize;
        let code = (input.peek() | 1 << (MOST_FEW_CODE - 1)).trailing_zeros() + 1;
        input.skip(code);
        group[place] = unzigzag(code.into()) as i32;
    }
}

#[inline(always)]
fn write_half(codes: &[u32], low_bits: u32, out: &mut LsbWriter<'_>) {
    let (mut ones, mut len) = (0, 0);
    for code in codes {
        len += (code >> low_bits) + 1;
        ones |= 1 << (len - 1);
    }
    out.put(ones, len);
    if low_bits * HALF as u32 <= MOST_BITS {
        let low = codes
            .iter()
            .rev()
            .fold(0, |low, &code| low << low_bits | u64::from(code) & mask(low_bits));
        out.put(low, low_bits * codes.len() as u32);
    } else {
        codes.iter().for_each(|&code| out.put(u64::from(code) & mask(low_bits), low_bits));
    }
}

/// Reads from 1 to 8 values. The other lanes are arbitrary.
#[inline(always)]
fn read_half<S: Simd>(simd: S, input: &mut LsbReader<'_>, len: usize, low_bits: u32) -> i32x8<S> {
    // Ones above the word end the codes that a damaged payload leaves open.
    let (mut ones, mut ends) = (input.peek() | !mask(MOST_BITS), [0; HALF]);
    for end in &mut ends {
        *end = ones.trailing_zeros();
        ones &= ones.wrapping_sub(1);
    }
    input.skip(ends[(len - 1) % HALF] + 1);
    let ends = u32x8::simd_from(simd, ends);
    let quotients = ends - ends.shift_elements_right::<1>(u32::MAX) - 1;

    let mut ahead = *input;
    input.skip(len as u32 * low_bits);
    let low = if 4 * low_bits <= MOST_BITS {
        let (shifts, first) =
            (u64x4::simd_from(simd, QUAD_SHIFTS[low_bits as usize]), ahead.peek());
        ahead.skip(4 * low_bits);
        (u64x4::splat(simd, first) >> shifts).narrow(u64x4::splat(simd, ahead.peek()) >> shifts)
    } else {
        let mut low = [0; HALF];
        for low in &mut low {
            *low = ahead.peek() as u32;
            ahead.skip(low_bits);
        }
        u32x8::simd_from(simd, low)
    };
    let codes = quotients << low_bits | low & mask(low_bits) as u32;
    (codes >> 1).cast_signed() ^ -(codes & 1).cast_signed()
}

/// Where four fields of each size start in a word.
static QUAD_SHIFTS: [[u64; 4]; MOST_BITS as usize / 4 + 1] = {
    let (mut table, mut bits) = ([[0; 4]; _], 0);
    while bits < table.len() as u64 {
        table[bits as usize] = [0, bits, 2 * bits, 3 * bits];
        bits += 1;
    }
    table
};
