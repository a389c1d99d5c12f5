//! What a profile gives the models.

use alloc::vec::Vec;

use super::classes::{Context, Trained};
use super::text::Primed;

/// The model that coded held-out samples in fewer bits when the profile was trained.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Favorite {
    Text,
    Classes,
}

/// The trained state that many streams share.
#[derive(Debug)]
pub(crate) struct Priors {
    /// Typical content, which a stream's history starts with.
    pub primer: Vec<u8>,
    /// The `text` model, in each small class, as it stands after coding the primer.
    pub text: Primed,
    pub classes: Trained,
    pub favorite: Favorite,
}

impl Priors {
    /// Runs `text` over the primer, which takes some tens of milliseconds.
    pub fn new(primer: Vec<u8>, classes: Trained, favorite: Favorite) -> Self {
        Self { text: Primed::new(&primer), primer, classes, favorite }
    }

    /// The price of `bytes` under the starting statistics of `classes`, in 65536ths of a bit, or
    /// `None` if `text` is the better model of this source. `before` has the older byte first.
    /// It takes about a nanosecond a byte.
    pub fn classes_cost(&self, before: [u8; 2], bytes: &[u8]) -> Option<u64> {
        match self.favorite {
            Favorite::Text => None,
            Favorite::Classes => Some(self.classes.cost(Context::after(before), bytes)),
        }
    }
}
