//! The headers of NumPy's `.npy` files, versions 1 to 3: a length, and a Python dictionary such as
//! `{'descr': '<f4', 'fortran_order': False, 'shape': (1000, 3), }`.

use super::verdict::{Verdict, append_digit};
use crate::format::{ByteOrder, Channels, Layout, Sample, Width};

const MAGIC: &[u8] = b"\x93NUMPY";
/// Where the dictionary's length stands, after the magic and two bytes of version.
const LENGTH_AT: u64 = 8;
/// How much of a string is kept: enough to tell the keys and the types apart.
const KEPT: usize = 5;
/// From this length on, the rows of an array of unsigned bytes or words are taken for an image's.
const IMAGE_FROM: u64 = 65;
/// With fewer rows, a model for each column would never learn enough to pay.
const CHANNELS_FROM_ROWS: u64 = 256;

#[derive(Clone, Debug, Default)]
pub(super) struct Header {
    seen: u64,
    /// Where the dictionary starts and how long it is.
    start: u64,
    len: u64,
    dictionary: Dictionary,
}

impl Header {
    pub fn push(&mut self, byte: u8) -> Verdict {
        let at = self.seen;
        self.seen += 1;
        match (at, byte) {
            (0..6, _) if byte == MAGIC[at as usize] => {}
            (6, 1) => self.start = LENGTH_AT + 2,
            (6, 2 | 3) => self.start = LENGTH_AT + 4,
            (0..=6, _) => return Verdict::No,
            (7, _) => {}
            _ if at < self.start => self.len |= u64::from(byte) << (8 * (at - LENGTH_AT)),
            _ => self.dictionary.push(byte),
        }
        if at >= LENGTH_AT && self.seen == self.start + self.len {
            self.dictionary.body().unwrap_or(Verdict::No)
        } else {
            Verdict::More
        }
    }
}

/// What the next byte of the dictionary belongs to.
#[derive(Clone, Copy, Debug, Default)]
enum Token {
    #[default]
    None,
    String {
        start: [u8; KEPT],
        len: usize,
    },
    Number(u64),
}

#[derive(Clone, Debug, Default)]
struct Dictionary {
    token: Token,
    /// Whether the value of `descr` comes next.
    awaits_type: bool,
    element: Option<Element>,
    /// Whether the first axis varies fastest, not the last.
    fortran_order: bool,
    axes: Option<Axes>,
}

/// The axes longer than one.
#[derive(Clone, Copy, Debug)]
struct Axes {
    first: u64,
    last: u64,
    product: u64,
}

impl Dictionary {
    fn push(&mut self, byte: u8) {
        self.token = match (self.token, byte) {
            (Token::String { start, .. }, b'\'' | b'"') => {
                if self.awaits_type {
                    self.element = Element::named(start);
                }
                self.awaits_type = start == *b"descr";
                Token::None
            }
            (Token::String { mut start, len }, _) if len < KEPT => {
                start[len] = byte;
                Token::String { start, len: len + 1 }
            }
            (string @ Token::String { .. }, _) => string,
            (Token::Number(number), b'0'..=b'9') => Token::Number(append_digit(number, byte)),
            (Token::Number(1), _) => Token::None,
            (Token::Number(last), _) => {
                let Axes { first, product, .. } =
                    self.axes.unwrap_or(Axes { first: last, last, product: 1 });
                self.axes = Some(Axes { first, last, product: product.saturating_mul(last) });
                Token::None
            }
            (Token::None, b'\'' | b'"') => Token::String { start: [0; KEPT], len: 0 },
            (Token::None, b'0'..=b'9') => Token::Number(append_digit(0, byte)),
            (Token::None, _) => {
                // `True` has the only T outside a string. A list of fields is no type that we know.
                self.fortran_order |= byte == b'T';
                self.awaits_type &= byte != b'[';
                Token::None
            }
        };
    }

    fn body(&self) -> Option<Verdict> {
        let Element { sample, order, parts } = self.element?;
        let axes = self.axes.filter(|axes| axes.product > 0)?;
        let len = axes.product.checked_mul(parts * sample.bytes() as u64)?;
        let columns = if self.fortran_order { axes.first } else { axes.last };
        let rows = axes.product / columns;
        let image = Width::new(columns).ok().filter(|_| columns >= IMAGE_FROM && rows > 1);
        let layout = match (sample, image) {
            (Sample::U8, Some(width)) => Layout::Gray8(width),
            (Sample::U16, Some(width)) => Layout::Gray16(order, width),
            _ => {
                let wide = Channels::new(columns * parts).ok();
                let wide = wide.filter(|_| rows >= CHANNELS_FROM_ROWS);
                Layout::Samples(sample, order, wide.or(Channels::new(parts).ok())?)
            }
        };
        Some(Verdict::Body { layout, len: Some(len) })
    }
}

#[derive(Clone, Copy, Debug)]
struct Element {
    sample: Sample,
    order: ByteOrder,
    /// Two for a complex number, else one.
    parts: u64,
}

impl Element {
    /// The type whose name starts with `name`, which is padded with zeros.
    fn named([order, name @ ..]: [u8; KEPT]) -> Option<Self> {
        let order = match order {
            b'<' | b'|' | b'=' => ByteOrder::Little,
            b'>' => ByteOrder::Big,
            _ => return None,
        };
        let (sample, parts) = match &name[..3] {
            b"u1\0" => (Sample::U8, 1),
            b"i1\0" => (Sample::I8, 1),
            b"u2\0" => (Sample::U16, 1),
            b"i2\0" => (Sample::I16, 1),
            b"u4\0" => (Sample::U32, 1),
            b"i4\0" => (Sample::I32, 1),
            b"u8\0" => (Sample::U64, 1),
            // Dates and durations are counts of the unit in the brackets.
            b"i8\0" | b"M8[" | b"m8[" => (Sample::I64, 1),
            b"f2\0" => (Sample::F16, 1),
            b"f4\0" => (Sample::F32, 1),
            b"f8\0" => (Sample::F64, 1),
            b"c8\0" => (Sample::F32, 2),
            b"c16" => (Sample::F64, 2),
            _ => return None,
        };
        Some(Self { sample, order, parts })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::headers::recognizer::tests::{announced, body};
    use alloc::{format, vec::Vec};

    fn header(version: u8, dictionary: &str) -> Vec<u8> {
        let len = (dictionary.len() as u32).to_le_bytes();
        [MAGIC, &[version, 0], &len[..if version == 1 { 2 } else { 4 }], dictionary.as_bytes()]
            .concat()
    }

    fn array(descr: &str, fortran: &str, shape: &str) -> Vec<u8> {
        let entries = format!("'descr': {descr}, 'fortran_order': {fortran}, 'shape': {shape}");
        header(1, &format!("{{{entries}, }}    \n"))
    }

    #[test]
    fn types_and_shapes_give_their_layout() {
        for (descr, fortran, shape, layout, len) in [
            ("'<f4'", "False", "(1000,)", "f32x1", 4000),
            ("'>i2'", "False", "(1000, 3, 1)", "i16bex3", 6000),
            ("'<f8'", "True", "(1000, 3)", "f64x1", 24_000),
            ("'<f8'", "True", "(3, 1000)", "f64x3", 24_000),
            ("'<f2'", "False", "(10, 100)", "f16x1", 2000),
            ("'<c8'", "False", "(1000,)", "f32x2", 8000),
            ("'<c16'", "False", "(1000, 2)", "f64x4", 32_000),
            ("'<M8[ns]'", "False", "(1000L,)", "i64x1", 8000),
            ("'|u1'", "False", "(480, 640)", "gray8:640", 307_200),
            ("'<u2'", "False", "(2, 480, 640)", "gray16le:640", 1_228_800),
            ("'|u1'", "False", "(480, 640, 3)", "u8x3", 921_600),
        ] {
            assert_eq!(announced(&array(descr, fortran, shape)), body(layout, len), "{layout}");
        }
    }

    #[test]
    fn every_version_and_any_order_of_keys_is_read() {
        for version in 1..=3 {
            let header = header(version, r#"{"shape":(9,),"fortran_order":False,"descr":"<i4"}"#);
            assert_eq!(announced(&header), body("i32x1", 36));
        }
    }

    #[test]
    fn what_is_not_an_array_of_numbers_is_refused() {
        for (descr, shape) in [
            ("[('<f4', '<f4')]", "(9,)"),
            ("'<U8'", "(9,)"),
            ("'<f16'", "(9,)"),
            ("'<f4'", "()"),
            ("'<f4'", "(0, 3)"),
            ("'<f4'", "(99999999999999999999, 9)"),
        ] {
            assert_eq!(announced(&array(descr, "False", shape)), None, "{descr} {shape}");
        }
        assert_eq!(announced(&header(1, "")), None);
        assert_eq!(announced(&header(4, "{}")), None);
    }
}
