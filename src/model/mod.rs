//! What a model must do, and what models share. It names no family.

mod budget;
mod chunk;
mod contract;
mod definition;
mod history;
pub(crate) mod least_squares;
pub(crate) mod mixer;
mod priors;

pub(crate) use budget::Budget;
pub(crate) use chunk::{Chunk, Held};
pub(crate) use contract::{
    Alignment, Choice, DynSymbolModel, Entry, Halt, Setup, Span, SymbolModel,
};
pub(crate) use definition::{Definition, Geometry, Target};
pub(crate) use history::History;
pub(crate) use priors::{Favorite, Priors};
