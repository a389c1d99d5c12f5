//! How pixels lie in bytes.

use crate::format::{ByteOrder, Layout};
use crate::model::History;
use crate::model::image::raster::{Raster, STRIP};

/// The bytes of a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Depth {
    One,
    Two(ByteOrder),
}

impl Depth {
    /// The depth and the raster of a gray layout.
    pub fn of(layout: Layout) -> Option<(Self, Raster)> {
        let (depth, width) = match layout {
            Layout::Gray8(width) => (Self::One, width),
            Layout::Gray16(order, width) => (Self::Two(order), width),
            _ => return None,
        };
        Some((depth, Raster::new(depth.bytes(), width.get())))
    }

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
