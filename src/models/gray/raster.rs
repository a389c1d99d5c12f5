//! How pixels lie in bytes, and where in the image the next one is.

use crate::format::{ByteOrder, Layout};
use crate::model::History;

/// The columns of a strip. The last strip of a row may have fewer.
pub(super) const STRIP: usize = 32;

/// The bytes of a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Depth {
    One,
    Two(ByteOrder),
}

impl Depth {
    #[inline(always)]
    pub fn bytes(self) -> usize {
        if self == Self::One { 1 } else { 2 }
    }

    /// How many values a pixel can have.
    pub fn values(self) -> usize {
        1 << (8 * self.bytes())
    }

    /// The pixel that `bytes` start with.
    #[inline(always)]
    pub fn read(self, bytes: &[u8]) -> u16 {
        match self {
            Self::One => bytes[0].into(),
            Self::Two(ByteOrder::Little) => u16::from_le_bytes([bytes[0], bytes[1]]),
            Self::Two(ByteOrder::Big) => u16::from_be_bytes([bytes[0], bytes[1]]),
        }
    }

    /// Reads as many whole pixels as there are and as fit.
    #[inline(always)]
    pub fn read_all(self, bytes: &[u8], values: &mut [u16]) {
        let pairs = values.iter_mut().zip(bytes.as_chunks().0);
        match self {
            Self::Two(ByteOrder::Little) => pairs.for_each(|(to, &b)| *to = u16::from_le_bytes(b)),
            Self::Two(ByteOrder::Big) => pairs.for_each(|(to, &b)| *to = u16::from_be_bytes(b)),
            Self::One => values.iter_mut().zip(bytes).for_each(|(to, &b)| *to = b.into()),
        }
    }

    /// The same for a run of any length, whose loops are too long to have a copy in each caller.
    #[inline(never)]
    pub fn read_run(self, bytes: &[u8], values: &mut [u16]) {
        self.read_all(bytes, values);
    }

    /// Pushes at most a strip of pixels.
    #[inline(never)]
    pub fn push_all(self, values: &[u16], history: &mut History) {
        let mut bytes = [0; 2 * STRIP];
        let pairs = bytes.as_chunks_mut().0.iter_mut().zip(values);
        match self {
            Self::Two(ByteOrder::Little) => pairs.for_each(|(to, v)| *to = v.to_le_bytes()),
            Self::Two(ByteOrder::Big) => pairs.for_each(|(to, v)| *to = v.to_be_bytes()),
            Self::One => bytes.iter_mut().zip(values).for_each(|(to, &v)| *to = v as u8),
        }
        history.extend(&bytes[..values.len() * self.bytes()]);
    }
}

/// The geometry of an image, and the place of its next pixel.
#[derive(Clone, Copy, Debug)]
pub(super) struct Raster {
    pub depth: Depth,
    pub width: usize,
    pub x: usize,
    /// How many rows this model has ended.
    pub y: u64,
    /// How many bytes of the pixel the history already has.
    pub cut: usize,
}

impl Raster {
    pub fn of(layout: Layout) -> Option<Self> {
        let (depth, width) = match layout {
            Layout::Gray8(width) => (Depth::One, width),
            Layout::Gray16(order, width) => (Depth::Two(order), width),
            _ => return None,
        };
        Some(Self { depth, width: width.get(), x: 0, y: 0, cut: 0 })
    }

    pub fn strips(&self) -> usize {
        self.width.div_ceil(STRIP)
    }

    /// The number of the pixel's strip.
    #[inline(always)]
    pub fn strip(&self) -> usize {
        self.x / STRIP
    }

    /// The pixel's column within its strip.
    #[inline(always)]
    pub fn column(&self) -> usize {
        self.x % STRIP
    }

    /// How many columns lie between the start of the strip and the end of the row.
    #[inline(always)]
    pub fn room(&self) -> usize {
        self.width - self.strip() * STRIP
    }

    #[inline(always)]
    pub fn strip_len(&self) -> usize {
        self.room().min(STRIP)
    }

    /// Where the history has the start of the strip, `up` rows above.
    #[inline(always)]
    pub fn position(&self, history: &History, up: usize) -> u64 {
        let back = (up * self.width + self.column()) * self.depth.bytes() + self.cut;
        history.end().wrapping_sub(back as u64)
    }

    /// Moves on by `pixels`, at most to the end of the row.
    #[inline(always)]
    pub fn advance(&mut self, pixels: usize) {
        self.x += pixels;
        if self.x == self.width {
            (self.x, self.y) = (0, self.y + 1);
        }
    }
}
