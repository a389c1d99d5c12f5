//! `gray`: images of 8 or 16 bits, predicted by least squares and coded with a prior on values.
//!
//! A row is coded in *strips* of 32 columns. A strip either repeats the one above, or each of its
//! pixels is predicted from a [`window`] on the history and coded as a residual. Where the image
//! uses few of the possible [`values`], all this happens on their ranks. No pixels are kept outside
//! the history, so neither a new table of values nor another model's span leaves rows to mend.
//!
//! `docs/format/gray.md` defines the wire.

mod best;
mod depth;
mod fit;
mod histogram;
mod normal;
mod pixels;
mod scan;
mod strength;
mod values;
mod window;

use self::scan::Gray;
use crate::format::{Effort, Format, Model};
use crate::model::{Arithmetic, Definition, Offered, SymbolModel};

const fn definition<M: SymbolModel>(number: u8) -> Definition {
    Definition::symbols::<M>(Model::Gray.name())
        .built_in(Model::Gray, number, Format::V1)
        .shaped(Offered::ByDefault)
        .arithmetic(Arithmetic::Floats)
}

pub(super) const DEFINITIONS: &[Definition] = &[
    definition::<Gray<normal::NormalGray>>(15).weight(128),
    definition::<Gray<best::BestGray>>(16).weight(512).effort(Effort::Best),
];
