//! `gray`: images of 8 or 16 bits, predicted by least squares and coded with a prior on values.
//!
//! A row is coded in *strips* of 32 columns. A strip either repeats the one above, or each of its
//! pixels is predicted from a [`window`] on the history and coded as a [`residual`]. Where the image
//! uses few of the possible [`values`], all this happens on their ranks. No pixels are kept outside
//! the history, so neither a new table of values nor another model's span leaves rows to mend.
//!
//! `docs/format/gray.md` defines the wire.

mod best;
mod census;
mod errors;
mod fit;
mod normal;
mod pixels;
mod raster;
mod residual;
mod scan;
mod strength;
mod values;
mod window;

use super::{Effort, Geometry, Model, Row};
use scan::Scan;

pub(super) const ROWS: &[Row] = &[
    Row::of::<Scan<normal::Normal>>(15, Model::Gray, Effort::Normal, Geometry::Carried),
    Row::of::<Scan<best::Best>>(16, Model::Gray, Effort::Best, Geometry::Carried),
];
