//! A file that is cut, changed or lying gives the right bytes or an error.

use std::io::Cursor;

use switchback::DecodeOptions;
use switchback::parts::{Index, PartError};

use crate::parts::files::{CONTENT, FILE, at, fault, parts, read_in_order, read_range};

const HEADER_LEN: usize = 32;
/// Where the content's size stands in a part's header, and the first entry in the index.
const SIZE_AT: usize = 20;
const ENTRIES_AT: usize = 12;

fn index_at() -> usize {
    parts(&FILE)[3].wire().end as usize
}

/// Each range must come right or not at all. Returns how many came.
fn sound_ranges(file: &[u8]) -> usize {
    let ranges = [0..100, 1000..1100, 2500..2600, 3480..4000];
    let is_sound = |range: &std::ops::Range<u64>| {
        let expected = &CONTENT[at(range.start..range.end.min(CONTENT.len() as u64))];
        read_range(file, range.clone()).map(|content| assert_eq!(content, expected)).is_ok()
    };
    ranges.into_iter().filter(is_sound).count()
}

/// Adds to a number in a record, and mends the record's checksum.
fn forge(record: &mut [u8], at: usize, change: i32) {
    let field: &mut [u8; 4] = record[at..].first_chunk_mut().unwrap();
    *field = u32::from_le_bytes(*field).wrapping_add_signed(change).to_le_bytes();
    let (body, crc) = record.split_last_chunk_mut().unwrap();
    *crc = crc32fast::hash(body).to_le_bytes();
}

#[test]
fn no_cut_passes_for_the_whole() {
    for len in 0..FILE.len() {
        let (content, outcome) = read_in_order(&FILE[..len], &DecodeOptions::new());
        assert!(outcome.is_err() && CONTENT.starts_with(&content), "{len}");
        assert!(Index::read(&mut Cursor::new(&FILE[..len])).is_err(), "{len}");
        assert!(sound_ranges(&FILE[..len]) < 4, "{len}");
    }
    let (cut, offset) = (&FILE[..index_at()], index_at() as u64);
    assert_eq!(sound_ranges(cut), 3);
    assert_eq!(read_in_order(cut, &DecodeOptions::new()).1, Err(PartError::Unindexed { offset }));
}

#[test]
fn no_flipped_bit_gives_wrong_bytes() {
    for at in 0..FILE.len() {
        let mut file = FILE.clone();
        file[at] ^= 1 << (at % 8);
        let (content, outcome) = read_in_order(&file, &DecodeOptions::new().verified());
        assert!(CONTENT.starts_with(&content) && (outcome.is_err() || content == *CONTENT), "{at}");
        let sound = sound_ranges(&file);
        assert!(at < index_at() || outcome.is_err() && sound >= 3, "{at}");
    }
}

#[test]
fn an_index_that_lies_is_caught_by_the_headers() {
    // Bytes move from the content or the stream of one part to those of another, or just vanish.
    let lies: [&[(usize, i32)]; 4] =
        [&[(0, 5), (8, -5)], &[(4, 1), (12, -1)], &[(24, -4)], &[(0, 9)]];
    for lie in lies {
        let mut file = FILE.clone();
        lie.iter().for_each(|&(at, by)| forge(&mut file[index_at()..], ENTRIES_AT + at, by));
        assert!(sound_ranges(&file) >= 2);
        let error = PartError::WrongIndex { offset: index_at() as u64 };
        assert_eq!(read_in_order(&file, &DecodeOptions::new()), (CONTENT.clone(), Err(error)));
    }
}

#[test]
fn a_header_that_lies_is_caught_by_its_stream() {
    let last = parts(&FILE)[3].wire().start;
    for change in [-1, 1] {
        let mut file = FILE.clone();
        forge(&mut file[last as usize..][..HEADER_LEN], SIZE_AT, change);
        forge(&mut file[index_at()..], ENTRIES_AT + 24, change);
        let error = PartError::WrongSize { offset: last };
        assert_eq!(read_range(&file, 3000..4000), Err(error.clone()));
        assert_eq!(read_in_order(&file, &DecodeOptions::new()).1, Err(error));
    }
}

#[test]
fn a_part_that_is_missing_or_moved_is_noticed() {
    let wires: Vec<_> = parts(&FILE).iter().map(|part| &FILE[at(part.wire())]).collect();
    for order in [&[1, 2, 3][..], &[0, 2, 3], &[0, 1, 2], &[0, 2, 1, 3], &[0, 1, 1, 2, 3]] {
        let mut file: Vec<u8> = order.iter().flat_map(|&part| wires[part]).copied().collect();
        file.extend(&FILE[index_at()..]);
        let (content, outcome) = read_in_order(&file, &DecodeOptions::new());
        assert!(outcome.is_err() && CONTENT.starts_with(&content), "{order:?}");
        assert!(sound_ranges(&file) < 4, "{order:?}");
    }
    let error = fault(Index::read(&mut Cursor::new(&FILE[wires[0].len()..])).unwrap_err());
    assert_eq!(error, PartError::NoParts);
}
