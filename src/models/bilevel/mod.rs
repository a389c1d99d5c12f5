//! Models of bilevel images: rows of one-bit pixels, most significant bit first, black as one.
//!
//! The bits that pad a row to whole bytes are coded as pixels, so any bytes round-trip. A model
//! remembers the rows above from its own spans alone, in memory that follows the width.

mod blank;
mod counts;
mod reading;
mod rows;
mod summed;
mod templates;
mod weights;

use self::summed::Summed;
use self::templates::{BestTemplates, NormalTemplates};
use crate::format::{Effort, Format, Model};
use crate::model::{Alignment, Definition, Offered, SymbolModel};

const fn definition<M: SymbolModel>(model: Model, number: u8, offered: Offered) -> Definition {
    Definition::symbols::<M>(model.name()).built_in(model, number, Format::V1).shaped(offered)
}

const fn published<M: SymbolModel>(model: Model, number: u8) -> Definition {
    definition::<M>(model, number, Offered::WhenNamed)
        .weight(128)
        .alignment(|_| Alignment::Prefers(1))
}

pub(super) const DEFINITIONS: &[Definition] = &[
    published::<counts::Counts>(Model::Counts, 8),
    published::<counts::Neighbors>(Model::Neighbors, 9),
    definition::<Summed<NormalTemplates, 3>>(Model::Bilevel, 10, Offered::ByDefault).weight(128),
    definition::<Summed<BestTemplates, 8>>(Model::Bilevel, 11, Offered::ByDefault)
        .weight(512)
        .effort(Effort::Best),
];
