//! A folder for each family of models, and the one list of them.

mod bilevel;
pub(crate) mod bits;
pub(crate) mod classes;
mod gray;
mod mixture;
pub(crate) mod samples;
pub(crate) mod text;

use crate::model::Definition;

pub(crate) const BUILT_IN: [&[Definition]; 7] = [
    bits::DEFINITIONS,
    text::DEFINITIONS,
    samples::DEFINITIONS,
    bilevel::DEFINITIONS,
    mixture::DEFINITIONS,
    gray::DEFINITIONS,
    classes::DEFINITIONS,
];
