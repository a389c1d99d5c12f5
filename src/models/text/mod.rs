//! `text`: any bytes, predicted from their contexts and from matches.
//!
//! Where a match's guess has been reliable, a byte is first tried as one flag ([`gate`]). Any other
//! byte is two nibbles. A nibble's fifteen binary decisions are the lanes of one vector
//! ([`nibble`]): each context has a slot of fifteen logits ([`slots`]), and one multiplication
//! weighs them all ([`weights`], [`mixing`]). The two efforts share this body and differ in their
//! [`recipe`]. `docs/format/text.md` is the specification.

mod cursor;
mod estimate;
mod gate;
mod matcher;
mod mixing;
mod model;
mod nibble;
mod primed;
mod recipe;
mod records;
mod sizes;
mod slots;
mod state;
mod step;
mod streak;
mod table;
#[cfg(test)]
mod tests;
mod weights;

use self::estimate::TextEstimator;
use self::recipe::{Best, Normal};
use self::state::Text;
use crate::format::{Effort, Model};
use crate::model::Definition;

pub(crate) use self::primed::MAX_PRIMER;

pub(super) const DEFINITIONS: &[Definition] = &[
    Definition::estimated::<Text<Normal>>(
        5,
        Model::Text,
        Effort::Normal,
        TextEstimator::TERMS,
        TextEstimator::build,
    ),
    Definition::estimated::<Text<Best>>(
        6,
        Model::Text,
        Effort::Best,
        TextEstimator::TERMS,
        TextEstimator::build,
    ),
];
