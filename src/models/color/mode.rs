//! The ways of coding a run of pixels.

use super::window::{Pixel, sample};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ColorEffort {
    /// Fits of 15 weights, two distributions for a photograph, and eight contexts for a guess.
    Normal,
    /// Fits of 31 weights, eight distributions throughout, and sixteen contexts for a guess.
    Best,
}

/// How a run is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RunMode {
    /// It equals the pixels above it.
    Above,
    /// It equals the pixels at the far match.
    Copied,
    /// Each pixel is guessed, and spelt out if all guesses fail.
    Guessed,
    /// Each pixel is spelt out.
    Predicted,
}

impl RunMode {
    /// In the order of their numbers on the wire.
    pub const ALL: [Self; 4] = [Self::Above, Self::Copied, Self::Guessed, Self::Predicted];
}

/// Which planes of a run's pixels are spelt out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PlaneExtent {
    /// Green, which red and blue equal. Any alpha is that of the pixel to the left.
    Green,
    /// Green, red and blue, with alpha likewise.
    Colors,
    WithAlpha,
}

impl PlaneExtent {
    /// All the planes of a pixel of `size` bytes.
    #[inline(always)]
    pub fn whole(size: usize) -> Self {
        if size == 4 { Self::WithAlpha } else { Self::Colors }
    }

    #[inline(always)]
    pub fn planes(self) -> usize {
        match self {
            Self::Green => 1,
            Self::Colors => 3,
            Self::WithAlpha => 4,
        }
    }

    /// The pixel whose spelt planes are those of `pixel`.
    #[inline(always)]
    pub fn complete(self, pixel: Pixel, west: Pixel) -> Pixel {
        const ALPHA: Pixel = 0xff << 24;
        match self {
            Self::Green => (Pixel::from(sample(pixel, 0)) * 0x01_0101) | west & ALPHA,
            Self::Colors => pixel & !ALPHA | west & ALPHA,
            Self::WithAlpha => pixel,
        }
    }
}
