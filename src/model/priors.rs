//! What a profile gives the models.

use alloc::vec::Vec;

/// The trained state that many streams share.
#[derive(Debug)]
pub(crate) struct Priors {
    /// Typical content, which a stream's history starts with.
    pub primer: Vec<u8>,
}
