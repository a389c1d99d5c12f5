//! `text`: any bytes, predicted from their contexts and from matches.
//!
//! Each format has a model of its own ([`v1`], [`v2`]), at two efforts. They share how a byte is
//! mixed: it is two nibbles, and a nibble's fifteen binary decisions are the lanes of one vector
//! ([`nibble`]). Each context has a slot of fifteen logits ([`slots`]), and one multiplication
//! weighs them all ([`weights`], [`mixing`]).

mod estimate;
mod index;
mod mixing;
mod nibble;
mod past;
mod primed;
mod records;
mod sizes;
mod slots;
mod structure;
mod table;
mod trust;
mod v1;
mod v2;
mod weights;

use self::estimate::TextEstimator;
use crate::format::{Effort, Format, Model};
use crate::model::{Definition, SymbolModel};

pub(crate) use self::primed::MAX_PRIMER;

const fn definition<M: SymbolModel>(number: u8, effort: Effort) -> Definition {
    Definition::estimated::<M>(
        number,
        Model::Text,
        effort,
        TextEstimator::TERMS,
        TextEstimator::build,
    )
}

pub(super) const DEFINITIONS: &[Definition] = &[
    definition::<v1::Text<v1::Normal>>(5, Effort::Normal),
    definition::<v1::Text<v1::Best>>(6, Effort::Best),
    definition::<v2::Text<v2::Normal>>(20, Effort::Normal)
        .since(Format::V2)
        .with_packets(v2::PACKETS),
    definition::<v2::Text<v2::Best>>(21, Effort::Best).since(Format::V2),
];
