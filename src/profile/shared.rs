//! A trained profile and its identity.

use alloc::{sync::Arc, vec::Vec};
use core::fmt;

use super::error::ProfileError;
use super::file::{self, Contents};
use super::priors::{PacketForm, packet_forms, prepare};
use crate::format::ProfileId;
use crate::model::{Primer, Priors};
use crate::models::classes::Trained;

/// What a [`Trainer`](super::trainer::Trainer) learnt about a source, for streams and packets to start from.
///
/// It holds typical content, which primes the `text` model, and the context classes and starting
/// statistics of the `classes` model. The encoder and the decoder must have the same profile; a
/// stream names it by its [`id`](Self::id).
///
/// Making or reading a profile takes about a tenth of a second, so do it once and clone it: clones share
/// everything, and what they share does not count towards a stream's memory class.
///
/// A profile contains verbatim pieces of its samples. Guard it as you would guard them.
#[derive(Clone)]
pub struct Profile {
    id: ProfileId,
    priors: Arc<Priors>,
    /// Where the primer's messages end.
    ends: Arc<[u32]>,
    packet_forms: Arc<[PacketForm]>,
}

// What a profile holds behind `dyn` is never changed, so no panic can leave it half done.
impl core::panic::UnwindSafe for Profile {}
impl core::panic::RefUnwindSafe for Profile {}

impl Profile {
    /// The length of the largest profile file.
    pub const MAX_BYTES: usize = file::MAX_BYTES;

    pub(super) fn new(contents: Contents) -> Self {
        let primer = Primer { bytes: &contents.primer, ends: &contents.ends };
        let id = ProfileId::new(file::write(primer, &contents.trained).1);
        let priors = Arc::new(prepare(primer, contents.trained, |_| true));
        Self { id, priors, packet_forms: packet_forms(primer).into(), ends: contents.ends.into() }
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote.
    ///
    /// # Errors
    /// If `bytes` are not exactly one undamaged profile of a known version. Nothing is allocated
    /// until the sizes and the checksum have passed.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ProfileError> {
        file::read(bytes).map(Self::new)
    }

    /// The profile as a file, which is the same on every platform.
    pub fn to_bytes(&self) -> Vec<u8> {
        let primer = Primer { bytes: &self.priors.primer, ends: &self.ends };
        file::write(primer, Trained::of(&self.priors)).0
    }

    /// The identity by which streams name this profile.
    pub fn id(&self) -> ProfileId {
        self.id
    }

    pub(crate) fn priors(&self) -> &Arc<Priors> {
        &self.priors
    }

    pub(crate) fn packet_forms(&self) -> &[PacketForm] {
        &self.packet_forms
    }
}

impl fmt::Debug for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Profile")
            .field("id", &self.id)
            .field("primer_len", &self.priors.primer.len())
            .field("messages", &self.ends.len())
            .field("classes", &Trained::of(&self.priors).occurrences().len())
            .field("favorite", &Trained::of(&self.priors).favorite)
            .finish()
    }
}
