//! Packets: one short block, with a profile's primer as its history and codes that never change.

mod parse;
mod train;

use alloc::{boxed::Box, sync::Arc, vec::Vec};

use self::parse::{IndexedPrimer, PacketParser};
use super::codes::Alphabets;
use super::decode::copy::{Reach, TOO_FAR, WIDE};
use super::decode::short::{self as read, LzOutput, SymbolSource, TOO_LONG};
use super::encode::short::{self as write, SymbolSink};
use super::sequence::{Recent, distance_width};
use crate::entropy::bit_io::{BitReader, BitWriter};
use crate::entropy::prefix::{CodeTable, PrefixCode, ReadTable, WriteTable};
use crate::model::{Invalid, PacketFault, PacketModel, PacketTables, Packets, Primer};
use crate::models::lz::chunk::{chunk, chunk_mut};
use crate::simd::vectorized;

pub(super) const PACKETS: Packets = Packets { tag: Some(0xfe), tables };

/// What all packets of a profile share.
#[derive(Debug)]
struct LzTables {
    dictionary: IndexedPrimer,
    writing: Alphabets<WriteTable>,
    reading: Alphabets<ReadTable>,
}

fn tables(primer: Primer<'_>) -> Arc<dyn PacketTables> {
    fn table<T: CodeTable>(code: &PrefixCode) -> T {
        let mut table = T::BLANK;
        table.set(code);
        table
    }
    let codes = train::codes(primer);
    let dictionary = IndexedPrimer::new(primer.bytes);
    Arc::new(LzTables { dictionary, writing: codes.map(table), reading: codes.map(table) })
}

impl PacketTables for LzTables {
    fn coder(self: Arc<Self>) -> Box<dyn PacketModel> {
        Box::new(LzPackets { tables: self, parser: PacketParser::default(), message: Vec::new() })
    }
}

#[derive(Debug)]
struct LzPackets {
    tables: Arc<LzTables>,
    parser: PacketParser,
    /// Where a message is decoded, with room for wide copies.
    message: Vec<u8>,
}

impl PacketModel for LzPackets {
    fn pack(&mut self, message: &[u8], out: &mut Vec<u8>) {
        let parse = self.parser.parse(&self.tables.dictionary, message);
        let (literals, mut codes) = (message.len() - parse.matched, self.tables.writing.each_ref());
        vectorized!(_simd => write::write(message, &parse.sequences, literals, &mut codes, out));
    }

    fn unpack(
        &mut self,
        payload: &[u8],
        limit: usize,
        out: &mut Vec<u8>,
    ) -> Result<(), PacketFault> {
        let (primer, buffer) = (self.tables.dictionary.primer(), &mut self.message);
        let len = vectorized!(_simd => {
            let mut message = Message { primer, buffer, len: 0, limit };
            let mut recent = Recent::START;
            read::read(payload, &mut self.tables.reading.each_ref(), &mut recent, &mut message)
                .map(|_| message.len)
        });
        match len {
            Ok(0) => Err(PacketFault::Invalid("a packet is empty")),
            Ok(len) => {
                out.extend_from_slice(&self.message[..len]);
                Ok(())
            }
            Err(fault) if fault == TOO_LONG => Err(PacketFault::TooLong),
            Err(Invalid(what)) => Err(PacketFault::Invalid(what)),
        }
    }
}

impl SymbolSink for &WriteTable {
    #[inline(always)]
    fn write(&mut self, symbol: u8, writer: &mut BitWriter<'_>) {
        WriteTable::write(self, symbol, writer);
    }
}

impl SymbolSource for &ReadTable {
    #[inline(always)]
    fn read(&mut self, reader: &mut BitReader<'_>) -> u8 {
        ReadTable::read(self, reader)
    }

    #[inline(always)]
    fn read_distance(&mut self, reader: &mut BitReader<'_>) -> (u8, u32) {
        self.read_with_field(reader, distance_width)
    }
}

/// A message that is being decoded, as if it followed the primer.
struct Message<'a> {
    primer: &'a [u8],
    buffer: &'a mut Vec<u8>,
    len: usize,
    limit: usize,
}

impl Message<'_> {
    /// Moves on by `len` bytes, and gives where they start.
    #[inline(always)]
    fn claim(&mut self, len: usize) -> Result<usize, Invalid> {
        let start = self.len;
        self.len += len;
        if self.len > self.limit {
            return Err(TOO_LONG);
        }
        if self.len + WIDE > self.buffer.len() {
            self.buffer.resize(self.len + WIDE, 0);
        }
        Ok(start)
    }
}

impl LzOutput for Message<'_> {
    #[inline(always)]
    fn literals(&mut self, len: usize) -> Result<&mut [u8], Invalid> {
        let at = self.claim(len)?;
        Ok(&mut self.buffer[at..at + len])
    }

    #[inline(always)]
    fn copy(&mut self, distance: u32, len: usize) -> Result<(), Invalid> {
        let at = self.claim(len)?;
        if distance as usize <= at {
            return Reach::FLAT.copy(self.buffer, at, distance, len);
        }
        let from = (self.primer.len() + at).checked_sub(distance as usize).ok_or(TOO_FAR)?;
        match (chunk::<WIDE>(self.primer, from), chunk_mut(self.buffer, at)) {
            (Some(source), Some(to)) if len <= WIDE => *to = *source,
            _ => {
                let source = self.primer.get(from..from + len);
                let source = source.ok_or(Invalid("a match passes the primer's end"))?;
                self.buffer[at..at + len].copy_from_slice(source);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::lz::tests::Random;

    fn coder(bytes: &[u8], ends: &[u32]) -> Box<dyn PacketModel> {
        tables(Primer { bytes, ends }).coder()
    }

    fn packed(coder: &mut dyn PacketModel, message: &[u8]) -> Vec<u8> {
        let mut payload = Vec::new();
        coder.pack(message, &mut payload);
        payload
    }

    #[test]
    fn messages_come_back_under_primers_of_any_size_whatever_came_before() {
        let mut random = Random(1);
        let content = random.content(40_000);
        for len in [0, 1, 3, 300, 20_000] {
            let tables = tables(Primer { bytes: &content[..len], ends: &[] });
            let mut used = tables.clone().coder();
            for _ in 0..100 {
                let message = &content[random.size(14) - 1..][..random.size(13)];
                let (payload, mut back) = (packed(&mut *used, message), Vec::new());
                assert_eq!(payload, packed(&mut *tables.clone().coder(), message));
                let too_long = used.unpack(&payload, message.len() - 1, &mut back);
                assert_eq!(too_long, Err(PacketFault::TooLong));
                assert_eq!(used.unpack(&payload, message.len(), &mut back), Ok(()));
                assert!(back == message);
            }
        }
    }

    #[test]
    fn a_message_of_the_primer_takes_a_few_bytes() {
        let primer = Random(2).content(9000);
        let mut coder = coder(&primer[..9000], &[4000, 4500, 9000]);
        assert!(packed(&mut *coder, &primer[4000..4500]).len() < 30);
    }

    #[test]
    fn damage_shows_nothing_of_earlier_messages() {
        let mut random = Random(3);
        let content = random.content(9000);
        let [mut one, mut other] = [0x55, 0xAA].map(|byte| {
            let mut coder = coder(&content[..5000], &[]);
            let payload = packed(&mut *coder, &[byte; 3000]);
            coder.unpack(&payload, 3000, &mut Vec::new()).unwrap();
            coder
        });
        for _ in 0..3000 {
            let mut payload = packed(&mut *one, &content[random.below(8000)..][..random.size(9)]);
            let at = random.below(payload.len());
            payload[at] ^= 1 << random.below(8);
            let [a, b] = [&mut one, &mut other].map(|coder| {
                let mut message = Vec::new();
                (coder.unpack(&payload, 2000, &mut message), message)
            });
            assert!(a == b && a.1.len() <= 2000);
        }
    }
}
