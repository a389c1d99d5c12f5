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
pub(crate) mod samples;
mod table;
pub(crate) mod text;

pub(crate) use budget::Budget;
pub(crate) use contract::{Choice, Entry, Grain, Halt, Live, Rules, Setup, Span};
pub(crate) use history::History;
pub use name::{Effort, Model};
pub(crate) use priors::{Favorite, Priors};
pub(crate) use table::{Geometry, Row};
