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

use crate::format::Model;
use crate::model::{Definition, Geometry};

pub(super) const DEFINITIONS: &[Definition] =
    &[Definition::blocks::<coder::Numbers>(19, Model::Numbers, Geometry::Carried)];
