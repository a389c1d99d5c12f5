//! What `Accept-Encoding` asks for (RFC 9110, 12.5.3).

use alloc::string::String;

use http::HeaderMap;
use http::header::ACCEPT_ENCODING;

use super::headers::{CODING, IDENTITY, is, members};

const ANY: &str = "*";

/// A quality value (12.4.2), in thousandths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Quality(u16);

impl Quality {
    const REFUSED: Self = Self(0);
    const FULL: Self = Self(1000);

    fn parse(text: &[u8]) -> Option<Self> {
        let (whole, decimals) = match text {
            [whole] => (whole, &[][..]),
            [whole, b'.', decimals @ ..] if decimals.len() <= 3 => (whole, decimals),
            _ => return None,
        };
        let mut digits = [whole].into_iter().chain(decimals).chain(b"000").take(4);
        let value = digits.try_fold(0, |value, digit| {
            digit.is_ascii_digit().then(|| 10 * value + u16::from(digit - b'0'))
        });
        value.map(Self).filter(|&quality| quality <= Self::FULL)
    }
}

/// The quality of the member called `name`. One that cannot be read refuses.
fn quality(headers: &HeaderMap, name: &str) -> Option<Quality> {
    let qualities = members(headers, ACCEPT_ENCODING).filter_map(|member| {
        let mut parts = member.split(|&byte| byte == b';').map(<[u8]>::trim_ascii);
        parts.next().filter(|coding| is(coding, name))?;
        Some(match parts.next() {
            None => Quality::FULL,
            Some([b'q' | b'Q', b'=', value @ ..]) => {
                Quality::parse(value).unwrap_or(Quality::REFUSED)
            }
            Some(_) => Quality::REFUSED,
        })
    });
    qualities.min()
}

pub(super) fn names(headers: &HeaderMap, coding: &str) -> bool {
    quality(headers, coding).is_some()
}

/// Whether this coding is acceptable, and ranks no lower than the plain body or any of `rivals`.
///
/// Many clients send `*` that cannot decode everything, so it counts for this coding only where the
/// plain body is refused.
pub(super) fn prefers_switchback(headers: &HeaderMap, rivals: &[String]) -> bool {
    let of = |coding| quality(headers, coding).or(quality(headers, ANY));
    let ours = match of(IDENTITY) {
        Some(Quality::REFUSED) => of(CODING),
        _ => quality(headers, CODING),
    };
    ours > Some(Quality::REFUSED)
        && rivals.iter().map(String::as_str).chain([IDENTITY]).all(|rival| of(rival) <= ours)
}
