//! The bytes of a part's header and of the index, as `docs/format/parts.md` gives them.

use alloc::vec::Vec;

use crate::format::{Memory, SKIPPABLE};

const PART_TAG: [u8; 4] = *b"part";
const INDEX_TAG: [u8; 4] = *b"indx";

/// A record's magic and length.
const FRAME_LEN: usize = 8;
/// Those and a tag: enough to tell the kind of a record.
pub(super) const LEAD_LEN: usize = FRAME_LEN + 4;
const ENTRY_LEN: usize = 8;
const CRC_LEN: usize = 4;
/// The lead, a position, an entry and a checksum.
pub(super) const HEADER_LEN: usize = LEAD_LEN + 8 + ENTRY_LEN + CRC_LEN;
/// What follows the index's entries: their number, the tag again and a checksum.
pub(super) const FOOTER_LEN: usize = 4 + 4 + CRC_LEN;

/// A reader may hold a part whole, so none is larger than the largest memory class.
pub(super) const MOST_CONTENT: usize = Memory::MAX.bytes();
/// How much larger than [`MOST_CONTENT`], or than a reader's limit, a part's stream may be.
pub(super) const MOST_GROWTH: usize = 2;
/// This keeps an index within 128 MiB, and at the default size of a part covers 128 TiB.
pub(super) const MOST_PARTS: usize = 1 << 24;

/// What stands where a stream could start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Record {
    Part,
    /// An index, or another application's record, of so many bytes in all.
    Index(u64),
    Other(u64),
}

impl Record {
    /// The record that starts `bytes`, which are [`LEAD_LEN`] or all that is left.
    pub fn starting(bytes: &[u8]) -> Option<Self> {
        let rest = bytes.strip_prefix(&SKIPPABLE)?;
        let (payload, rest) = rest.split_first_chunk()?;
        let len = FRAME_LEN as u64 + u64::from(u32::from_le_bytes(*payload));
        Some(match rest.first_chunk().filter(|_| len >= LEAD_LEN as u64) {
            Some(&PART_TAG) => Self::Part,
            Some(&INDEX_TAG) => Self::Index(len),
            _ => Self::Other(len),
        })
    }
}

/// The sizes of a part: its content, and its stream without the header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct PartSizes {
    pub content: u32,
    pub stream: u32,
}

impl PartSizes {
    pub fn new(content: usize, stream: usize) -> Option<Self> {
        (content <= MOST_CONTENT && stream <= MOST_GROWTH * MOST_CONTENT)
            .then_some(Self { content: content as u32, stream: stream as u32 })
    }

    fn to_bytes(self) -> impl Iterator<Item = u8> {
        [self.content, self.stream].into_iter().flat_map(u32::to_le_bytes)
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let (content, stream) = bytes.split_first_chunk()?;
        let size = |bytes: &[u8; 4]| u32::from_le_bytes(*bytes) as usize;
        Self::new(size(content), size(stream.first_chunk()?))
    }
}

/// What stands before each part's stream. It repeats the index, so that each can vouch for the
/// other, and so that a pipe or a damaged file needs no index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct PartHeader {
    /// The content of the parts before it, since the last index.
    pub start: u64,
    pub sizes: PartSizes,
}

impl PartHeader {
    pub fn to_bytes(self) -> Vec<u8> {
        record(PART_TAG, self.start.to_le_bytes().into_iter().chain(self.sizes.to_bytes()))
    }

    /// The header that starts `bytes`, if it is whole and sound.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let bytes =
            bytes.get(..HEADER_LEN).filter(|_| Record::starting(bytes) == Some(Record::Part))?;
        let (start, sizes) = bytes[LEAD_LEN..].split_first_chunk()?;
        let header = Self { start: u64::from_le_bytes(*start), sizes: PartSizes::parse(sizes)? };
        let most_start = MOST_PARTS as u64 * MOST_CONTENT as u64;
        (header.start < most_start && header.to_bytes() == bytes).then_some(header)
    }

    /// Where the next part starts.
    pub fn end(self) -> u64 {
        self.start + u64::from(self.sizes.content)
    }
}

/// The index of at most [`MOST_PARTS`] parts.
pub(super) fn index_bytes(parts: &[PartSizes]) -> Vec<u8> {
    let entries = parts.iter().flat_map(|sizes| sizes.to_bytes());
    record(INDEX_TAG, entries.chain((parts.len() as u32).to_le_bytes()).chain(INDEX_TAG))
}

/// The length of the longest index.
pub(super) const MOST_INDEX_LEN: usize = index_len(MOST_PARTS);

pub(super) const fn index_len(parts: usize) -> usize {
    LEAD_LEN + parts * ENTRY_LEN + FOOTER_LEN
}

/// The length of the index that ends `bytes`, going by its footer alone.
pub(super) fn index_len_before(bytes: &[u8]) -> Option<usize> {
    let (count, rest) = bytes.last_chunk::<FOOTER_LEN>()?.split_first_chunk()?;
    let count = u32::from_le_bytes(*count) as usize;
    (rest.starts_with(&INDEX_TAG) && (1..=MOST_PARTS).contains(&count)).then(|| index_len(count))
}

/// The entries of the index that is exactly `bytes`, if it is sound.
pub(super) fn parse_index(bytes: &[u8]) -> Option<Vec<PartSizes>> {
    index_len_before(bytes).filter(|&len| len == bytes.len())?;
    let entries = bytes[LEAD_LEN..bytes.len() - FOOTER_LEN].chunks(ENTRY_LEN);
    let parts: Vec<_> = entries.map(PartSizes::parse).collect::<Option<_>>()?;
    (index_bytes(&parts) == bytes).then_some(parts)
}

/// A record whose payload is `tag`, `fields` and the checksum of all that precedes it.
fn record(tag: [u8; 4], fields: impl Iterator<Item = u8>) -> Vec<u8> {
    let mut bytes: Vec<u8> = [SKIPPABLE, [0; 4], tag].into_iter().flatten().chain(fields).collect();
    let payload = (bytes.len() + CRC_LEN - FRAME_LEN) as u32;
    bytes[SKIPPABLE.len()..FRAME_LEN].copy_from_slice(&payload.to_le_bytes());
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}
