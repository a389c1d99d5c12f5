//! `samples`: integers and floats in interleaved channels, or in the fields of records.
//!
//! A sample goes down a *lattice* to an integer, which is predicted and coded. The encoder chooses
//! each channel's lattice and predictor, and may change them at the start of each *stretch*; all
//! else adapts backward. A short span is planned together with the samples before it, so a live
//! feed gets the same choices as a file, and pays a small fraction of a bit while they hold.
//!
//! `docs/format/samples.md` defines the wire of the first version, and `docs/format/records.md`
//! what the second adds. Both run the same code.

mod channel;
mod coder;
mod corrections;
mod dimensions;
mod estimate;
mod fill;
mod fit;
mod forecast;
mod frame;
mod gaps;
mod keyed;
mod lattice;
mod output;
mod plan;
mod residual;
mod settings;
mod steps;
mod subnormal;
mod taps;
mod word;
mod work;

pub(crate) use estimate::{ColumnPlace, ColumnPricer, Excerpt, Float, price, word};
pub(crate) use frame::channel_count;

use self::coder::Samples;
use self::dimensions::{Dimensions, Version};
use crate::format::{Format, Model};
use crate::model::{Arithmetic, Definition, ModelVariant, Offered, Setup};

const fn definition(number: u8, since: Format) -> Definition {
    Definition::symbols::<Samples>(Model::Samples.name())
        .built_in(Model::Samples, number, since)
        .weight(64)
        .shaped(Offered::ByDefault)
        .arithmetic(Arithmetic::Floats)
}

pub(super) const DEFINITIONS: &[Definition] =
    &[definition(7, Format::V1), definition(22, Format::V2).variant::<SecondVersion>()];

struct SecondVersion;

impl ModelVariant for SecondVersion {
    type Model = Samples;

    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        Dimensions::new(setup, Version::Second).map(|dimensions| dimensions.footprint())
    }

    fn build(setup: &Setup<'_>) -> Samples {
        Samples::of_version(setup, Version::Second)
    }
}
