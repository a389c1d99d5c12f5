//! The headers of AIFF and AIFF-C files.

use super::gathered::{Start, Unread};
use super::verdict::{UNKNOWN_FROM, Verdict, frames};
use crate::format::ByteOrder::{Big, Little};
use crate::format::{Layout, Sample};

/// The bytes of a chunk's name and length, and of the two fields that open the sound chunk.
const HEAD: usize = 8;
const SOUND_FIELDS: usize = 8;
/// Where the bits of a sample and the name of the compression stand in the common chunk.
const BITS_AT: usize = 6;
const COMPRESSION_AT: usize = 18;

pub(super) fn read(start: Start<'_>) -> Result<Verdict, Unread> {
    start.expect(0, b"FORM")?;
    let form = start.bytes(HEAD, 4)?;
    if form != b"AIFF" && form != b"AIFC" {
        return Err(Unread::Refused);
    }
    let (mut chunk, mut layout) = (HEAD + form.len(), None);
    loop {
        let (name, content) = (&start.bytes(chunk, HEAD)?[..4], chunk + HEAD);
        if name == b"SSND" {
            let skipped = SOUND_FIELDS + start.offset(content, 4, Big)?;
            let len = start.number(chunk + 4, 4, Big)?.saturating_sub(skipped as u64);
            let len = (1..UNKNOWN_FROM).contains(&len).then_some(len);
            let body = layout.map(|layout| Verdict::Body { layout, len });
            return start.body_at(content + skipped, body);
        } else if name == b"COMM" {
            let channels = start.number(content, 2, Big)?;
            let bits = start.number(content + BITS_AT, 2, Big)?;
            let compression =
                if form == b"AIFC" { start.bytes(content + COMPRESSION_AT, 4)? } else { b"NONE" };
            layout = layout_of(compression, bits, channels);
        }
        chunk = content + start.offset(chunk + 4, 4, Big)?.next_multiple_of(2);
    }
}

fn layout_of(compression: &[u8], bits: u64, channels: u64) -> Option<Layout> {
    let integers = [Sample::I8, Sample::I16, Sample::I24, Sample::I32];
    let integer = || integers.get(bits.checked_sub(1)? as usize / 8).copied();
    match compression {
        b"NONE" | b"twos" | b"in24" | b"in32" => frames(integer()?, Big, channels),
        b"sowt" => frames(integer()?, Little, channels),
        b"fl32" | b"FL32" => frames(Sample::F32, Big, channels),
        b"fl64" | b"FL64" => frames(Sample::F64, Big, channels),
        b"alaw" | b"ALAW" | b"ulaw" | b"ULAW" => Some(Layout::Bytes),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use crate::detect::headers::recognizer::tests::{announced, body};
    use alloc::vec::Vec;

    fn header(form: &[u8], bits: u8, compression: &[u8], sound: &[u8]) -> Vec<u8> {
        let common = [&[0, 2, 0, 0, 0, 9, 0, bits][..], &[0; 10], compression].concat();
        let others = b"ANNO\0\0\0\x05SSND!\0COMM\0\0\0";
        [b"FORM\0\0\0\0", form, others, &[common.len() as u8], &common, b"SSND", sound].concat()
    }

    #[test]
    fn each_kind_of_sample_gives_its_layout() {
        for (form, bits, compression, layout) in [
            (b"AIFF", 8, &b""[..], "i8x2"),
            (b"AIFF", 20, b"", "i24bex2"),
            (b"AIFC", 16, b"sowt\0\0", "i16x2"),
            (b"AIFC", 32, b"fl32\0\0", "f32bex2"),
            (b"AIFC", 16, b"ulaw\0\0", "bytes"),
        ] {
            let header = header(form, bits, compression, b"\0\0\0\x6a\0\0\0\x02\0\0\0\0..");
            assert_eq!(announced(&header), body(layout, 96));
        }
    }

    #[test]
    fn a_piped_file_has_no_length_and_other_forms_are_refused() {
        let sound = b"\x7f\0\0\x08\0\0\0\0\0\0\0\0";
        let piped = announced(&header(b"AIFF", 16, b"", sound));
        assert_eq!(piped, Some(("i16bex2".parse().unwrap(), None)));
        assert_eq!(announced(&header(b"AIFF", 0, b"", sound)), None);
        assert_eq!(announced(&header(b"AIFC", 16, b"ima4", sound)), None);
        assert_eq!(announced(&header(b"ILBM", 16, b"", sound)), None);
        assert_eq!(announced(&[&b"FORM\0\0\0\0AIFF"[..], &[0; 2000]].concat()), None);
    }
}
