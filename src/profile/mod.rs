//! Training, and profile files.

mod classify;
mod corpus;
mod error;
mod file;
mod histograms;
mod primer;
mod priors;
mod quantizer;
mod shared;
pub mod train;
mod trainer;
mod trial;

pub use shared::Profile;
