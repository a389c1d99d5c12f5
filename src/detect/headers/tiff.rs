//! The headers of uncompressed TIFF files whose directory comes before their strips.
//!
//! Where it comes after them, nothing announces the pixels, and their width has to be found.

use super::gathered::{Start, Unread};
use super::verdict::{Pixels, Verdict};
use crate::format::{ByteOrder, Layout, Sample, Width};

/// A directory that starts later than this follows the pixels.
const LATEST_DIRECTORY: usize = 1024;
const MOST_ENTRIES: usize = 128;
/// The bytes of an entry: a tag, a type, a count, and the values or their offset.
const ENTRY: usize = 12;

const WIDTH: u64 = 256;
const HEIGHT: u64 = 257;
const BITS_PER_SAMPLE: u64 = 258;
const COMPRESSION: u64 = 259;
const STRIP_OFFSETS: u64 = 273;
const SAMPLES_PER_PIXEL: u64 = 277;
const PLANAR_CONFIGURATION: u64 = 284;
const SAMPLE_FORMAT: u64 = 339;

/// The types of entry.
const SHORT: u64 = 3;
const LONG: u64 = 4;
/// The formats of sample.
const UNSIGNED: u64 = 1;
const SIGNED: u64 = 2;
const FLOAT: u64 = 3;

struct Directory<'a> {
    start: Start<'a>,
    order: ByteOrder,
    /// Where the first entry stands, and how many there are.
    first: usize,
    count: usize,
}

pub(super) fn read(start: Start<'_>) -> Result<Verdict, Unread> {
    let order = match start.bytes(0, 4)? {
        b"II*\0" => ByteOrder::Little,
        b"MM\0*" => ByteOrder::Big,
        _ => return Err(Unread::Refused),
    };
    let at = start.offset(4, 4, order)?;
    if at > LATEST_DIRECTORY {
        return Err(Unread::Refused);
    }
    let directory = Directory { start, order, first: at + 2, count: start.offset(at, 2, order)? };
    if directory.count > MOST_ENTRIES {
        return Err(Unread::Refused);
    }
    start.bytes(directory.first, directory.count * ENTRY)?;
    let body = directory.body()?;
    let strips = directory.value(STRIP_OFFSETS)?.and_then(|at| usize::try_from(at).ok());
    start.body_at(strips.ok_or(Unread::Refused)?, body)
}

impl Directory<'_> {
    /// The first value of `tag`.
    fn value(&self, tag: u64) -> Result<Option<u64>, Unread> {
        let Self { start, order, first, count } = *self;
        let mut entries = (0..count).map(|index| first + index * ENTRY);
        let Some(entry) = entries.find(|&entry| start.number(entry, 2, order) == Ok(tag)) else {
            return Ok(None);
        };
        let size = match start.number(entry + 2, 2, order)? {
            SHORT => 2,
            LONG => 4,
            _ => return Err(Unread::Refused),
        };
        let is_inline = start.number(entry + 4, 4, order)? * size as u64 <= 4;
        let at = if is_inline { entry + 8 } else { start.offset(entry + 8, 4, order)? };
        start.number(at, size, order).map(Some)
    }

    /// The strips, which are taken to follow one another.
    fn body(&self) -> Result<Option<Verdict>, Unread> {
        // One is the default of all these tags, and stands for no compression and for whole pixels.
        let or_one = |tag| self.value(tag).map(|value| value.unwrap_or(1));
        if or_one(COMPRESSION)? != 1 {
            return Err(Unread::Refused);
        }
        let (width, mut rows) = (or_one(WIDTH)?, or_one(HEIGHT)?);
        let mut channels = or_one(SAMPLES_PER_PIXEL)?;
        if or_one(PLANAR_CONFIGURATION)? != 1 {
            (rows, channels) = (rows * channels, 1);
        }
        let sample = match (or_one(SAMPLE_FORMAT)?, or_one(BITS_PER_SAMPLE)?) {
            (UNSIGNED, 1) if channels == 1 && rows > 0 => {
                let len = rows.checked_mul(width.div_ceil(8));
                let layout = Width::new(width).ok().map(Layout::Bilevel);
                return Ok(layout.map(|layout| Verdict::Body { layout, len }));
            }
            (UNSIGNED, 8) => Sample::U8,
            (UNSIGNED, 16) => Sample::U16,
            (UNSIGNED, 32) => Sample::U32,
            (SIGNED, 8) => Sample::I8,
            (SIGNED, 16) => Sample::I16,
            (SIGNED, 32) => Sample::I32,
            (FLOAT, 16) => Sample::F16,
            (FLOAT, 32) => Sample::F32,
            (FLOAT, 64) => Sample::F64,
            _ => return Err(Unread::Refused),
        };
        Ok(Pixels { sample, order: self.order, channels, width, rows }.body())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::headers::recognizer::tests::{announced, body};
    use alloc::vec::Vec;

    /// The header of 17 by 3 pixels, with more `tags`, which overrule the others. The offsets of
    /// its two strips stand after the directory.
    fn header(order: ByteOrder, tags: &[(u64, u64)]) -> Vec<u8> {
        let is_big = order == ByteOrder::Big;
        let field = |value: u64, len: usize| match order {
            ByteOrder::Little => value.to_le_bytes()[..len].to_vec(),
            ByteOrder::Big => value.to_be_bytes()[8 - len..].to_vec(),
        };
        let tags = [tags, &[(WIDTH, 17), (HEIGHT, 3)]].concat();
        let offsets = (10 + (tags.len() + 1) * ENTRY) as u64;
        let mut fields = Vec::from([(42, 2), (8, 4), (tags.len() as u64 + 1, 2)]);
        for (tag, value) in tags {
            fields.extend([(tag, 2), (SHORT, 2), (1, 4), (value, 2), (0, 2)]);
        }
        fields.extend([(STRIP_OFFSETS, 2), (LONG, 2), (2, 4), (offsets, 4)]);
        fields.extend([(offsets + 10, 4), (9999, 4), (0, 2)]);
        let fields = fields.into_iter().flat_map(|(value, len)| field(value, len));
        (if is_big { *b"MM" } else { *b"II" }).into_iter().chain(fields).collect()
    }

    #[test]
    fn tags_give_the_layout() {
        use ByteOrder::*;
        let (bytes, three) = ((BITS_PER_SAMPLE, 8), (SAMPLES_PER_PIXEL, 3));
        for (order, tags, layout, len) in [
            (Little, &[][..], "bilevel:17", 9),
            (Little, &[(BITS_PER_SAMPLE, 16)], "gray16le:17", 102),
            (Big, &[(BITS_PER_SAMPLE, 16)], "gray16be:17", 102),
            (Big, &[bytes, three], "rgb8:17", 153),
            (Big, &[bytes, three, (PLANAR_CONFIGURATION, 2)], "gray8:17", 153),
            (Little, &[(BITS_PER_SAMPLE, 32), (SAMPLE_FORMAT, FLOAT)], "f32x1", 204),
        ] {
            assert_eq!(announced(&header(order, tags)), body(layout, len));
        }
    }

    #[test]
    fn what_is_compressed_or_has_begun_is_refused() {
        for tag in [(COMPRESSION, 5), (BITS_PER_SAMPLE, 12), (STRIP_OFFSETS, 8), (WIDTH, 0)] {
            assert_eq!(announced(&header(ByteOrder::Little, &[tag])), None);
        }
        assert_eq!(announced(b"II*\0\x08\x10\0\0"), None);
    }
}
