//! The three models, which differ in the domain of their blocks.

use super::tile::Domain;

/// What tells the three models apart.
pub(super) trait Variant: Send + Sync + 'static {
    /// The domain of every block, or `None` if each block names its own.
    const DOMAIN: Option<Domain>;
}

pub(super) struct OfPixels;

impl Variant for OfPixels {
    const DOMAIN: Option<Domain> = Some(Domain::Pixel);
}

pub(super) struct OfErrors;

impl Variant for OfErrors {
    const DOMAIN: Option<Domain> = Some(Domain::Error);
}

pub(super) struct OfEither;

impl Variant for OfEither {
    const DOMAIN: Option<Domain> = None;
}
