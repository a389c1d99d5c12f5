//! Training, and profile files.

mod classify;
mod corpus;
mod error;
mod file;
mod histograms;
mod messages;
mod primer;
mod priors;
mod quantizer;
mod shared;
pub mod train;
mod trainer;
mod trial;

pub(crate) use priors::PacketForm;
pub use shared::Profile;
