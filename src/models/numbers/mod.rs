//! `numbers`: samples, records and pixels at the fast efforts, by linear prediction and Rice codes.
//!
//! `docs/format/numbers.md` defines the payload. Only the encoder analyses anything.

mod advice;
mod bits;
mod channel;
mod coder;
mod column;
mod dense;
mod filter;
mod frames;
mod groups;
mod image;
mod map;
mod packed;
mod patches;
mod predictor;
mod reading;
mod segments;
mod steps;
mod survey;
mod transform;
mod words;
mod writing;

use self::coder::Numbers;
use crate::format::{Format, Model};
use crate::model::{Arithmetic, Definition, Geometry, Pricing};

pub(super) const DEFINITIONS: &[Definition] =
    &[Definition::blocks::<Numbers>(Model::Numbers.name())
        .built_in(Model::Numbers, 19, Format::V2)
        .geometry(Geometry::Carried)
        .arithmetic(Arithmetic::NormalFloats)
        .priced(Pricing::Direct(Numbers::price))];
