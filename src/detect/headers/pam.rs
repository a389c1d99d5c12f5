//! The headers of PAM images: lines of a key and a value.

use super::gathered::{Start, Unread};
use super::literal::Literal;
use super::netpbm::sample_up_to;
use super::verdict::{Pixels, Verdict};
use crate::format::ByteOrder;

const END: &[u8] = b"\nENDHDR\n";
const LONGEST: usize = 1024;

pub(super) fn read(Start(header): Start<'_>) -> Result<Verdict, Unread> {
    // No fewer bytes than these can complete the last line.
    let begun = (0..=END.len()).rfind(|&len| header.ends_with(&END[..len])).unwrap_or(0);
    match END.len() - begun {
        0 => body(header).ok_or(Unread::Refused),
        missing if header.len() < LONGEST => Err(Unread::Needs(header.len() + missing)),
        _ => Err(Unread::Refused),
    }
}

fn body(header: &[u8]) -> Option<Verdict> {
    let value = |key: &[u8]| {
        let mut lines = header.split(|&byte| byte == b'\n');
        Literal::parse(lines.find_map(|line| line.trim_ascii().strip_prefix(key))?)?.number()
    };
    let (width, rows, channels) = (value(b"WIDTH")?, value(b"HEIGHT")?, value(b"DEPTH")?);
    let sample = sample_up_to(value(b"MAXVAL")?)?;
    Pixels { sample, order: ByteOrder::Big, channels, width, rows }.body()
}

#[cfg(test)]
mod tests {
    use crate::detect::headers::recognizer::tests::{announced, body};
    use alloc::format;

    #[test]
    fn depth_and_greatest_value_give_the_layout() {
        let read = |depth: u32, greatest: u32| {
            let lines =
                format!("# WIDTH 9\nHEIGHT 3\n WIDTH\t17\nDEPTH {depth}\nMAXVAL {greatest}");
            announced(format!("P7\n{lines}\nTUPLTYPE X\nENDHDR\n").as_bytes())
        };
        assert_eq!(read(1, 255), body("gray8:17", 51));
        assert_eq!(read(1, 4095), body("gray16be:17", 102));
        assert_eq!(read(2, 255), body("u8x2", 102));
        assert_eq!(read(4, 255), body("rgba8:17", 204));
        assert_eq!([read(0, 255), read(1, 0), read(999, 255)], [None; 3]);
        assert_eq!(announced(&b"P7\n".repeat(999)), None);
    }
}
