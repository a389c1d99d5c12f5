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
use crate::format::{Effort, Model};
use crate::model::{Definition, Offered};

pub(super) const DEFINITIONS: &[Definition] = &[
    Definition::shaped::<Stripes>(12, Model::MixturePixel, Effort::Normal, Offered::WhenNamed)
        .variant::<OfPixels>(),
    Definition::shaped::<Stripes>(13, Model::MixtureError, Effort::Normal, Offered::WhenNamed)
        .variant::<OfErrors>(),
    Definition::shaped::<Stripes>(14, Model::Mixture, Effort::Normal, Offered::WhenNamed),
];
