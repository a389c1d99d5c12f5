//! The headers of binary PBM, PGM and PPM images.

use super::magic::is_blank;
use super::verdict::{Pixels, Verdict, append_digit};
use crate::format::{ByteOrder, Layout, Sample, Width};

/// The type of samples whose `greatest` value is given.
pub(super) fn sample_up_to(greatest: u64) -> Option<Sample> {
    match greatest {
        1..=255 => Some(Sample::U8),
        256..=65535 => Some(Sample::U16),
        _ => None,
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum NetpbmKind {
    #[default]
    Bitmap,
    Graymap,
    Pixmap,
}

/// What the next byte belongs to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Place {
    #[default]
    Letter,
    NetpbmKind,
    Gap,
    Comment,
    Number,
    /// The second half of the CRLF that ends the header.
    LineFeed,
}

#[derive(Clone, Debug, Default)]
pub(super) struct NetpbmHeader {
    place: Place,
    kind: NetpbmKind,
    /// The width, the height and the greatest value.
    numbers: [u64; 3],
    /// How many of them are complete.
    complete: usize,
    previous: u8,
    /// Whether a line has ended with CR alone. The format ends a header with one byte, but any
    /// other tool that writes CR there goes on with LF.
    has_lone_cr: bool,
}

impl NetpbmHeader {
    pub fn push(&mut self, byte: u8) -> Verdict {
        self.has_lone_cr |= self.previous == b'\r' && byte != b'\n';
        self.previous = byte;
        let Some(place) = self.place_after(byte) else { return Verdict::No };
        let wanted = if self.kind == NetpbmKind::Bitmap { 2 } else { 3 };
        match (core::mem::replace(&mut self.place, place), place) {
            (Place::LineFeed, _) => self.body(u64::from(byte != b'\n')).unwrap_or(Verdict::No),
            (_, Place::Gap) if self.complete == wanted => {
                if byte == b'\r' && !self.has_lone_cr {
                    self.place = Place::LineFeed;
                    return Verdict::More;
                }
                self.body(0).unwrap_or(Verdict::No)
            }
            _ => Verdict::More,
        }
    }

    fn place_after(&mut self, byte: u8) -> Option<Place> {
        Some(match (self.place, byte) {
            (Place::Letter, _) => Place::NetpbmKind,
            (Place::NetpbmKind, _) => {
                self.kind = match byte {
                    b'4' => NetpbmKind::Bitmap,
                    b'5' => NetpbmKind::Graymap,
                    b'6' => NetpbmKind::Pixmap,
                    _ => return None,
                };
                Place::Gap
            }
            (Place::LineFeed, _) | (Place::Comment, b'\n' | b'\r') => Place::Gap,
            (Place::Comment, _) => Place::Comment,
            (Place::Gap | Place::Number, b'0'..=b'9') => {
                self.numbers[self.complete] = append_digit(self.numbers[self.complete], byte);
                Place::Number
            }
            (Place::Gap | Place::Number, _) => {
                self.complete += usize::from(self.place == Place::Number);
                if byte == b'#' { Place::Comment } else { is_blank(byte).then_some(Place::Gap)? }
            }
        })
    }

    /// The raster, of which `taken` bytes were mistaken for the header's.
    fn body(&self, taken: u64) -> Option<Verdict> {
        let [width, rows, greatest] = self.numbers;
        let (layout, len) = if self.kind == NetpbmKind::Bitmap {
            let layout = Layout::Bilevel(Width::new(width).ok()?);
            (layout, rows.checked_mul(layout.period() as u64)?)
        } else {
            let channels = if self.kind == NetpbmKind::Pixmap { 3 } else { 1 };
            let sample = sample_up_to(greatest)?;
            let pixels = Pixels { sample, order: ByteOrder::Big, channels, width, rows };
            (pixels.layout()?, pixels.len()?)
        };
        (len > taken).then(|| Verdict::Body { layout, len: Some(len - taken) })
    }
}

#[cfg(test)]
mod tests {
    use crate::detect::headers::recognizer::tests::{announced, body};

    #[test]
    fn each_kind_gives_its_layout() {
        assert_eq!(announced(b"P4\n17 3\n"), body("bilevel:17", 9));
        assert_eq!(announced(b"P5 17 3 1 "), body("gray8:17", 51));
        assert_eq!(announced(b"P5\n17 3\n256\n"), body("gray16be:17", 102));
        assert_eq!(announced(b"P6\n17 3\n255\n"), body("rgb8:17", 153));
        assert_eq!(announced(b"P6\n17 3\n65535\n"), body("u16bex3", 306));
    }

    #[test]
    fn comments_and_any_white_space_are_passed_over() {
        for header in [
            &b"P5\n# 1 2 3\n#\n017\t\x0b\x0c 3\n\n255\n"[..],
            b"P5#a\n17#b\r3 255#c\n",
            b"P5\r\n# a\r\n17 3\r\n255\r\n",
            b"P5 17 3 255\r\n",
            b"P5\r17 3\r255\r",
        ] {
            assert_eq!(announced(header), body("gray8:17", 51));
        }
    }

    #[test]
    fn a_pixel_in_place_of_the_last_line_feed_counts_as_taken() {
        assert_eq!(announced(b"P5\r\n17 3\r\n255\rx"), body("gray8:17", 50));
    }

    #[test]
    fn impossible_sizes_are_refused() {
        for header in [
            &b"P5 0 3 255 "[..],
            b"P5 3 0 255 ",
            b"P5 3 3 0 ",
            b"P5 3 3 65536 ",
            b"P4 1048577 1 ",
            b"P6 99999999999999999999999 9 255 ",
            b"P5 -",
        ] {
            assert_eq!(announced(header), None);
        }
    }
}
