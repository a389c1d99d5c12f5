//! Models of bit strings. They are small enough to live in the reserve of any memory class, so
//! their footprints are zero.

mod bit_prices;
mod forward;
mod ladder;
mod mapping;
mod matcher;
mod qcoder;
mod run_prices;
pub(crate) mod runs;
mod stored;
mod walk;

pub(crate) use bit_prices::{BitPricer, Terms};
pub(crate) use ladder::ProbabilityLevel;
pub(crate) use matcher::Match;

use crate::format::{Effort, Model};
use crate::model::{Definition, Geometry};

pub(super) const DEFINITIONS: &[Definition] = &[
    Definition::of::<stored::Stored>(0, Model::Stored, Effort::Normal, Geometry::None),
    Definition::of::<qcoder::QCoder>(1, Model::QCoder, Effort::Normal, Geometry::None),
    Definition::of::<forward::Bernoulli>(2, Model::Bernoulli, Effort::Normal, Geometry::None),
    Definition::of::<runs::Runs>(3, Model::Runs, Effort::Normal, Geometry::None),
    Definition::of::<forward::Repeat>(4, Model::Repeat, Effort::Normal, Geometry::None),
];
