//! Writing the short form: sequences one after the other, each with its literals.

use alloc::vec::Vec;

use crate::entropy::bit_io::{BitWriter, WIDEST, WORD};
use crate::entropy::prefix::{AdaptiveCode, WriteTable};
use crate::models::lz::codes::Alphabets;
use crate::models::lz::sequence::{
    DISTANCES, LEAST_MATCH, LENGTHS, RECENT, RUNS, Scaled, Sequence, head,
};

/// The most bytes that the symbols and extra bits of a sequence take.
const SEQUENCE_BYTES: usize = (3 * (WriteTable::WIDEST + WIDEST as usize)).div_ceil(8);

/// A code that symbols are written with.
pub(in crate::models::lz) trait SymbolSink {
    fn write(&mut self, symbol: u8, writer: &mut BitWriter<'_>);
}

impl SymbolSink for AdaptiveCode<WriteTable> {
    #[inline(always)]
    fn write(&mut self, symbol: u8, writer: &mut BitWriter<'_>) {
        self.table.write(symbol, writer);
        self.count(symbol);
    }
}

/// Takes back what writing the same symbols counted.
pub(super) struct Undo<'a>(pub &'a mut AdaptiveCode<WriteTable>);

impl SymbolSink for Undo<'_> {
    fn write(&mut self, symbol: u8, _: &mut BitWriter<'_>) {
        self.0.uncount(symbol);
    }
}

/// Appends the payload for `content`, of which `sequences` leave so many `literals`. Returns how
/// many symbols of each kind it has.
#[inline(always)]
pub(in crate::models::lz) fn write(
    mut content: &[u8],
    sequences: &[Sequence],
    literals: usize,
    codes: &mut Alphabets<impl SymbolSink>,
    payload: &mut Vec<u8>,
) -> Alphabets<usize> {
    let start = payload.len();
    let room = literals * WriteTable::WIDEST.div_ceil(8) + (sequences.len() + 1) * SEQUENCE_BYTES;
    payload.resize(start + room + WORD, 0);
    let (mut writer, mut distances) = (BitWriter::new(&mut payload[start..]), 0);
    for sequence in sequences {
        let (run, rest) = content.split_at(sequence.run as usize);
        write_run(run, sequence.source, codes, &mut writer);
        let length = LENGTHS.split(sequence.length);
        codes.lengths.write(length.symbol, &mut writer);
        write_extra(length, &mut writer);
        if sequence.source == RECENT {
            let distance = DISTANCES.split(sequence.distance);
            codes.distances.write(distance.symbol, &mut writer);
            writer.put(distance.extra, distance.width);
            distances += 1;
        }
        content = &rest[LEAST_MATCH + sequence.length as usize..];
    }
    if !content.is_empty() {
        write_run(content, RECENT, codes, &mut writer);
    }
    writer.put(1, 1);
    let size = writer.align();
    payload.truncate(start + size);
    let heads = sequences.len() + usize::from(!content.is_empty());
    Alphabets { literals, heads, lengths: sequences.len(), distances }
}

#[inline(always)]
fn write_run(
    literals: &[u8],
    source: u32,
    codes: &mut Alphabets<impl SymbolSink>,
    writer: &mut BitWriter<'_>,
) {
    let run = RUNS.split(literals.len() as u32);
    codes.heads.write(head(run.symbol, source), writer);
    write_extra(run, writer);
    for &literal in literals {
        codes.literals.write(literal, writer);
    }
}

#[inline(always)]
fn write_extra(split: Scaled, writer: &mut BitWriter<'_>) {
    if split.width > 0 {
        writer.put(split.extra, split.width);
    }
}
