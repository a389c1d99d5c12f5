//! Finding the parts of a file: from its index, or else from their headers.

use alloc::vec::Vec;
use core::{cell::RefCell, ops::Range};
use std::io::{self, Read, Seek};

use super::error::PartError;
use super::part::Part;
use super::record::{
    FOOTER_LEN, HEADER_LEN, MOST_PARTS, PartHeader, Record, index_len, index_len_before,
    parse_index,
};
use super::source::{RangeSource, Seekable, at_once};

/// A scan takes a read for each record, so it gives up after so many in a row that are no parts.
const MOST_SKIPPED: usize = 1024;

/// The parts of a file, in order.
///
/// It takes three small reads. Where the file's index is missing or damaged, or files were joined,
/// it takes one for each part. A worker that knows only a file and a range of it finds its parts so:
///
/// ```
/// # use std::io::{Cursor, Write};
/// # use switchback::parts::{Index, PartSize, PartWriter};
/// # let mut writer = PartWriter::new(Vec::new(), &Default::default()).part_size(PartSize::new(1024)?);
/// # writer.write_all(&[7; 5000])?;
/// # writer.finish()?;
/// # let file = writer.into_inner();
/// let index = Index::read(&mut Cursor::new(&file))?;
/// let mut content = Vec::new();
/// for share in [0..100, 100..file.len() as u64] {
///     for part in index.starting_in(share) {
///         let wire = &file[part.wire().start as usize..part.wire().end as usize];
///         content.extend(part.decode(wire, &Default::default())?);
///     }
/// }
/// assert_eq!(content, [7; 5000]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Index {
    parts: Vec<Part>,
    /// Where the search for parts stopped, if it did not reach the end of the file and an index.
    stopped_at: Option<u64>,
}

impl Index {
    /// Finds all the parts of `file`, which it leaves at any position.
    ///
    /// # Errors
    /// If `file` fails. [`PartError::NoParts`] if it does not start with a part, and
    /// [`PartError::Unindexed`] if it is cut short or holds anything but parts.
    pub fn read(file: &mut (impl Read + Seek)) -> io::Result<Self> {
        at_once(Self::fetch(&Seekable(RefCell::new(file))))
    }

    /// The same for a file that is read by range.
    ///
    /// # Errors
    /// As [`read`](Self::read).
    pub async fn fetch(source: &impl RangeSource) -> io::Result<Self> {
        let index = Self::search(source).await?;
        index.check_end(u64::MAX)?;
        Ok(index)
    }

    /// All the parts.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The length of the content.
    pub fn content_len(&self) -> u64 {
        self.parts.last().map_or(0, |last| last.content().end)
    }

    /// The parts that hold some of this range of the content.
    pub fn covering(&self, content: Range<u64>) -> &[Part] {
        let rest = &self.parts[self.parts.partition_point(|p| p.content().end <= content.start)..];
        &rest[..rest.partition_point(|p| !content.is_empty() && p.content_start < content.end)]
    }

    /// The parts whose first byte lies in this range of the file. Ranges that divide the file
    /// give each part exactly once.
    pub fn starting_in(&self, wire: Range<u64>) -> &[Part] {
        let rest = &self.parts[self.parts.partition_point(|part| part.wire_start < wire.start)..];
        &rest[..rest.partition_point(|part| part.wire_start < wire.end)]
    }

    /// Finds the parts as far as that is possible.
    pub(super) async fn search(source: &impl RangeSource) -> io::Result<Self> {
        let size = source.size().await?;
        match Self::listed(source, size).await? {
            Some(parts) => Ok(Self { parts, stopped_at: None }),
            None => Self::scan(source, size).await,
        }
    }

    /// Fails if content up to `end` may lie beyond the parts that were found.
    pub(super) fn check_end(&self, end: u64) -> Result<(), PartError> {
        match self.stopped_at {
            Some(offset) if end > self.content_len() => Err(PartError::Unindexed { offset }),
            _ => Ok(()),
        }
    }

    /// The parts that an index lists, if it is sound and covers the whole file.
    async fn listed(source: &impl RangeSource, size: u64) -> io::Result<Option<Vec<Part>>> {
        let Some(footer_at) = size.checked_sub(FOOTER_LEN as u64) else { return Ok(None) };
        let len = index_len_before(&source.read_range(footer_at..size).await?);
        let Some(index_at) = len.and_then(|len| size.checked_sub(len as u64)) else {
            return Ok(None);
        };
        let entries = parse_index(&source.read_range(index_at..size).await?);
        let (mut parts, mut start, mut wire_start) = (Vec::new(), 0, 0);
        for sizes in entries.unwrap_or_default() {
            let part =
                Part { header: PartHeader { start, sizes }, wire_start, content_start: start };
            (start, wire_start) = (part.content().end, part.wire().end);
            if wire_start > index_at {
                return Ok(None);
            }
            parts.push(part);
        }
        // Each part's header is compared when it is read. The last one vouches for the total.
        let Some(last) = parts.last().filter(|_| wire_start == index_at) else { return Ok(None) };
        let header =
            source.read_range(last.wire_start..last.wire_start + HEADER_LEN as u64).await?;
        Ok((PartHeader::parse(&header) == Some(last.header)).then_some(parts))
    }

    /// Goes from one record to the next.
    async fn scan(source: &impl RangeSource, size: u64) -> io::Result<Self> {
        let (mut parts, mut offset) = (Vec::<Part>::new(), 0);
        // The parts since the last index, and where the next must start by its own header.
        let (mut unlisted, mut next, mut skipped) = (0, 0, 0);
        while offset < size && parts.len() < MOST_PARTS && skipped < MOST_SKIPPED {
            skipped += 1;
            let bytes = source.read_range(offset..size.min(offset + HEADER_LEN as u64)).await?;
            match (PartHeader::parse(&bytes), Record::starting(&bytes)) {
                (Some(header), _) if header.start == next => {
                    let content_start = parts.last().map_or(0, |last| last.content().end);
                    let part = Part { header, wire_start: offset, content_start };
                    if part.wire().end > size {
                        break;
                    }
                    parts.push(part);
                    skipped = 0;
                    (offset, unlisted, next) = (part.wire().end, unlisted + 1, header.end());
                }
                // An index that is longer than this shows that parts were cut out before it.
                (_, Some(Record::Index(len))) if len == index_len(unlisted) as u64 => {
                    (offset, unlisted, next) = (offset + len, 0, 0);
                }
                (_, Some(Record::Other(len))) if unlisted == 0 => offset += len,
                _ => break,
            }
        }
        if parts.is_empty() {
            return Err(PartError::NoParts.into());
        }
        let is_whole = offset == size && unlisted == 0;
        Ok(Self { parts, stopped_at: (!is_whole).then_some(offset.min(size)) })
    }
}
