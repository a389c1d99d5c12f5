//! Models of bit strings. They are small enough to live in the reserve of any memory class, so
//! their footprints are zero.

mod qcoder;
mod stored;

use super::{Effort, Geometry, Model, Row};

pub(super) const ROWS: &[Row] = &[
    Row::of::<stored::Stored>(0, Model::Stored, Effort::Normal, Geometry::None),
    Row::of::<qcoder::QCoder>(1, Model::QCoder, Effort::Normal, Geometry::None),
];
