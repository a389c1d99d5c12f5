//! `parts.md`.

use super::stream::SKIPPABLE;
use super::{Error, Profile, Result, crc32, decode, little_endian, require, take, take_number};

#[derive(Debug, PartialEq)]
pub struct Part {
    /// Where its header lies in the file.
    pub offset: usize,
    pub start: u64,
    /// The length of its content.
    pub content: usize,
    /// The length of its stream.
    pub stream: usize,
}

/// What stands between the tag and the checksum of the record at `offset`.
fn record<'a>(file: &'a [u8], offset: usize, tag: &[u8], length: usize) -> Result<&'a [u8]> {
    let at = &mut { offset };
    require(take(file, at, 4)? == SKIPPABLE, "parts: the magic")?;
    require(take_number(file, at, 4)? == length, "parts: the length of a record")?;
    require(take(file, at, 4)? == tag, "parts: the tag")?;
    let fields = take(file, at, length - 8)?;
    let crc = crc32(0, &file[offset..*at]);
    require(take_number(file, at, 4)? as u32 == crc, "parts: a checksum")?;
    Ok(fields)
}

fn part(offset: usize, start: u64, lengths: &[u8]) -> Result<Part> {
    let (content, stream) = (little_endian(&lengths[..4]), little_endian(&lengths[4..8]));
    require(content <= 1 << 28 && stream <= 1 << 29, "parts: the lengths of a part")?;
    Ok(Part { offset, start, content: content as usize, stream: stream as usize })
}

fn header(file: &[u8], offset: usize) -> Result<Part> {
    let fields = record(file, offset, b"part", 24)?;
    part(offset, little_endian(&fields[..8]), &fields[8..])
}

/// Steps 1 and 2 of reading by range: places the parts by the index at the file's end.
pub fn read_index(file: &[u8]) -> Result<Vec<Part>> {
    let n = take_number(file, &mut file.len().saturating_sub(12), 4)?;
    require((1..=1 << 24).contains(&n), "parts: their number")?;
    let index = file.len().checked_sub(8 * n + 24).ok_or(Error::CutShort)?;
    let fields = record(file, index, b"indx", 8 * n + 16)?;
    require(fields.ends_with(b"indx"), "parts: the tag")?;
    let (mut parts, mut offset, mut start) = (Vec::new(), 0, 0);
    for i in 0..n {
        let part = part(offset, start, &fields[8 * i..])?;
        offset = offset.saturating_add(32 + part.stream);
        start += part.content as u64;
        parts.push(part);
    }
    require(offset == index, "parts: they do not end at the index")?;
    require(header(file, parts[n - 1].offset)? == parts[n - 1], "parts: the last header")?;
    Ok(parts)
}

/// Step 3: goes from header to header. It fails if no index follows the last part.
pub fn read_headers(file: &[u8]) -> Result<Vec<Part>> {
    let (mut parts, mut at, mut start, mut indexed) = (Vec::new(), 0, 0, false);
    while at < file.len() {
        let offset = at;
        require(take(file, &mut at, 4)? == SKIPPABLE, "parts: the magic")?;
        let length = take_number(file, &mut at, 4)?;
        let rest = take(file, &mut at, length)?;
        if rest.starts_with(b"part") {
            let part = header(file, offset)?;
            require(part.start == start, "parts: the start")?;
            take(file, &mut at, part.stream)?;
            (start, indexed) = (start + part.content as u64, false);
            parts.push(part);
        } else if rest.starts_with(b"indx") {
            (start, indexed) = (0, true);
        }
    }
    if indexed { Ok(parts) } else { Err(Error::CutShort) }
}

/// Step 4: the content of one part.
pub fn read_part(file: &[u8], part: &Part, profiles: &[Profile]) -> Result<Vec<u8>> {
    require(header(file, part.offset)? == *part, "parts: an unexpected header")?;
    let content = decode(take(file, &mut (part.offset + 32), part.stream)?, profiles)?;
    require(content.len() == part.content, "parts: the length of the content")?;
    Ok(content)
}
