//! The headers of WAV files: RIFF, its big-endian twin RIFX, and the 64-bit RF64 and BW64.

use super::verdict::{UNKNOWN_FROM, Verdict, frames, number};
use crate::format::{ByteOrder, Layout, Sample};

const PCM: u64 = 1;
const FLOAT: u64 = 3;
const A_LAW: u64 = 6;
const MU_LAW: u64 = 7;
/// The format whose real tag stands in the GUID at [`SUBFORMAT`].
const EXTENSIBLE: u64 = 0xfffe;
const SUBFORMAT: usize = 24;
/// How much of a part is kept: enough for the first field of that GUID.
const KEPT: usize = SUBFORMAT + 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum WavPart {
    /// The file's tag, its length and its type.
    Preamble,
    /// A chunk's name and length.
    ChunkHead,
    Format,
    /// The `ds64` chunk, which has the lengths that do not fit 32 bits.
    LongSizes,
    Other,
}

#[derive(Clone, Debug)]
pub(super) struct WavHeader {
    part: WavPart,
    /// The part's length, and how much of it has come.
    len: u64,
    seen: u64,
    kept: [u8; KEPT],
    /// Whether the last chunk had an odd length.
    owes_padding: bool,
    order: ByteOrder,
    layout: Option<Layout>,
    long_len: Option<u64>,
}

impl Default for WavHeader {
    fn default() -> Self {
        Self {
            part: WavPart::Preamble,
            len: 12,
            seen: 0,
            kept: [0; KEPT],
            owes_padding: false,
            order: ByteOrder::Little,
            layout: None,
            long_len: None,
        }
    }
}

impl WavHeader {
    pub fn push(&mut self, byte: u8) -> Verdict {
        // Some tools leave out the zero that pads a chunk of odd length, so it is not counted on.
        if self.part == WavPart::ChunkHead && self.seen == 0 && byte == 0 {
            let padded = core::mem::take(&mut self.owes_padding);
            return if padded { Verdict::More } else { Verdict::No };
        }
        if self.seen < KEPT as u64 {
            self.kept[self.seen as usize] = byte;
        }
        self.seen += 1;
        if self.seen < self.len { Verdict::More } else { self.end_part().unwrap_or(Verdict::No) }
    }

    fn end_part(&mut self) -> Option<Verdict> {
        match self.part {
            WavPart::Preamble => {
                self.order = match (&self.kept[..4], &self.kept[8..12]) {
                    (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => ByteOrder::Little,
                    (b"RIFX", b"WAVE") => ByteOrder::Big,
                    _ => return None,
                };
            }
            WavPart::ChunkHead => {
                let len = self.number(4, 4);
                let part = match &self.kept[..4] {
                    b"data" => return self.body(len),
                    b"fmt " => WavPart::Format,
                    b"ds64" => WavPart::LongSizes,
                    _ => WavPart::Other,
                };
                self.owes_padding = len % 2 == 1;
                if len > 0 {
                    return Some(self.begin(part, len));
                }
            }
            WavPart::Format => self.layout = Some(self.format()?),
            WavPart::LongSizes => self.long_len = Some(self.number(8, 8)),
            WavPart::Other => {}
        }
        Some(self.begin(WavPart::ChunkHead, 8))
    }

    fn begin(&mut self, part: WavPart, len: u64) -> Verdict {
        (self.part, self.len, self.seen, self.kept) = (part, len, 0, [0; KEPT]);
        Verdict::More
    }

    fn number(&self, at: usize, len: usize) -> u64 {
        number(&self.kept[at..at + len], self.order)
    }

    fn format(&self) -> Option<Layout> {
        let (channels, frame) = (self.number(2, 2), self.number(12, 2));
        let tag = match self.number(0, 2) {
            // In RIFX, tools disagree on which half of the field holds the tag. The other is zero.
            EXTENSIBLE => self.number(SUBFORMAT, 2) | self.number(SUBFORMAT + 2, 2),
            tag => tag,
        };
        // The frame's size counts, not the valid bits: 20 of those may lie in three bytes or four.
        let sample = match (tag, frame.checked_div(channels)?) {
            // Companded values are codes, which no linear filter predicts.
            (A_LAW | MU_LAW, 1) => return Some(Layout::Bytes),
            (PCM, 1) => Sample::U8,
            (PCM, 2) => Sample::I16,
            (PCM, 3) => Sample::I24,
            (PCM, 4) => Sample::I32,
            (PCM, 8) => Sample::I64,
            (FLOAT, 4) => Sample::F32,
            (FLOAT, 8) => Sample::F64,
            _ => return None,
        };
        frames(sample, self.order, channels)
    }

    fn body(&self, len: u64) -> Option<Verdict> {
        let len = match len {
            1..UNKNOWN_FROM => Some(len),
            _ => self.long_len.filter(|len| (1..u64::MAX).contains(len)),
        };
        Some(Verdict::Body { layout: self.layout?, len })
    }
}

#[cfg(test)]
mod tests {
    use crate::detect::headers::recognizer::tests::{announced, body};
    use alloc::vec::Vec;

    const RIFF: &[u8] = b"RIFF\0\0\0\0WAVE";
    const DATA: &[u8] = b"data\x60\0\0\0";

    fn format(tag: u16, channels: u16, bytes: u16) -> Vec<u8> {
        let fields = [16, 0, tag, channels, 8000, 0, 0, 0, channels * bytes, 8 * bytes];
        b"fmt ".iter().copied().chain(fields.into_iter().flat_map(u16::to_le_bytes)).collect()
    }

    #[test]
    fn each_format_gives_its_layout() {
        for (tag, channels, bytes, layout) in [
            (1, 1, 1, "u8x1"),
            (1, 2, 2, "i16x2"),
            (1, 6, 3, "i24x6"),
            (3, 2, 8, "f64x2"),
            (6, 1, 1, "bytes"),
        ] {
            let header = [RIFF, &format(tag, channels, bytes), DATA].concat();
            assert_eq!(announced(&header), body(layout, 96));
        }
    }

    #[test]
    fn an_extensible_format_is_read_from_its_guid() {
        let mut extensible = format(0xfffe, 3, 4);
        extensible[4] = 40;
        extensible.extend(b"\x16\0\x20\0\0\0\0\0\x03\0\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71");
        assert_eq!(announced(&[RIFF, &extensible, DATA].concat()), body("f32x3", 96));
    }

    #[test]
    fn other_chunks_are_passed_over_with_or_without_padding() {
        for other in [&b"JUNK\0\0\0\0"[..], b"LIST\x05\0\0\0data!\0", b"LIST\x05\0\0\0data!"] {
            let header = [RIFF, other, &format(1, 2, 2), other, DATA].concat();
            assert_eq!(announced(&header), body("i16x2", 96));
        }
    }

    #[test]
    fn a_piped_file_has_no_length() {
        for len in [0, 0x7fff_effc, 0x8000_0000, u32::MAX] {
            let header = [RIFF, &format(1, 2, 2), b"data", &len.to_le_bytes()].concat();
            assert_eq!(announced(&header), Some(("i16x2".parse().unwrap(), None)));
        }
    }

    #[test]
    fn rf64_has_its_length_in_a_chunk() {
        let sizes = [0, 5u64 << 32].map(u64::to_le_bytes).concat();
        let start = b"RF64\xff\xff\xff\xffWAVEds64\x10\0\0\0";
        let header = [start, &sizes[..], &format(1, 2, 2), b"data\xff\xff\xff\xff"].concat();
        assert_eq!(announced(&header), body("i16x2", 5 << 32));
    }

    #[test]
    fn rifx_is_big_endian() {
        let header =
            b"RIFX\0\0\0\0WAVEfmt \0\0\0\x10\0\x01\0\x02\0\0\0\0\0\0\0\0\0\x04\0\x10data\0\0\0\x60";
        assert_eq!(announced(header), body("i16bex2", 96));
    }

    #[test]
    fn what_is_not_plain_samples_is_refused() {
        for format in [format(0x55, 2, 2), format(1, 0, 2), format(1, 257, 2), Vec::new()] {
            assert_eq!(announced(&[RIFF, &format, DATA].concat()), None);
        }
        assert_eq!(announced(b"RIFF\0\0\0\0WEBP"), None);
    }
}
