//! Training: profiles for short streams, and the context quantiser that they are built on.
//!
//! A stream starts with models that know nothing, so its first message is its dearest. A
//! [`Trainer`] turns samples of a source into a [`Profile`], from which any number of streams can
//! start instead.
//!
//! The quantiser is there for codecs of one's own, too: [`Histograms`] in, a [`ContextMap`] out.

pub use super::error::ProfileError;
pub use super::histograms::{ContextMap, Histograms};
pub use super::shared::Profile;
pub use super::trainer::Trainer;
pub use crate::format::ProfileId;
