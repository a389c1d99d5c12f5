//! What the parsers of headers have in common.

use crate::format::Layout;

/// What the bytes so far amount to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// They may be the start of a header.
    More,
    /// They are no header, or one that announces nothing useful.
    No,
    /// They are a whole header. `len` bytes of `layout` follow, or if that is `None`, the rest of
    /// the stream.
    Body { layout: Layout, len: Option<u64> },
}

/// `number` with the ASCII `digit` appended. It saturates, at a size that no body has.
pub(super) fn append_digit(number: u64, digit: u8) -> u64 {
    number.saturating_mul(10).saturating_add(u64::from(digit - b'0'))
}
