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
use crate::format::{Format, Model};
use crate::model::{Definition, Delimiting, Pricing};

pub(crate) use counts::Occurrences;
pub(crate) use trained::{ClassMap, Context, Favorite, MAX_CLASSES, Trained};

pub(super) const DEFINITIONS: &[Definition] =
    &[Definition::symbols::<Classes>(Model::Classes.name())
        .built_in(Model::Classes, 17, Format::V1)
        .weight(32)
        .delimiting(Delimiting::ByByte)
        .priced(Pricing::Estimated(ClassesEstimator::TERMS, |_, setup| {
            ClassesEstimator::build(setup)
        }))];
