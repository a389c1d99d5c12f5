//! `mixture-pixel`, `mixture-error` and `mixture`: the block coders of Masmoudi et al.
//!
//! An 8-bit image is coded in blocks of 16 by 16. Each block starts from a mixture of the
//! histograms of three earlier blocks, with weights that the encoder fits and sends, and adapts from
//! there.

mod fit;
mod recipe;
mod stripes;
mod tile;

use super::{Effort, Geometry, Model, Row};
use stripes::Stripes;
use tile::Domain;

pub(super) const ROWS: &[Row] = &[
    Row::of::<Stripes<Pixels>>(12, Model::MixturePixel, Effort::Normal, Geometry::Carried),
    Row::of::<Stripes<Errors>>(13, Model::MixtureError, Effort::Normal, Geometry::Carried),
    Row::of::<Stripes<Either>>(14, Model::Mixture, Effort::Normal, Geometry::Carried),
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
