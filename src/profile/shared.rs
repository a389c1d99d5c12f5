//! A trained profile and its identity.

use alloc::{sync::Arc, vec::Vec};
use core::fmt;

use super::error::ProfileError;
use super::file;
use crate::format::ProfileId;
use crate::model::Priors;
use crate::models::classes::Trained;

/// What a [`Trainer`](super::Trainer) learnt about a source, for streams to start from.
///
/// It holds typical content, which primes the `text` model, and the context classes and starting
/// statistics of the `classes` model. The encoder and the decoder must have the same profile; a
/// stream names it by its [`id`](Self::id).
///
/// Making or reading a profile takes tens of milliseconds, so do it once and clone it: clones share
/// everything, and what they share does not count towards a stream's memory class.
///
/// A profile contains verbatim pieces of its samples. Guard it as you would guard them.
#[derive(Clone)]
pub struct Profile {
    id: ProfileId,
    priors: Arc<Priors>,
}

impl Profile {
    /// The length of the largest profile file.
    pub const MAX_BYTES: usize = file::MAX_BYTES;

    pub(super) fn new(priors: Priors) -> Self {
        let (_, checksum) = file::write(&priors);
        Self { id: ProfileId::new(checksum), priors: Arc::new(priors) }
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote.
    ///
    /// # Errors
    /// If `bytes` are not exactly one undamaged profile of a known version. Nothing is allocated
    /// until the sizes and the checksum have passed.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ProfileError> {
        let (priors, checksum) = file::read(bytes)?;
        Ok(Self { id: ProfileId::new(checksum), priors: Arc::new(priors) })
    }

    /// The profile as a file, which is the same on every platform.
    pub fn to_bytes(&self) -> Vec<u8> {
        file::write(&self.priors).0
    }

    /// The identity by which streams name this profile.
    pub fn id(&self) -> ProfileId {
        self.id
    }

    pub(crate) fn priors(&self) -> &Arc<Priors> {
        &self.priors
    }
}

impl fmt::Debug for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Profile")
            .field("id", &self.id)
            .field("primer_len", &self.priors.primer.len())
            .field("classes", &Trained::of(&self.priors).occurrences().len())
            .field("favorite", &Trained::of(&self.priors).favorite)
            .finish()
    }
}
