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
use crate::format::{Effort, Model};
use crate::model::{Definition, Offered};

pub(super) const DEFINITIONS: &[Definition] = &[
    Definition::shaped::<counts::Counts>(8, Model::Counts, Effort::Normal, Offered::WhenNamed),
    Definition::shaped::<counts::Neighbors>(
        9,
        Model::Neighbors,
        Effort::Normal,
        Offered::WhenNamed,
    ),
    Definition::shaped::<Summed<templates::NormalTemplates, 3>>(
        10,
        Model::Bilevel,
        Effort::Normal,
        Offered::ByDefault,
    ),
    Definition::shaped::<Summed<templates::BestTemplates, 8>>(
        11,
        Model::Bilevel,
        Effort::Best,
        Offered::ByDefault,
    ),
];
