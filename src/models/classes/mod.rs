//! `classes`: bytes under the class that a profile gives the two bytes before them.
//!
//! The map of contexts to classes is fixed and shared. Each class has counts of its own, which
//! start from the profile's and then adapt.

mod counts;
mod estimate;
mod model;
mod trained;

use self::estimate::ClassesEstimator;
use self::model::Classes;
use crate::format::{Effort, Model};
use crate::model::Definition;

pub(crate) use counts::Occurrences;
pub(crate) use trained::{ClassMap, Context, Favorite, MAX_CLASSES, Trained};

pub(super) const DEFINITIONS: &[Definition] = &[Definition::estimated::<Classes>(
    17,
    Model::Classes,
    Effort::Normal,
    ClassesEstimator::TERMS,
    ClassesEstimator::build,
)];
