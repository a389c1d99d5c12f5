//! The headers of NumPy's `.npy` files, versions 1 to 3: a length, and a Python dictionary such as
//! `{'descr': '<f4', 'fortran_order': False, 'shape': (1000, 3), }`.

use alloc::vec::Vec;

use super::gathered::{Start, Unread};
use super::literal::Literal;
use super::verdict::{Pixels, Verdict, frames};
use crate::format::{ByteOrder, Channels, Fields, Layout, Sample};

const MAGIC: &[u8] = b"\x93NUMPY";
/// Where the dictionary's length stands, after the magic and two bytes of version.
const LENGTH_AT: usize = 8;
/// The longest dictionary that is read. One with as many fields as a layout can have is shorter.
const LONGEST: u64 = 4096;
/// From this length on, the rows of an array of unsigned bytes or words are taken for an image's;
/// and from the second where there are several planes.
const IMAGE_FROM: u64 = 65;
const STACKED_IMAGE_FROM: u64 = 16;
/// With fewer rows, a model for each column would never learn enough to pay.
const CHANNELS_FROM_ROWS: u64 = 256;

pub(super) fn read(start: Start<'_>) -> Result<Verdict, Unread> {
    start.expect(0, MAGIC)?;
    let size = match start.bytes(MAGIC.len(), 1)? {
        [1] => 2,
        [2 | 3] => 4,
        _ => return Err(Unread::Refused),
    };
    let len = start.number(LENGTH_AT, size, ByteOrder::Little)?;
    if len > LONGEST {
        return Err(Unread::Refused);
    }
    let dictionary = Literal::parse(start.bytes(LENGTH_AT + size, len as usize)?);
    dictionary.and_then(|dictionary| body(&dictionary)).ok_or(Unread::Refused)
}

fn body(dictionary: &Literal<'_>) -> Option<Verdict> {
    // The axes longer than one, of which the last varies fastest.
    let mut axes = dictionary.get("shape")?.numbers()?;
    axes.retain(|&axis| axis != 1);
    if *dictionary.get("fortran_order")? == Literal::Name(b"True") {
        axes.reverse();
    }
    let count = product(&axes).filter(|&count| count > 1)?;
    let (descr, mut element) = (dictionary.get("descr")?, Element::default());
    element.append(descr)?;
    let layout = match descr {
        Literal::Text([_, b'b' | b'S' | b'U' | b'V', ..]) => None,
        Literal::Text(_) => element.array(&axes, count),
        _ => element.record(),
    }?;
    let size: usize = element.samples.iter().map(|sample| sample.bytes()).sum();
    Some(Verdict::Body { layout, len: Some(count.checked_mul(size as u64)?) })
}

fn product(axes: &[u64]) -> Option<u64> {
    axes.iter().copied().try_fold(1, u64::checked_mul)
}

/// The numbers that make up one element of the array.
#[derive(Debug, Default)]
struct Element {
    samples: Vec<Sample>,
    /// `None` while all are single bytes or padding.
    order: Option<ByteOrder>,
}

impl Element {
    /// Appends a type's name, or a list of fields, each a name, a type and perhaps a shape.
    fn append(&mut self, descr: &Literal<'_>) -> Option<()> {
        match descr {
            Literal::Text(name) => self.append_named(name),
            _ => descr.items()?.iter().try_for_each(|field| {
                let (first, parts) = (self.samples.len(), field.items()?);
                self.append(parts.get(1)?)?;
                let count = parts.get(2).map_or(Some(1), |shape| product(&shape.numbers()?))?;
                let once = self.samples.split_off(first);
                self.repeat(&once, count)
            }),
        }
    }

    fn append_named(&mut self, name: &[u8]) -> Option<()> {
        let [order, kind, size @ ..] = name else { return None };
        let order = match order {
            b'<' | b'=' => Some(ByteOrder::Little),
            b'>' => Some(ByteOrder::Big),
            b'|' => None,
            _ => return None,
        };
        if order.is_some_and(|order| *self.order.get_or_insert(order) != order) {
            return None;
        }
        // Dates and durations are counts of the unit in the brackets that follow.
        let size = Literal::parse(size)?.number()?;
        let (sample, count) = match (kind, size) {
            (b'u' | b'b', 1) => (Sample::U8, 1),
            (b'i', 1) => (Sample::I8, 1),
            (b'u', 2) => (Sample::U16, 1),
            (b'i', 2) => (Sample::I16, 1),
            (b'u', 4) => (Sample::U32, 1),
            (b'i', 4) => (Sample::I32, 1),
            (b'u', 8) => (Sample::U64, 1),
            (b'i' | b'M' | b'm', 8) => (Sample::I64, 1),
            (b'f', 2) => (Sample::F16, 1),
            (b'f', 4) => (Sample::F32, 1),
            (b'f', 8) => (Sample::F64, 1),
            (b'c', 8) => (Sample::F32, 2),
            (b'c', 16) => (Sample::F64, 2),
            (b'S', _) => (Sample::U8, size),
            (b'U', _) => (Sample::U32, size),
            (b'V', _) => return self.append_padding(size),
            _ => return None,
        };
        self.repeat(&[sample], count)
    }

    fn append_padding(&mut self, mut len: u64) -> Option<()> {
        for sample in [Sample::U64, Sample::U32, Sample::U16, Sample::U8] {
            self.repeat(&[sample], len / sample.bytes() as u64)?;
            len %= sample.bytes() as u64;
        }
        Some(())
    }

    /// Appends `samples` so many times, unless no layout could have them all.
    fn repeat(&mut self, samples: &[Sample], times: u64) -> Option<()> {
        let room = Channels::MAX.get() - self.samples.len();
        let count = times.checked_mul(samples.len() as u64).filter(|&it| it <= room as u64)?;
        self.samples.extend(samples.iter().cycle().take(count as usize));
        Some(())
    }

    fn order(&self) -> ByteOrder {
        self.order.unwrap_or(ByteOrder::Little)
    }

    fn record(&self) -> Option<Layout> {
        let &first = self.samples.first()?;
        if self.samples.iter().all(|&sample| sample == first) {
            frames(first, self.order(), self.samples.len() as u64)
        } else {
            Some(Layout::Records(self.order(), Fields::new(&self.samples).ok()?))
        }
    }

    /// The likeliest reading of `count` numbers, which have two parts if they are complex.
    fn array(&self, axes: &[u64], count: u64) -> Option<Layout> {
        let (sample, order, parts) = (self.samples[0], self.order(), self.samples.len() as u64);
        let image = match (sample, axes) {
            (Sample::U8, &[.., _, width @ (STACKED_IMAGE_FROM..), channels @ (3 | 4)]) => {
                Some((width, channels))
            }
            (
                Sample::U8 | Sample::U16,
                &[.., _, width @ (IMAGE_FROM..)] | &[.., _, _, width @ (STACKED_IMAGE_FROM..)],
            ) => Some((width, 1)),
            _ => None,
        };
        let &columns = axes.last()?;
        let rows = count / columns;
        image
            .and_then(|(width, channels)| Pixels { sample, order, channels, width, rows }.layout())
            .or_else(|| {
                frames(sample, order, columns.checked_mul(parts)?)
                    .filter(|_| rows >= CHANNELS_FROM_ROWS)
            })
            .or_else(|| frames(sample, order, parts))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::headers::recognizer::tests::{announced, body};
    use alloc::format;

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
            ("'|u1'", "False", "(480, 640, 3)", "rgb8:640", 921_600),
            ("'|u1'", "False", "(9, 480, 640, 4, 1)", "rgba8:640", 11_059_200),
            ("'|u1'", "False", "(480, 3)", "u8x3", 1440),
            ("'|u1'", "False", "(500, 28, 28)", "gray8:28", 392_000),
            ("[('a', '<f4'), ('b', '<f4', (2,))]", "False", "(9,)", "f32x3", 108),
            ("[('t', '>M8[s]'), (('A', 'a'), '|b1')]", "False", "(9,)", "recordsbe:i64,u8", 81),
            (
                "[('z', '<c8'), ('s', '|S2'), ('u', '<U1')]",
                "False",
                "(9,)",
                "records:f32,f32,u8,u8,u32",
                126,
            ),
            (
                "[('n', [('x', '|i1')], (2,)), ('', '|V6')]",
                "False",
                "(2, 5)",
                "records:i8,i8,u32,u16",
                80,
            ),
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
            ("[('a', '<f4'), ('b', '>i4')]", "(9,)"),
            ("[('a', '<f4'), ('b', '<i4', (40,))]", "(9,)"),
            ("[('a', '<f4', (99999999999, 99999999999))]", "(9,)"),
            ("[('a', '|V99999999999999')]", "(9,)"),
            ("[]", "(9,)"),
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
