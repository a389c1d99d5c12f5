//! An array of symbols as streams that a processor reads side by side.
//!
//! The array is cut into [`STREAMS`] equal parts, of which the last also takes the remainder. On the
//! wire are the sizes of all parts but the last, the parts' words, and the escaped symbols.

use super::lengths::{LONGEST, SymbolCounts};
use super::tables::{ReadTable, WriteTable};
use crate::entropy::bit_io::{BitReader, BitWriter};
use crate::simd::vectorized;

/// A word takes seven cycles to read, of which little more than one keeps the processor busy.
const STREAMS: usize = 6;
/// So many words fit one load or store.
const GROUP: usize = 5;
/// A shorter array is one stream.
const LEAST_SPLIT: usize = 512;

/// The symbols in each part but the last, and the width of the field for a part's size.
fn parts(len: usize) -> Option<(usize, u32)> {
    let part = len / (STREAMS * GROUP) * GROUP;
    (len >= LEAST_SPLIT).then(|| (part, (part * LONGEST as usize).ilog2() + 1))
}

impl WriteTable {
    /// Writes `symbols`, which have these `counts`.
    pub fn write_array(&self, symbols: &[u8], counts: &SymbolCounts, writer: &mut BitWriter<'_>) {
        let mut rest = symbols;
        if let Some((part, width)) = parts(symbols.len()) {
            let sizes = writer.position();
            (1..STREAMS).for_each(|_| writer.put(0, width));
            for stream in 0..STREAMS - 1 {
                let start = writer.position();
                self.write_words(&rest[..part], writer);
                writer.patch(sizes + stream * width as usize, writer.position() - start, width);
                rest = &rest[part..];
            }
        }
        self.write_words(rest, writer);
        let escaped = counts.iter().zip(self.is_escaped).map(|(n, is)| n * u32::from(is));
        let escaped = escaped.sum::<u32>() as usize;
        writer.number(escaped);
        let is_escaped = |symbol: &&u8| self.is_escaped[usize::from(**symbol)];
        for &symbol in symbols.iter().filter(is_escaped).take(escaped) {
            writer.put(symbol.into(), 8);
        }
    }

    #[inline(never)]
    fn write_words(&self, symbols: &[u8], writer: &mut BitWriter<'_>) {
        let word = |symbol: u8| {
            (u64::from(self.words[usize::from(symbol)]), u32::from(self.bits[usize::from(symbol)]))
        };
        let (groups, rest) = symbols.as_chunks::<GROUP>();
        vectorized!(_simd => writer.local(#[inline(always)] |writer| {
            for group in groups {
                // Joined apart from the writer, so that groups do not wait for each other.
                let (mut joined, mut width) = (0, 0);
                for (word, bits) in group.map(word) {
                    (joined, width) = (joined << bits | word, width + bits);
                }
                writer.add(joined, width);
                writer.store();
            }
            for (word, bits) in rest.iter().copied().map(word) {
                writer.put(word as u32, bits);
            }
        }));
    }
}

impl ReadTable {
    /// Fills `symbols` with what [`WriteTable::write_array`] wrote, unless its parts do not add up.
    pub fn read_array(&self, symbols: &mut [u8], reader: &mut BitReader<'_>) -> Option<()> {
        let mut done = 0;
        if let Some((part, width)) = parts(symbols.len()) {
            let mut starts = [reader.position() + (STREAMS - 1) * width as usize; STREAMS];
            for stream in 1..STREAMS {
                starts[stream] = starts[stream - 1] + reader.take(width) as usize;
            }
            done = STREAMS * part;
            let ends = self.read_streams(&mut symbols[..done], *reader, starts);
            if ends[..STREAMS - 1] != starts[1..] {
                return None;
            }
            *reader = reader.at(ends[STREAMS - 1]);
        }
        for symbol in &mut symbols[done..] {
            let entry = self.entry(reader.peek());
            reader.skip(entry & 63);
            *symbol = (entry >> 8) as u8;
        }
        let (escape, mut rest) = (u8::try_from(self.escape).ok(), symbols);
        for _ in 0..reader.number()? {
            let at = find(rest, escape?)?;
            rest[at] = reader.take(8) as u8;
            rest = &mut rest[at + 1..];
        }
        Some(())
    }

    /// Reads equal parts of whole groups from these positions, and returns where each ended.
    #[inline(never)]
    fn read_streams(
        &self,
        symbols: &mut [u8],
        reader: BitReader<'_>,
        starts: [usize; STREAMS],
    ) -> [usize; STREAMS] {
        vectorized!(_simd => {
            let (groups, mut positions) = (symbols.as_chunks_mut::<GROUP>().0, starts);
            let len = groups.len() / STREAMS;
            let mut parts = groups.chunks_exact_mut(len);
            let mut parts: [_; STREAMS] =
                core::array::from_fn(|_| &mut parts.next().expect("a part for each stream")[..len]);
            for group in 0..len {
                // The lowest bit rises with each shift, and so counts the bits that were read.
                let mut words = [0; STREAMS];
                for stream in 0..STREAMS {
                    words[stream] = reader.word_at(positions[stream]) | 1;
                }
                for index in 0..GROUP {
                    for (part, word) in parts.iter_mut().zip(&mut words) {
                        let entry = self.entry(*word);
                        (part[group][index], *word) = ((entry >> 8) as u8, word.wrapping_shl(entry));
                    }
                }
                for stream in 0..STREAMS {
                    positions[stream] += words[stream].trailing_zeros() as usize;
                }
            }
            positions
        })
    }
}

/// The first place of `symbol`, found by a test that compiles to vectors.
fn find(symbols: &[u8], symbol: u8) -> Option<usize> {
    let lacks = |chunk: &&[u8; 32]| chunk.iter().fold(true, |all, &other| all & (other != symbol));
    let skipped = 32 * symbols.as_chunks().0.iter().take_while(lacks).count();
    Some(skipped + symbols[skipped..].iter().position(|&other| other == symbol)?)
}

#[cfg(test)]
mod tests {
    use alloc::{vec, vec::Vec};

    use super::super::lengths::{PrefixCode, count};
    use super::super::tables::CodeTable;
    use super::*;

    #[test]
    fn arrays_come_back_with_symbols_that_the_code_has_not_seen() {
        let code = PrefixCode::fit(&count(b"abracadabra, alakazam"), 1);
        let (mut writing, mut reading) = (WriteTable::BLANK, ReadTable::BLANK);
        writing.set(&code);
        reading.set(&code);
        for len in [0, 1, LEAST_SPLIT - 1, LEAST_SPLIT, 1003] {
            let symbols: Vec<u8> = b"a bazaar\0\xFF".iter().copied().cycle().take(len).collect();
            let (mut bytes, mut back) = (vec![0; 3000], vec![0; len]);
            let mut writer = BitWriter::new(&mut bytes);
            writing.write_array(&symbols, &count(&symbols), &mut writer);
            let (bits, size, mut spare) = (writer.position(), writer.align(), [0; 8]);
            let mut reader = BitReader::new(&bytes[..size], &mut spare);
            assert_eq!(reading.read_array(&mut back, &mut reader), Some(()));
            assert_eq!((back, reader.position()), (symbols, bits));
        }
    }
}
