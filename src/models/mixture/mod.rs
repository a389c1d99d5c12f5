//! `mixture-pixel`, `mixture-error` and `mixture`: the block coders of Masmoudi et al.
//!
//! An 8-bit image is coded in blocks of 16 by 16. Each block starts from a mixture of the
//! histograms of three earlier blocks, with weights that the encoder fits and sends, and adapts from
//! there.

mod fit;
mod recipe;
mod stripes;
mod tile;
mod variant;

use self::stripes::Stripes;
use self::variant::{OfErrors, OfPixels};
use crate::format::{Format, Model};
use crate::model::{Definition, Offered};

const fn definition(model: Model, number: u8) -> Definition {
    Definition::symbols::<Stripes>(model.name())
        .built_in(model, number, Format::V1)
        .weight(128)
        .shaped(Offered::WhenNamed)
        .alignment(stripes::alignment)
}

pub(super) const DEFINITIONS: &[Definition] = &[
    definition(Model::MixturePixel, 12).variant::<OfPixels>(),
    definition(Model::MixtureError, 13).variant::<OfErrors>(),
    definition(Model::Mixture, 14),
];
