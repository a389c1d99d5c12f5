//! Training: profiles for short streams, and the context quantiser that they are built on.
//!
//! A stream starts with models that know nothing, so its first message is its dearest. A
//! [`Trainer`] turns samples of a source into a [`Profile`], from which any number of streams can
//! start instead.
//!
//! The quantiser is there for codecs of one's own, too: [`Histograms`] in, a [`ContextMap`] out.

mod classify;
mod corpus;
mod error;
mod file;
mod histograms;
mod primer;
mod profile;
mod quantizer;
mod trainer;
mod trial;

pub use error::ProfileError;
pub use histograms::{ContextMap, Histograms};
pub use profile::{Profile, ProfileId};
pub use trainer::Trainer;
