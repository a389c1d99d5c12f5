//! Models of bit strings. They are small enough to live in the reserve of any memory class, so
//! their footprints are zero.

mod estimate;
mod forward;
mod geometric;
mod levels;
mod mapping;
mod qcoder;
mod runs;
mod stored;
mod walk;

use self::estimate::{
    BernoulliEstimator, QCoderEstimator, RepeatEstimator, RunsEstimator, StoredEstimator,
};
use self::forward::{Forward, Repeat};
use self::{qcoder::QCoder, runs::Runs, stored::Stored};
use crate::format::{Format, Model};
use crate::model::{Definition, Estimator, LiveEstimator, Pricing, SymbolModel, Terms};

const fn definition<M: SymbolModel, E: Estimator + Default + 'static>(
    model: Model,
    number: u8,
    terms: Terms,
) -> Definition {
    Definition::symbols::<M>(model.name())
        .built_in(model, number, Format::V1)
        .priced(Pricing::Estimated(terms, |_, _| LiveEstimator::plain(E::default())))
}

pub(super) const DEFINITIONS: &[Definition] = &[
    definition::<Forward, BernoulliEstimator>(Model::Bernoulli, 2, BernoulliEstimator::TERMS)
        .weight(8),
    definition::<Runs, RunsEstimator>(Model::Runs, 3, RunsEstimator::TERMS).weight(32),
    definition::<Forward, RepeatEstimator>(Model::Repeat, 4, RepeatEstimator::TERMS)
        .variant::<Repeat>()
        .weight(8),
    definition::<Stored, StoredEstimator>(Model::Stored, 0, StoredEstimator::TERMS).weight(0),
    definition::<QCoder, QCoderEstimator>(Model::QCoder, 1, QCoderEstimator::TERMS).weight(64),
];
