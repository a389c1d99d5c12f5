//! The geometry that a switch carries.

use super::layout::{Channels, Layout};
use super::sample::{ByteOrder, Sample};

/// A layout, and where its frames or rows lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub layout: Layout,
    /// A position at which a frame or row starts, modulo the period.
    pub origin: u64,
}

/// The shape of a model that has no geometry.
pub(crate) const SHAPELESS: Shape = Shape { layout: Layout::Bytes, origin: 0 };

impl Shape {
    /// The shape with a frame or row starting at `position`.
    pub fn starting_at(layout: Layout, position: u64) -> Self {
        Self { layout, origin: position % layout.period() as u64 }
    }

    /// Colour pixels as frames of samples, for where no model takes them as an image.
    pub fn as_samples(self) -> Option<Self> {
        let channels = match self.layout {
            Layout::Rgb8(_) => 3,
            Layout::Rgba8(_) => 4,
            _ => return None,
        };
        let layout = Layout::Samples(Sample::U8, ByteOrder::Little, Channels::new(channels).ok()?);
        Some(Self::starting_at(layout, self.origin))
    }

    /// How far into a frame or row `position` is.
    pub fn phase(self, position: u64) -> usize {
        let period = self.layout.period() as u64;
        ((position % period + period - self.origin) % period) as usize
    }
}
