//! What a profile gives the models.

use alloc::{boxed::Box, vec::Vec};
use core::any::Any;

/// Trained state, of a type that only its model knows.
pub(crate) type Prepared = Box<dyn Any + Send + Sync>;

/// The trained state that many streams share.
#[derive(Debug)]
pub(crate) struct Priors {
    /// Typical content, which a stream's history starts with.
    pub primer: Vec<u8>,
    prepared: Vec<Prepared>,
}

impl Priors {
    /// No two of `prepared` have the same type.
    pub fn new(primer: Vec<u8>, prepared: Vec<Prepared>) -> Self {
        Self { primer, prepared }
    }

    pub fn get<T: Any>(&self) -> Option<&T> {
        self.prepared.iter().find_map(|state| state.downcast_ref())
    }
}
