//! The two mixtures that keep to one domain.

use super::stripes::Stripes;
use super::tile::Domain;
use crate::model::{ModelVariant, Setup, SymbolModel};

pub(super) struct OfPixels;

impl ModelVariant for OfPixels {
    type Model = Stripes;

    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        Stripes::footprint(setup)
    }

    fn build(setup: &Setup<'_>) -> Stripes {
        Stripes::in_domain(setup, Some(Domain::Pixel))
    }
}

pub(super) struct OfErrors;

impl ModelVariant for OfErrors {
    type Model = Stripes;

    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        Stripes::footprint(setup)
    }

    fn build(setup: &Setup<'_>) -> Stripes {
        Stripes::in_domain(setup, Some(Domain::Error))
    }
}
