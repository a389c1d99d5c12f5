//! What the parsers of headers have in common.

use crate::format::{ByteOrder, Channels, Layout, Sample, Width};

/// A tool that writes to a pipe cannot go back to fill in the length. It leaves 0, or a figure near
/// 2^31 or 2^32.
pub(super) const UNKNOWN_FROM: u64 = 0x7e00_0000;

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

/// The unsigned number that `bytes`, at most eight, stand for.
pub(super) fn number(bytes: &[u8], order: ByteOrder) -> u64 {
    let append = |number: u64, &byte| number << 8 | u64::from(byte);
    match order {
        ByteOrder::Little => bytes.iter().rfold(0, append),
        ByteOrder::Big => bytes.iter().fold(0, append),
    }
}

/// Frames of so many `channels`. Single bytes have no order, so they all get the same layout.
pub(super) fn frames(sample: Sample, order: ByteOrder, channels: u64) -> Option<Layout> {
    let order = if sample.bytes() == 1 { ByteOrder::Little } else { order };
    Some(Layout::Samples(sample, order, Channels::new(channels).ok()?))
}

/// The pixels of an image.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pixels {
    pub sample: Sample,
    pub order: ByteOrder,
    pub channels: u64,
    pub width: u64,
    /// Those of all planes or pages.
    pub rows: u64,
}

impl Pixels {
    /// The layout of an image if there is one for such pixels, and else that of frames.
    pub fn layout(self) -> Option<Layout> {
        let width = Width::new(self.width).ok()?;
        Some(match (self.sample, self.channels) {
            (Sample::U8, 1) => Layout::Gray8(width),
            (Sample::U8, 3) => Layout::Rgb8(width),
            (Sample::U8, 4) => Layout::Rgba8(width),
            (Sample::U16 | Sample::I16, 1) => Layout::Gray16(self.order, width),
            _ => frames(self.sample, self.order, self.channels)?,
        })
    }

    /// Their bytes, unless there are none.
    pub fn len(self) -> Option<u64> {
        let factors = [self.channels, self.width, self.rows];
        let len = factors.into_iter().try_fold(self.sample.bytes() as u64, u64::checked_mul)?;
        (len > 0).then_some(len)
    }

    pub fn body(self) -> Option<Verdict> {
        Some(Verdict::Body { layout: self.layout()?, len: Some(self.len()?) })
    }
}
