//! How much memory each part gets.

use super::copies::Positions;
use super::fit::{NarrowFit, WideFit};
use super::flags::FlagWeights;
use super::followers::Followers;
use super::mode::ColorEffort;
use super::symbols::Symbols;
use crate::format::Layout;
use crate::model::Setup;
use crate::model::image::errors::Errors;
use crate::model::image::raster::Raster;
use crate::model::mixer::Mixer;

/// The footprint of the model's own fields, and of those of each plane.
pub(super) const OWN_BYTES: usize = 10 << 10;
pub(super) const PLANE_BYTES: usize = 1 << 10;

/// The hashed tables grow together, by so many slots of each for a *unit*.
const DISTRIBUTIONS: usize = 16;
const FOLLOWERS: usize = 32;
const WEIGHTS: usize = 16;
const POSITIONS: usize = 4;
const ANCHORS: usize = 4;
const UNIT_BYTES: usize = DISTRIBUTIONS * Mixer::SLOT_BYTES
    + FOLLOWERS * Followers::SLOT_BYTES
    + WEIGHTS * FlagWeights::SLOT_BYTES
    + (POSITIONS + ANCHORS) * Positions::SLOT_BYTES;
/// With fewer units than this the model is not worth running.
const LEAST_UNITS: usize = 32;

#[derive(Clone, Copy, Debug)]
pub(super) struct ColorDimensions {
    pub strength: ColorEffort,
    /// At the image's first pixel. It has a plane for each byte of a pixel.
    pub raster: Raster,
    /// The footprint without the hashed tables.
    base: usize,
    units: usize,
}

impl ColorDimensions {
    /// The hashed tables take up to three quarters of what the rest leaves. A strip takes over 40
    /// times the bytes of its pixels, so the rows of any width that fits are within the history.
    pub fn of(setup: &Setup<'_>, strength: ColorEffort) -> Option<Self> {
        let raster = match setup.layout {
            Layout::Rgb8(width) => Raster::new(3, width.get()),
            Layout::Rgba8(width) => Raster::new(4, width.get()),
            _ => return None,
        };
        let (fit, most_units) = match strength {
            ColorEffort::Normal => (NarrowFit::STRIP_BYTES, 1 << 11),
            ColorEffort::Best => (WideFit::STRIP_BYTES, 1 << 13),
        };
        let plane =
            PLANE_BYTES + Symbols::PLANE_BYTES + (fit + Errors::STRIP_BYTES) * raster.strips();
        let base = OWN_BYTES + raster.strips() + raster.size * plane;
        let spare = setup.memory.for_models().saturating_sub(base) / 4 * 3;
        Some(Self {
            strength,
            raster,
            base,
            units: (spare / UNIT_BYTES).clamp(LEAST_UNITS, most_units),
        })
    }

    pub fn footprint(&self) -> usize {
        self.base + self.hashed_bytes()
    }

    pub fn hashed_bytes(&self) -> usize {
        self.units * UNIT_BYTES
    }

    pub fn distributions(&self) -> usize {
        self.units * DISTRIBUTIONS
    }

    pub fn followers(&self) -> usize {
        self.units * FOLLOWERS
    }

    pub fn weights(&self) -> usize {
        self.units * WEIGHTS
    }

    pub fn positions(&self) -> usize {
        self.units * POSITIONS
    }

    pub fn anchors(&self) -> usize {
        self.units * ANCHORS
    }
}
