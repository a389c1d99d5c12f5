//! Reading sound files, in order and by range.

use std::cell::RefCell;
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use switchback::parts::{
    Index, PartError, PartReader, PartSize, PartWriter, RangeReader, RangeSource, SeekReader,
};
use switchback::{DecodeOptions, Error, Format, Memory, compress};

use crate::common::content::Rng;
use crate::parts::files::{
    CONTENT, FILE, POOL, at, fault, parts, quick, read_in_order, read_range,
};

/// Written by the first release that had parts. It never changes.
const GOLDEN: &[u8] = include_bytes!("../../golden/parts.swb");

#[test]
fn the_golden_file_opens() {
    assert_eq!(read_in_order(GOLDEN, &DecodeOptions::new()), (CONTENT.clone(), Ok(())));
    assert_eq!(read_range(GOLDEN, 1000..3100).unwrap(), CONTENT[1000..3100]);
    let ranges: Vec<_> = parts(GOLDEN).iter().map(|part| part.content()).collect();
    assert_eq!(ranges, [0..1024, 1024..2048, 2048..3072, 3072..3584]);
}

#[test]
#[ignore = "it writes the golden file, which must not change once it is released"]
fn write_the_golden_file() {
    std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden/parts.swb"), &*FILE).unwrap();
}

#[test]
fn it_seeks_as_a_cursor_does() {
    let mut reader = SeekReader::open(Cursor::new(&*FILE), &DecodeOptions::new()).unwrap();
    let (mut cursor, mut rng) = (Cursor::new(&*CONTENT), Rng(1));
    for _ in 0..300 {
        let by = rng.below(8000) as i64 - 4000;
        let to = [SeekFrom::Start(by.unsigned_abs()), SeekFrom::Current(by), SeekFrom::End(by)];
        let (to, len) = (to[rng.below(3)], rng.below(1500) as u64);
        assert_eq!(reader.seek(to).ok(), cursor.seek(to).ok());
        let (mut got, mut expected) = (Vec::new(), Vec::new());
        reader.by_ref().take(len).read_to_end(&mut got).unwrap();
        Read::by_ref(&mut cursor).take(len).read_to_end(&mut expected).unwrap();
        assert_eq!(got, expected);
    }
}

#[test]
fn workers_that_divide_the_file_get_each_part_once() {
    let index = Index::read(&mut Cursor::new(&*FILE)).unwrap();
    for share in [1, 50, 100, 10_000] {
        let shares = (0..FILE.len() as u64).step_by(share).map(|from| from..from + share as u64);
        let content = shares
            .flat_map(|share| index.starting_in(share))
            .flat_map(|part| part.decode(&FILE[at(part.wire())], &DecodeOptions::new()).unwrap());
        assert!(content.eq(CONTENT.iter().copied()));
    }
    assert_eq!(index.covering(1023..2048), &index.parts()[..2]);
    assert!(index.covering(5..5).is_empty() && index.covering(3584..9999).is_empty());
}

/// A store that notes each request.
struct Store(RefCell<Vec<Range<u64>>>);

impl RangeSource for &Store {
    async fn size(&self) -> io::Result<u64> {
        Ok(FILE.len() as u64)
    }

    async fn read_range(&self, range: Range<u64>) -> io::Result<Vec<u8>> {
        smol::future::yield_now().await;
        self.0.borrow_mut().push(range.clone());
        Ok(FILE[at(range)].to_vec())
    }
}

#[test]
fn a_store_is_asked_for_the_index_and_the_parts_of_the_range() {
    let (store, parts) = (Store(RefCell::default()), parts(&FILE));
    let options = DecodeOptions::new().max_output(2000);
    let reader = smol::block_on(RangeReader::open(&store, &options)).unwrap();
    assert_eq!(store.0.take().len(), 3);
    assert_eq!(smol::block_on(reader.read(2000..2100)).unwrap(), CONTENT[2000..2100]);
    assert_eq!(store.0.take(), [parts[1].wire(), parts[2].wire()]);
    assert_eq!(smol::block_on(reader.read(3000..u64::MAX)).unwrap(), CONTENT[3000..]);
    let error = fault(smol::block_on(reader.read(0..2001)).unwrap_err());
    assert_eq!(error, Error::OutputLimit { limit: 2000 }.into());
}

#[test]
fn files_may_be_joined_with_each_other_with_streams_and_with_records() {
    let (record, stream) = (b"\xF5SB\x80\x02\0\0\0hi", compress(b"plain"));
    let joined = [&FILE[..], record, &FILE].concat();
    assert_eq!(read_range(&joined, 3500..3700).unwrap(), CONTENT.repeat(2)[3500..3700]);
    assert_eq!(parts(&joined).len(), 8);

    let mixed = [&record[..], &stream, &joined, &stream, record].concat();
    let content = [b"plain", &CONTENT[..], &CONTENT, b"plain"].concat();
    assert_eq!(read_in_order(&mixed, &DecodeOptions::new()), (content.clone(), Ok(())));
    assert_eq!(read_range(&mixed, 0..1), Err(PartError::NoParts));
    let mut reader = PartReader::new(&mixed[..], &DecodeOptions::new());
    io::copy(&mut reader, &mut io::sink()).unwrap();
    let summary = reader.summary();
    assert_eq!((summary.wire, summary.content), (mixed.len() as u64, content.len() as u64));
    assert_eq!((summary.parts, summary.format), (8, Some(Format::V2)));
}

/// Gives one byte at a time, and fails before each.
struct Halting<'a>(&'a [u8], bool);

impl Read for Halting<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.1 = !self.1;
        if self.1 { Err(ErrorKind::WouldBlock.into()) } else { self.0.read(&mut buf[..1]) }
    }
}

#[test]
fn a_read_may_be_repeated_after_an_error_of_the_source() {
    let reader = || PartReader::new(Halting(&FILE, false), &DecodeOptions::new());
    for mut reader in [reader(), reader().pool(POOL.clone())] {
        let mut content = Vec::new();
        while let Err(error) = reader.read_to_end(&mut content) {
            assert_eq!(error.kind(), ErrorKind::WouldBlock);
        }
        assert!(content == *CONTENT);
    }
}

#[test]
fn the_cap_on_output_holds_over_all_parts() {
    for limit in [0, 1024, 1500, 3583] {
        let options = DecodeOptions::new().max_output(limit);
        let expected = (CONTENT[at(0..limit)].to_vec(), Err(Error::OutputLimit { limit }.into()));
        assert_eq!(read_in_order(&FILE, &options), expected);
        let (mut reader, mut content) =
            (SeekReader::open(Cursor::new(&*FILE), &options).unwrap(), vec![]);
        let outcome = reader.read_to_end(&mut content).map(drop).map_err(fault);
        assert_eq!((content, outcome), expected);
    }
    assert_eq!(read_in_order(&FILE, &DecodeOptions::new().max_output(3584)).1, Ok(()));
}

#[test]
fn a_part_above_the_memory_limit_is_never_held() {
    let (content, size) = (CONTENT.repeat(30), PartSize::new(1 << 20).unwrap());
    let mut writer = PartWriter::new(Vec::new(), &quick()).part_size(size);
    writer.write_all(&content).and_then(|()| writer.finish()).unwrap();
    let (file, options) = (writer.into_inner(), DecodeOptions::new().memory_limit(Memory::MIN));
    let mut reader = SeekReader::open(Cursor::new(&file), &options).unwrap();
    let error = Error::MemoryLimit { needed: Memory::new(128 << 10).unwrap(), limit: Memory::MIN };
    assert_eq!(fault(reader.read(&mut [0]).unwrap_err()), error.into());
    assert!(read_in_order(&file, &options) == (content, Ok(())));
}

#[test]
fn a_scan_gives_up_after_a_thousand_records_that_are_no_parts() {
    let record = b"\xF5SB\x80\0\0\0\0";
    let index =
        |records| Index::read(&mut Cursor::new([&FILE[..], &record.repeat(records)].concat()));
    assert_eq!(index(1000).unwrap().content_len(), CONTENT.len() as u64);
    assert!(index(1100).unwrap_err().to_string().contains("with no index"));
}
