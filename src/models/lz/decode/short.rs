//! Reading the short form: sequences one after the other, each with its literals.

use super::copy::{Reach, Spared, WIDE};
use crate::entropy::bit_io::{BitReader, WORD};
use crate::entropy::prefix::{AdaptiveCode, ReadTable};
use crate::model::{History, Invalid};
use crate::models::lz::codes::Alphabets;
use crate::models::lz::sequence::{
    DISTANCE_RANGES, LEAST_MATCH, LENGTHS, RECENT, RUNS, Recent, Scale, distance_width, split_head,
};

pub(in crate::models::lz) const TOO_LONG: Invalid = Invalid("a block has more content than it may");
pub(super) const BAD_END: Invalid = Invalid("a block's bits do not end with its payload");

/// A code that symbols are read with.
pub(in crate::models::lz) trait SymbolSource {
    fn read(&mut self, reader: &mut BitReader<'_>) -> u8;

    /// A distance symbol and its extra bits.
    fn read_distance(&mut self, reader: &mut BitReader<'_>) -> (u8, u32);
}

impl SymbolSource for AdaptiveCode<ReadTable> {
    #[inline(always)]
    fn read(&mut self, reader: &mut BitReader<'_>) -> u8 {
        let symbol = self.table.read(reader);
        self.count(symbol);
        symbol
    }

    #[inline(always)]
    fn read_distance(&mut self, reader: &mut BitReader<'_>) -> (u8, u32) {
        let (symbol, extra) = self.table.read_with_field(reader, distance_width);
        self.count(symbol);
        (symbol, extra)
    }
}

/// Where the content goes.
pub(in crate::models::lz) trait LzOutput {
    /// Appends `len` bytes, for the caller to fill.
    fn literals(&mut self, len: usize) -> Result<&mut [u8], Invalid>;

    /// Appends a match.
    fn copy(&mut self, distance: u32, len: usize) -> Result<(), Invalid>;
}

/// Decodes a payload whose last byte is not zero, and says how many symbols of each kind it had.
#[inline(always)]
pub(in crate::models::lz) fn read(
    payload: &[u8],
    codes: &mut Alphabets<impl SymbolSource>,
    recent: &mut Recent,
    output: &mut impl LzOutput,
) -> Result<Alphabets<usize>, Invalid> {
    let last = payload.last().filter(|&&last| last != 0).ok_or(BAD_END)?;
    let end = 8 * payload.len() - 1 - last.trailing_zeros() as usize;
    let mut spare = [0; WORD];
    let mut reader = BitReader::new(payload, &mut spare);
    let mut counted = Alphabets::<usize>::default();
    loop {
        let (run, source) = split_head(codes.heads.read(&mut reader));
        let run = value(RUNS, run, &mut reader);
        // Each literal takes a bit, which bounds the work and the output by the payload.
        if reader.position() + run > end {
            return Err(BAD_END);
        }
        for literal in output.literals(run)? {
            *literal = codes.literals.read(&mut reader);
        }
        (counted.heads, counted.literals) = (counted.heads + 1, counted.literals + run);
        if reader.position() >= end {
            break;
        }
        let length = codes.lengths.read(&mut reader);
        let len = LEAST_MATCH + value(LENGTHS, length.into(), &mut reader);
        let mut distance = 0;
        if source == RECENT {
            let (symbol, extra) = codes.distances.read_distance(&mut reader);
            distance = DISTANCE_RANGES[usize::from(symbol)].first + extra;
            counted.distances += 1;
        }
        output.copy(recent.decode(source, distance), len)?;
        counted.lengths += 1;
        if reader.position() >= end {
            break;
        }
    }
    if reader.position() == end { Ok(counted) } else { Err(BAD_END) }
}

/// The value of `symbol`, with its extra bits if it has any.
#[inline(always)]
pub(super) fn value(scale: Scale, symbol: u32, reader: &mut BitReader<'_>) -> usize {
    if symbol < scale.exact() {
        return symbol as usize;
    }
    let range = scale.range(symbol);
    (range.first + reader.take(range.width)) as usize
}

/// The ring of a history, from its end on. The content's length is not known in advance, so the
/// ring grows with it, and what a wide copy overwrote is put back: after each copy, or at the
/// end while that is only zeros.
#[derive(Debug)]
pub(super) struct Ring<'a> {
    history: &'a mut History,
    reach: Reach,
    start: usize,
    at: usize,
    limit: usize,
}

impl<'a> Ring<'a> {
    #[inline(always)]
    pub fn new(history: &'a mut History, most: usize) -> Self {
        let start = history.index(history.end());
        let limit = history.reach().min(start + most);
        Self { reach: Reach::of(history), history, start, at: start, limit }
    }

    /// Adds what was written to the history, and returns its length.
    #[inline(always)]
    pub fn finish(self) -> usize {
        if self.reach.is_first_lap() {
            Spared::zeros(self.at).restore(self.history.ring_mut(self.at));
        }
        self.history.advance(self.at - self.start);
        self.at - self.start
    }

    /// Moves on by `len` bytes, and gives the ring and where they start.
    #[inline(always)]
    fn claim(&mut self, len: usize) -> Result<(&mut [u8], usize), Invalid> {
        let start = self.at;
        self.at += len;
        if self.at > self.limit {
            return Err(TOO_LONG);
        }
        Ok((self.history.ring_mut(self.at + WIDE), start))
    }
}

impl LzOutput for Ring<'_> {
    #[inline(always)]
    fn literals(&mut self, len: usize) -> Result<&mut [u8], Invalid> {
        let (ring, at) = self.claim(len)?;
        Ok(&mut ring[at..at + len])
    }

    #[inline(always)]
    fn copy(&mut self, distance: u32, len: usize) -> Result<(), Invalid> {
        let reach = self.reach;
        let (ring, at) = self.claim(len)?;
        if reach.is_first_lap() {
            return reach.copy(ring, at, distance, len);
        }
        reach.copy_exactly(ring, at, distance, len)
    }
}
