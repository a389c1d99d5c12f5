//! Models of bilevel images: rows of one-bit pixels, most significant bit first, black as one.
//!
//! The bits that pad a row to whole bytes are coded as pixels, so any bytes round-trip. A model
//! remembers the rows above from its own spans alone, in memory that follows the width.

mod blank;
mod counts;
mod odds;
mod reading;
mod rows;
mod summed;
mod templates;
mod weights;

use super::{Effort, Geometry, Model, Row};
use summed::Summed;

pub(super) const ROWS: &[Row] = &[
    Row::of::<counts::Counts>(8, Model::Counts, Effort::Normal, Geometry::Carried),
    Row::of::<counts::Neighbors>(9, Model::Neighbors, Effort::Normal, Geometry::Carried),
    Row::of::<Summed<templates::Normal, 3>>(10, Model::Bilevel, Effort::Normal, Geometry::Carried),
    Row::of::<Summed<templates::Best, 8>>(11, Model::Bilevel, Effort::Best, Geometry::Carried),
];
