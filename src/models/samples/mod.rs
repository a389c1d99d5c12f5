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
use crate::format::{Effort, Format, Model};
use crate::model::{Definition, ModelVariant, Offered, Setup};

pub(super) const DEFINITIONS: &[Definition] = &[
    Definition::shaped::<Samples>(7, Model::Samples, Effort::Normal, Offered::ByDefault),
    Definition::shaped::<Samples>(22, Model::Samples, Effort::Normal, Offered::ByDefault)
        .variant::<SecondVersion>()
        .since(Format::V2),
];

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
