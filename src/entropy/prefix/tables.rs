//! The tables that write and read a code's words.

use super::lengths::{LONGEST, PrefixCode, SYMBOLS};
use crate::entropy::bit_io::{BitReader, BitWriter};

/// What one side needs to use a code.
pub(crate) trait CodeTable {
    /// A table for no code, to be [set](Self::set) before its use.
    const BLANK: Self;

    fn set(&mut self, code: &PrefixCode);
}

/// Visits each symbol that has a word, with its length and with the word padded to [`LONGEST`]
/// bits. Words ascend with their length, then with their symbol.
#[inline(always)]
fn for_each_word(code: &PrefixCode, mut visit: impl FnMut(usize, u32, usize)) {
    let (mut symbols, mut used) = ([0u8; SYMBOLS], 0);
    for (symbol, &bits) in code.bits.iter().enumerate() {
        symbols[used % SYMBOLS] = symbol as u8;
        used += usize::from(bits > 0);
    }
    let mut starts = [0; 16];
    for &symbol in &symbols[..used] {
        starts[usize::from(code.bits[usize::from(symbol)]) % 16] += 1;
    }
    let mut sum = 0;
    for start in &mut starts {
        sum += core::mem::replace(start, sum);
    }
    let mut sorted = [0u8; SYMBOLS];
    for &symbol in &symbols[..used] {
        let start = &mut starts[usize::from(code.bits[usize::from(symbol)]) % 16];
        sorted[*start % SYMBOLS] = symbol;
        *start += 1;
    }
    let mut word = 0;
    for symbol in sorted[..used].iter().map(|&symbol| usize::from(symbol)) {
        visit(symbol, code.bits[symbol].into(), word);
        word += 1 << LONGEST >> code.bits[symbol];
    }
}

#[derive(Clone, Debug)]
pub(crate) struct WriteTable {
    /// Each symbol's word, or the escape's.
    pub(super) words: [u16; SYMBOLS],
    pub(super) bits: [u8; SYMBOLS],
    pub(super) is_escaped: [bool; SYMBOLS],
}

impl CodeTable for WriteTable {
    const BLANK: Self =
        Self { words: [0; SYMBOLS], bits: [0; SYMBOLS], is_escaped: [false; SYMBOLS] };

    fn set(&mut self, code: &PrefixCode) {
        let mut words = [0; SYMBOLS];
        for_each_word(code, |symbol, bits, word| words[symbol] = (word >> (LONGEST - bits)) as u16);
        *self = Self { words, bits: code.bits, is_escaped: code.bits.map(|bits| bits == 0) };
        if let Some(escape) = code.escape.map(usize::from) {
            self.is_escaped[escape] = true;
            self.words = core::array::from_fn(|symbol| {
                if code.bits[symbol] > 0 { words[symbol] } else { words[escape] }
            });
            self.bits = code.bits.map(|bits| if bits > 0 { bits } else { code.bits[escape] });
        }
    }
}

impl WriteTable {
    /// The most bits that one symbol takes.
    pub const WIDEST: usize = LONGEST as usize + 8;

    #[inline(always)]
    pub fn write(&self, symbol: u8, writer: &mut BitWriter<'_>) {
        let index = usize::from(symbol);
        writer.add(self.words[index].into(), self.bits[index].into());
        if self.is_escaped[index] {
            writer.add(symbol.into(), 8);
        }
        writer.store();
    }

    /// The bits that symbols with these counts take.
    pub fn cost(&self, counts: &[u32; SYMBOLS]) -> u32 {
        let width = |symbol: usize| self.bits[symbol] + 8 * u8::from(self.is_escaped[symbol]);
        (0..SYMBOLS).map(|symbol| counts[symbol] * u32::from(width(symbol))).sum()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ReadTable {
    /// For each value of the next [`LONGEST`] bits, the symbol above the length of its word.
    entries: [u16; 1 << LONGEST],
    /// The escape's symbol, or a value that no symbol has.
    pub(super) escape: u16,
}

impl CodeTable for ReadTable {
    const BLANK: Self = Self { entries: [0; 1 << LONGEST], escape: 0 };

    fn set(&mut self, code: &PrefixCode) {
        self.escape = code.escape.map_or(u16::MAX, u16::from);
        for_each_word(code, |symbol, bits, word| {
            // What a wide store writes beyond this word's entries, the next words overwrite.
            let (entry, span) = ((symbol << 8) as u16 | bits as u16, 1 << LONGEST >> bits);
            match self.entries[word..].first_chunk_mut::<16>() {
                Some(entries) if span <= 16 => *entries = [entry; 16],
                _ => self.entries[word..word + span].fill(entry),
            }
        });
    }
}

impl ReadTable {
    /// The symbol whose word is at the top of `word`, above the length of that word.
    #[inline(always)]
    pub(super) fn entry(&self, word: u64) -> u32 {
        self.entries[(word >> (u64::BITS - LONGEST)) as usize].into()
    }

    #[inline(always)]
    pub fn read(&self, reader: &mut BitReader<'_>) -> u8 {
        let entry = self.entry(reader.peek());
        reader.skip(entry & 63);
        if entry >> 8 == self.escape.into() { escaped(reader) } else { (entry >> 8) as u8 }
    }

    /// Reads a symbol and the field after it, whose `width` depends on the symbol. The reader's next
    /// use must be for a symbol.
    #[inline(always)]
    pub fn read_with_field(
        &self,
        reader: &mut BitReader<'_>,
        width: impl Fn(u8) -> u32,
    ) -> (u8, u32) {
        let entry = self.entry(reader.peek());
        if entry >> 8 == self.escape.into() {
            reader.skip(entry & 63);
            let symbol = escaped(reader);
            return (symbol, reader.take(width(symbol)));
        }
        let symbol = (entry >> 8) as u8;
        (symbol, reader.skip_and_take(entry & 63, width(symbol)))
    }
}

#[inline(always)]
fn escaped(reader: &mut BitReader<'_>) -> u8 {
    rarely();
    reader.take(8) as u8
}

/// Tells the compiler that a path is seldom taken.
#[cold]
fn rarely() {}
