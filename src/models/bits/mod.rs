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

use alloc::boxed::Box;

use self::estimate::{
    BernoulliEstimator, QCoderEstimator, RepeatEstimator, RunsEstimator, StoredEstimator,
};
use self::forward::{Forward, Repeat};
use self::{qcoder::QCoder, runs::Runs, stored::Stored};
use crate::format::{Effort, Model};
use crate::model::Definition;

pub(super) const DEFINITIONS: &[Definition] = &[
    Definition::estimated::<Forward>(
        2,
        Model::Bernoulli,
        Effort::Normal,
        BernoulliEstimator::TERMS,
        |_| Box::new(BernoulliEstimator),
    ),
    Definition::estimated::<Runs>(3, Model::Runs, Effort::Normal, RunsEstimator::TERMS, |_| {
        Box::new(RunsEstimator::default())
    }),
    Definition::estimated::<Forward>(
        4,
        Model::Repeat,
        Effort::Normal,
        RepeatEstimator::TERMS,
        |_| Box::new(RepeatEstimator::default()),
    )
    .variant::<Repeat>(),
    Definition::estimated::<Stored>(
        0,
        Model::Stored,
        Effort::Normal,
        StoredEstimator::TERMS,
        |_| Box::new(StoredEstimator),
    ),
    Definition::estimated::<QCoder>(
        1,
        Model::QCoder,
        Effort::Normal,
        QCoderEstimator::TERMS,
        |_| Box::new(QCoderEstimator::default()),
    ),
];
