//! What the models of bits would spend. These costs are exact, or nearly so, and an entry is
//! charged at about what its controls take.

mod backward;
mod copies;
mod forward;
mod runs;

pub(super) use backward::{QCoderEstimator, StoredEstimator};
pub(super) use forward::{BernoulliEstimator, RepeatEstimator};
pub(super) use runs::RunsEstimator;
