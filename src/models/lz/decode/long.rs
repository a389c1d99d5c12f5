//! Reading the long form: an array for each kind of symbol, and then the extra bits.

use alloc::vec::Vec;

use super::copy::{Reach, Spared, WIDE};
use super::short::{BAD_END, TOO_LONG, value};
use crate::entropy::bit_io::{BitReader, WORD};
use crate::entropy::prefix::{AdaptiveCode, PrefixCode, ReadTable};
use crate::model::{History, Invalid};
use crate::models::lz::chunk::{chunk, chunk_mut};
use crate::models::lz::codes::{Alphabets, ArrayMode, LzCodes};
use crate::models::lz::sequence::{
    DISTANCE_RANGES, LEAST_MATCH, LENGTHS, RECENT, RUNS, Recent, split_head,
};
use crate::simd::vectorized;

/// Distances are resolved for so many sequences at a time, so that a byte can index them.
const BATCH: usize = 255;
/// A run of fewer literals is its own symbol, and is copied in one step.
const RUN: usize = RUNS.exact() as usize;

const BAD_COUNTS: Invalid = Invalid("a block's counts of symbols do not fit its content");
const BAD_CODE: Invalid = Invalid("a block sends no valid prefix code");
const BAD_ARRAY: Invalid = Invalid("a block's array of symbols is damaged");

/// Decodes a payload without its last byte, and says how many symbols of each kind it had.
pub(super) fn read(
    payload: &[u8],
    most: usize,
    codes: &mut LzCodes<ReadTable>,
    recent: &mut Recent,
    symbols: &mut Vec<u8>,
    history: &mut History,
) -> Result<Alphabets<usize>, Invalid> {
    let mut spare = [0; WORD];
    let mut reader = BitReader::new(payload, &mut spare);
    let mut number = || reader.number().ok_or(BAD_COUNTS);
    let (len, literals, sequences, distances) = (number()?, number()?, number()?, number()?);
    let start = history.index(history.end());
    if len > most.min(history.room_after(history.end())) {
        return Err(TOO_LONG);
    }
    if len == 0 || literals + LEAST_MATCH * sequences > len || distances > sequences {
        return Err(BAD_COUNTS);
    }
    // Literals are copied wide too, so there is room after them.
    let room = literals + 2 * sequences + distances + WIDE;
    if symbols.len() < room {
        symbols.reserve_exact(room.next_power_of_two().min(most + WIDE) - symbols.len());
        symbols.resize(room, 0);
    }
    let mut rest = &mut symbols[..];
    for (code, count) in
        codes.each_mut().into_iter().zip([literals, sequences, sequences, distances])
    {
        let array;
        (array, rest) = rest.split_at_mut(count);
        if count > 0 {
            read_array(code, array, &mut reader)?;
        }
    }
    let distance_bits = reader.number().ok_or(BAD_END)?;
    let (heads, rest) = symbols[literals..].split_at(sequences);
    let (lengths, rest) = rest.split_at(sequences);
    let mut copier = Copier {
        reach: Reach::of(history),
        at: start,
        end: start + len,
        symbols: &symbols[..literals + WIDE],
        literal: 0,
        recent: *recent,
        extras: reader.at(reader.position() + distance_bits),
    };
    let (distances_end, mut distance_symbols) = (copier.extras.position(), &rest[..distances]);
    let ring = history.ring_mut(start + len + 2 * WIDE);
    let (spared, mut values) = (Spared::keep(ring, start + len), [0; BATCH + 1]);
    for (heads, lengths) in heads.chunks(BATCH).zip(lengths.chunks(BATCH)) {
        read_distances(heads, &mut distance_symbols, &mut reader, &mut values)?;
        copier.run(ring, heads, lengths, &values)?;
    }
    let last = symbols.get(copier.literal..literals).ok_or(BAD_COUNTS)?;
    if copier.at + last.len() != copier.end || !distance_symbols.is_empty() {
        return Err(BAD_COUNTS);
    }
    if reader.position() != distances_end || copier.extras.position().div_ceil(8) != payload.len() {
        return Err(BAD_END);
    }
    ring[copier.at..copier.end].copy_from_slice(last);
    spared.restore(ring);
    history.advance(len);
    *recent = copier.recent;
    Ok(Alphabets { literals, heads: sequences, lengths: sequences, distances })
}

fn read_array(
    code: &mut AdaptiveCode<ReadTable>,
    array: &mut [u8],
    reader: &mut BitReader<'_>,
) -> Result<(), Invalid> {
    match ArrayMode::from_bits(reader.take(ArrayMode::BITS)).ok_or(BAD_CODE)? {
        ArrayMode::Kept => code.refresh(),
        ArrayMode::Sent => code.replace(&PrefixCode::read(reader).ok_or(BAD_CODE)?),
        ArrayMode::Plain => {
            array.copy_from_slice(reader.bytes(array.len()).ok_or(BAD_END)?);
            return Ok(());
        }
    }
    code.table.read_array(array, reader).ok_or(BAD_ARRAY)
}

/// Takes as many distance symbols as `heads` ask for, and adds their extra bits.
#[inline(never)]
fn read_distances(
    heads: &[u8],
    symbols: &mut &[u8],
    extras: &mut BitReader<'_>,
    values: &mut [u32; BATCH + 1],
) -> Result<(), Invalid> {
    vectorized!(_simd => {
        let count: u8 = heads.iter().map(|&head| u8::from(split_head(head).1 == RECENT)).sum();
        let symbols = symbols.split_off(..usize::from(count)).ok_or(BAD_COUNTS)?;
        let (reader, mut position) = (*extras, extras.position());
        // Two fields fit one load. An odd symbol is paired with one that has no extra bits.
        let (pairs, odd) = symbols.as_chunks();
        let mut read = |pair: [u8; 2], values: &mut [u32; 2]| {
            let mut word = reader.word_at(position);
            *values = pair.map(|symbol| {
                let range = DISTANCE_RANGES[usize::from(symbol)];
                word = word.rotate_left(range.width);
                position += range.width as usize;
                range.first + (word as u32 & !(u32::MAX << (range.width % 32)))
            });
        };
        let values = values.as_chunks_mut().0;
        pairs.iter().zip(&mut *values).for_each(|(pair, values)| read(*pair, values));
        if let &[symbol] = odd {
            read([symbol, 0], &mut values[pairs.len()]);
        }
        *extras = reader.at(position);
        Ok(())
    })
}

/// Carries out sequences.
#[derive(Debug)]
struct Copier<'a> {
    reach: Reach,
    /// The next index in the ring, and the block's end.
    at: usize,
    end: usize,
    /// The literals and [`WIDE`] more bytes, and the index of the next.
    symbols: &'a [u8],
    literal: usize,
    recent: Recent,
    /// The extra bits of runs and lengths.
    extras: BitReader<'a>,
}

impl Copier<'_> {
    /// Sequences that are short and plain take the first path, which has one copy of fixed size for
    /// the literals and one for the match. One may pass the block's end, into the history's margin.
    #[inline(never)]
    fn run(
        &mut self,
        ring: &mut [u8],
        heads: &[u8],
        lengths: &[u8],
        distances: &[u32; BATCH + 1],
    ) -> Result<(), Invalid> {
        vectorized!(_simd => {
            let (mut at, mut literal, mut recent) = (self.at, self.literal, self.recent);
            let (reach, symbols, end) = (self.reach, self.symbols, self.end);
            let (ring, mut next_distance) = (&mut *ring, 0u8);
            for (&head, &length) in heads.iter().zip(lengths) {
                if at > end {
                    return Err(BAD_COUNTS);
                }
                let (run, source) = split_head(head);
                let distance = recent.decode(source, distances[usize::from(next_distance)]);
                next_distance = next_distance.wrapping_add(u8::from(source == RECENT));
                let mut run = run as usize;
                match (chunk::<RUN>(symbols, literal), chunk_mut(ring, at)) {
                    (Some(from), Some(to)) if run < RUN => *to = *from,
                    _ => run = self.any_run(ring, at, literal, run as u32)?,
                }
                (at, literal) = (at + run, literal + run);
                let mut len = LEAST_MATCH + usize::from(length);
                if len > WIDE || !reach.copy_short(ring, at, distance, len) {
                    if u32::from(length) >= LENGTHS.exact() {
                        len = LEAST_MATCH + value(LENGTHS, length.into(), &mut self.extras);
                    }
                    if at + len > end {
                        return Err(BAD_COUNTS);
                    }
                    reach.copy(ring, at, distance, len)?;
                }
                at += len;
            }
            (self.at, self.literal, self.recent) = (at, literal, recent);
            Ok(())
        })
    }

    /// Copies a run that is long or near the end of the ring, and returns its length.
    #[cold]
    #[inline(never)]
    fn any_run(
        &mut self,
        ring: &mut [u8],
        at: usize,
        literal: usize,
        symbol: u32,
    ) -> Result<usize, Invalid> {
        let run = value(RUNS, symbol, &mut self.extras);
        let from = self.symbols.get(literal..literal + run).ok_or(BAD_COUNTS)?;
        ring[..self.end].get_mut(at..at + run).ok_or(BAD_COUNTS)?.copy_from_slice(from);
        Ok(run)
    }
}
