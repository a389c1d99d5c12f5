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
use self::primed::Primable;
use crate::format::{Effort, Format, Model};
use crate::model::{Definition, Pricing, SymbolModel};

pub(crate) use self::primed::MAX_PRIMER;

const fn definition<M: SymbolModel + Primable>(number: u8, since: Format) -> Definition {
    Definition::symbols::<M>(Model::Text.name())
        .built_in(Model::Text, number, since)
        .delimiting(M::DELIMITING)
        .prepared(primed::prepare::<M>)
        .priced(Pricing::Estimated(TextEstimator::TERMS, |_, _| TextEstimator::build()))
}

pub(super) const DEFINITIONS: &[Definition] = &[
    definition::<v1::Text<v1::Normal>>(5, Format::V1).weight(64),
    definition::<v1::Text<v1::Best>>(6, Format::V1).weight(256).effort(Effort::Best),
    definition::<v2::Text<v2::Normal>>(20, Format::V2).weight(64).packets(v2::PACKETS),
    definition::<v2::Text<v2::Best>>(21, Format::V2).weight(256).effort(Effort::Best),
];
