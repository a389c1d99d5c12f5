//! Writing the long form: an array for each kind of symbol, and then the extra bits.

use alloc::vec::Vec;

use super::array_plan::ArrayPlan;
use crate::entropy::bit_io::{BitWriter, WORD};
use crate::entropy::prefix::WriteTable;
use crate::models::lz::chunk::{chunk, chunk_mut};
use crate::models::lz::codes::{Alphabets, ArrayMode, LzCodes};
use crate::models::lz::sequence::{
    DISTANCES, LEAST_MATCH, LENGTHS, RECENT, RUNS, Scaled, Sequence, head,
};
use crate::simd::vectorized;

/// Literals are gathered so many at a time.
const WIDE: usize = 32;
/// No less than the bits of a block's numbers, modes, sizes of streams and padding.
const OVERHEAD_BITS: usize = 768;

/// A block's symbols by kind. The buffers only grow, and their ends are stale.
#[derive(Debug, Default)]
pub(super) struct Arrays {
    symbols: Alphabets<Vec<u8>>,
    distances: Vec<u32>,
    /// The runs and lengths that have extra bits.
    extras: Vec<Scaled>,
}

impl Arrays {
    /// Appends the payload for `content`, of which `sequences` leave so many `literals`, and returns
    /// the bits that the literals took. If it would not be smaller, it changes nothing.
    pub fn write(
        &mut self,
        content: &[u8],
        sequences: &[Sequence],
        literals: usize,
        codes: &mut LzCodes<WriteTable>,
        payload: &mut Vec<u8>,
    ) -> Option<usize> {
        let distances = self.split(content, sequences, literals);
        let distance_bits = self.split_distances(distances);
        let arrays = [
            if sequences.is_empty() { content } else { &self.symbols.literals[..literals] },
            &self.symbols.heads[..sequences.len()],
            &self.symbols.lengths[..sequences.len()],
            &self.symbols.distances[..distances],
        ];
        let codes = codes.each_mut();
        let choices: [_; 4] =
            core::array::from_fn(|kind| ArrayPlan::make(arrays[kind], codes[kind]));
        let extra_bits = self.extras.iter().map(|split| split.width as usize).sum::<usize>();
        let symbol_bits = choices.iter().map(|choice| choice.bits).sum::<usize>();
        let size = (OVERHEAD_BITS + symbol_bits + distance_bits + extra_bits) / 8;
        if size >= content.len() {
            return None;
        }

        let start = payload.len();
        payload.resize(start + size + WORD, 0);
        let mut writer = BitWriter::new(&mut payload[start..]);
        for count in [content.len(), literals, sequences.len(), distances] {
            writer.number(count);
        }
        for ((array, choice), code) in arrays.into_iter().zip(&choices).zip(codes) {
            if !array.is_empty() {
                writer.put(choice.mode() as u32, ArrayMode::BITS);
                choice.write(array, code, &mut writer);
            }
        }
        writer.number(distance_bits);
        write_distance_extras(&self.distances[..distances], &mut writer);
        self.extras.iter().for_each(|split| writer.put(split.extra, split.width));
        writer.bytes(&[0]);
        let size = writer.position() / 8;
        payload.truncate(start + size);
        Some(choices[0].bits)
    }

    /// Fills all arrays but that of distance symbols, and returns the number of distances.
    #[inline(never)]
    fn split(&mut self, content: &[u8], sequences: &[Sequence], literals: usize) -> usize {
        self.extras.clear();
        if sequences.is_empty() {
            return 0;
        }
        let gathered = first(&mut self.symbols.literals, literals + WIDE);
        let heads = first(&mut self.symbols.heads, sequences.len());
        let lengths = first(&mut self.symbols.lengths, sequences.len());
        let distances = first(&mut self.distances, sequences.len());
        let extras = &mut self.extras;
        vectorized!(_simd => {
            let (mut at, mut literal, mut distance) = (0, 0, 0);
            let symbols = heads.iter_mut().zip(lengths);
            for (sequence, (head_symbol, length_symbol)) in sequences.iter().zip(symbols) {
                let run = sequence.run as usize;
                let (mut run_symbol, mut length) = (run as u8, sequence.length as u8);
                match (chunk::<WIDE>(content, at), chunk_mut(gathered, literal)) {
                    (Some(from), Some(to)) if sequence.run < RUNS.exact() => *to = *from,
                    _ => {
                        gathered[literal..literal + run].copy_from_slice(&content[at..at + run]);
                        run_symbol = note(RUNS.split(sequence.run), extras);
                    }
                }
                if sequence.length >= LENGTHS.exact() {
                    length = note(LENGTHS.split(sequence.length), extras);
                }
                (*head_symbol, *length_symbol) = (head(run_symbol, sequence.source), length);
                distances[distance] = sequence.distance;
                distance += usize::from(sequence.source == RECENT);
                (at, literal) = (at + run + LEAST_MATCH + sequence.length as usize, literal + run);
            }
            gathered[literal..literals].copy_from_slice(&content[at..]);
            distance
        })
    }

    /// Fills the array of distance symbols, and leaves each distance as its extra bits above their
    /// width. Returns the sum of the widths.
    #[inline(never)]
    fn split_distances(&mut self, count: usize) -> usize {
        let (symbols, distances) =
            (first(&mut self.symbols.distances, count), &mut self.distances[..count]);
        vectorized!(_simd => {
            let mut bits = 0;
            for (symbol, distance) in symbols.iter_mut().zip(distances) {
                let split = DISTANCES.split(*distance);
                (*symbol, *distance) = (split.symbol, split.extra << WIDTH_BITS | split.width);
                bits += split.width;
            }
            bits as usize
        })
    }
}

/// The low bits of a split distance, which hold its width.
const WIDTH_BITS: u32 = 6;

#[inline(never)]
fn write_distance_extras(distances: &[u32], writer: &mut BitWriter<'_>) {
    let field = |distance: u32| (u64::from(distance >> WIDTH_BITS), distance % (1 << WIDTH_BITS));
    vectorized!(_simd => writer.local(#[inline(always)] |writer| {
        let (pairs, odd) = distances.as_chunks::<2>();
        for pair in pairs {
            let [(high, high_width), (low, low_width)] = pair.map(field);
            writer.add(high << low_width | low, high_width + low_width);
            writer.store();
        }
        for (extra, width) in odd.iter().copied().map(field) {
            writer.put(extra as u32, width);
        }
    }));
}

/// Keeps the extra bits of `split` for later, and returns its symbol.
#[inline(always)]
fn note(split: Scaled, extras: &mut Vec<Scaled>) -> u8 {
    extras.push(split);
    split.symbol
}

/// The first `len` items of `buffer`, which grows if it must.
fn first<T: Copy + Default>(buffer: &mut Vec<T>, len: usize) -> &mut [T] {
    if buffer.len() < len {
        buffer.resize(len, T::default());
    }
    &mut buffer[..len]
}
