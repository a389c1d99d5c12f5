//! `mixture-pixel`, `mixture-error` and `mixture`: the block coders of Masmoudi et al.
//!
//! An 8-bit image is coded in blocks of 16 by 16. Each block starts from a mixture of the
//! histograms of three earlier blocks, with weights that the encoder fits and sends, and adapts from
//! there.

mod fit;
mod recipe;
mod stripes;
mod tile;

use self::stripes::Stripes;
use self::tile::Domain;
use crate::format::{Effort, Model};
use crate::model::{Definition, Geometry};

pub(super) const DEFINITIONS: &[Definition] = &[
    Definition::of::<Stripes<Pixels>>(12, Model::MixturePixel, Effort::Normal, Geometry::Carried),
    Definition::of::<Stripes<Errors>>(13, Model::MixtureError, Effort::Normal, Geometry::Carried),
    Definition::of::<Stripes<Either>>(14, Model::Mixture, Effort::Normal, Geometry::Carried),
];

/// What tells the three models apart.
trait Variant: Send + Sync + 'static {
    /// The domain of every block, or `None` if each block names its own.
    const DOMAIN: Option<Domain>;
}

struct Pixels;

impl Variant for Pixels {
    const DOMAIN: Option<Domain> = Some(Domain::Pixel);
}

struct Errors;

impl Variant for Errors {
    const DOMAIN: Option<Domain> = Some(Domain::Error);
}

struct Either;

impl Variant for Either {
    const DOMAIN: Option<Domain> = None;
}
