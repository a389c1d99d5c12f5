//! Models of bit strings. They are small enough to live in the reserve of any memory class, so
//! their footprints are zero.

mod forward;
mod ladder;
mod mapping;
mod qcoder;
pub(crate) mod runs;
mod stored;
mod walk;

pub(crate) use ladder::Rung;
pub(crate) use walk::word_at;

use super::{Effort, Geometry, Model, Row};

pub(super) const ROWS: &[Row] = &[
    Row::of::<stored::Stored>(0, Model::Stored, Effort::Normal, Geometry::None),
    Row::of::<qcoder::QCoder>(1, Model::QCoder, Effort::Normal, Geometry::None),
    Row::of::<forward::Bernoulli>(2, Model::Bernoulli, Effort::Normal, Geometry::None),
    Row::of::<runs::Runs>(3, Model::Runs, Effort::Normal, Geometry::None),
    Row::of::<forward::Repeat>(4, Model::Repeat, Effort::Normal, Geometry::None),
];
