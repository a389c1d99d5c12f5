//! The models: their contract, what they share, each family, and the table that lists them.

mod bilevel;
pub(crate) mod bits;
mod budget;
pub(crate) mod classes;
mod contract;
mod gray;
mod history;
mod least_squares;
mod mixer;
mod mixture;
mod name;
mod priors;
mod samples;
mod table;
pub(crate) mod text;

pub(crate) use budget::Budget;
pub(crate) use contract::{Choice, Entry, Grain, Halt, Live, Rules, Setup, Span};
pub(crate) use history::History;
pub use name::{Effort, Model};
pub(crate) use priors::{Favorite, Priors};
pub(crate) use table::{Geometry, Row};

/// 2^64 over the golden ratio, the multiplier of every 64-bit hash. It is part of the format.
pub(crate) const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
