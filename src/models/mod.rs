//! A folder for each family of models, and the one list of them.

mod bilevel;
mod bits;
mod catalog;
pub(crate) mod classes;
mod color;
mod gray;
mod lz;
mod mixture;
mod numbers;
pub(crate) mod samples;
#[cfg(test)]
mod tests;
pub(crate) mod text;

pub(crate) use catalog::Catalog;
