//! The headers of FITS images, primary or in an extension: blocks of cards with a key and a value.

use alloc::format;

use super::gathered::{Start, Unread};
use super::verdict::{Pixels, Verdict, frames};
use crate::format::{ByteOrder, Sample};

const CARD: usize = 80;
const BLOCK: usize = 36 * CARD;
/// The bytes of a key, and of the `= ` after it.
const KEY: usize = 8;
const INDICATOR: usize = 2;
const MOST_AXES: i64 = 8;

pub(super) fn read(start: Start<'_>) -> Result<Verdict, Unread> {
    match start.bytes(0, KEY)? {
        b"SIMPLE  " => start.expect(KEY, b"= ")?,
        b"XTENSION" => start.expect(KEY, b"= 'IMAGE")?,
        _ => return Err(Unread::Refused),
    }
    let end = start.0.len().next_multiple_of(BLOCK);
    if !start.bytes(end - BLOCK, BLOCK)?.chunks(CARD).any(|card| card.starts_with(b"END     ")) {
        return Err(Unread::Needs(end + BLOCK));
    }
    // The keys that describe the array must come first.
    body(&start.0[..BLOCK]).ok_or(Unread::Refused)
}

fn body(cards: &[u8]) -> Option<Verdict> {
    let value = |key: &str| {
        let card = cards.chunks(CARD).find(|card| card[..KEY].trim_ascii() == key.as_bytes())?;
        let value = card[KEY + INDICATOR..].split(|&byte| byte == b'/').next()?;
        core::str::from_utf8(value.trim_ascii()).ok()?.parse::<i64>().ok()
    };
    let sample = match value("BITPIX")? {
        8 => Sample::U8,
        16 => Sample::I16,
        32 => Sample::I32,
        64 => Sample::I64,
        -32 => Sample::F32,
        -64 => Sample::F64,
        _ => return None,
    };
    let count = value("NAXIS").filter(|&count| count <= MOST_AXES)?;
    let mut axes = (1..=count).map(|axis| u64::try_from(value(&format!("NAXIS{axis}"))?).ok());
    let width = axes.next()??;
    let rows = axes.try_fold(1, |rows: u64, axis| rows.checked_mul(axis?))?;
    let pixels = Pixels { sample, order: ByteOrder::Big, channels: 1, width, rows };
    if rows > 1 {
        return pixels.body();
    }
    Some(Verdict::Body { layout: frames(sample, ByteOrder::Big, 1)?, len: Some(pixels.len()?) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::headers::recognizer::tests::{announced, body};
    use alloc::{string::String, vec::Vec};

    fn header(first: &str, bits: i32, axes: &[i64], comments: usize) -> Vec<u8> {
        let card = |key: &str, value: i64| format!("{key:8}= {value:20} / a/b");
        let cards = [first.into(), card("BITPIX", bits.into()), card("NAXIS", axes.len() as i64)];
        let axes = (1..).zip(axes).map(|(axis, &len)| card(&format!("NAXIS{axis}"), len));
        let rest = core::iter::repeat_n("ENDING  = 1", comments).chain(["END"]).map(String::from);
        let cards = cards.into_iter().chain(axes).chain(rest);
        let mut bytes: Vec<u8> =
            cards.flat_map(|card| format!("{card:CARD$}").into_bytes()).collect();
        bytes.resize(bytes.len().next_multiple_of(BLOCK), b' ');
        bytes
    }

    #[test]
    fn images_cubes_and_spectra_give_their_layout() {
        let (primary, extension) = ("SIMPLE  = T", "XTENSION= 'IMAGE   '");
        assert_eq!(announced(&header(primary, 16, &[17, 3], 0)), body("gray16be:17", 102));
        assert_eq!(announced(&header(extension, 8, &[17, 3, 2], 99)), body("gray8:17", 102));
        assert_eq!(announced(&header(primary, -32, &[17, 3], 30)), body("f32bex1", 204));
        assert_eq!(announced(&header(primary, 16, &[17], 31)), body("i16bex1", 34));
    }

    #[test]
    fn what_has_no_array_is_refused() {
        for header in [
            header("SIMPLE  = T", 8, &[], 0),
            header("SIMPLE  = T", 12, &[4, 4], 0),
            header("SIMPLE  = T", 8, &[4, -4], 0),
            header("SIMPLE  = T", 8, &[4, i64::MAX, 4], 0),
            header("SIMPLE  = T", 8, &[4, 4], 900),
            header("XTENSION= 'BINTABLE'", 8, &[4, 4], 0),
        ] {
            assert_eq!(announced(&header), None);
        }
    }
}
