//! What a profile gives the models.

use alloc::{boxed::Box, vec::Vec};
use core::any::Any;

/// Trained state, of a type that only its model knows.
pub(crate) type Prepared = Box<dyn Any + Send + Sync>;

/// Typical content.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Primer<'a> {
    pub bytes: &'a [u8],
    /// Where each of its messages ends, in rising order and the last at its own end. There are none
    /// if it was not made of messages.
    pub ends: &'a [u32],
}

impl<'a> Primer<'a> {
    pub const MOST_MESSAGES: usize = 8192;

    pub fn messages(self) -> impl Iterator<Item = &'a [u8]> {
        let starts = [0].iter().chain(self.ends);
        starts.zip(self.ends).map(|(&start, &end)| &self.bytes[start as usize..end as usize])
    }
}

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
