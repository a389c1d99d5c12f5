//! What a profile gives the models.

use alloc::vec::Vec;

use crate::entropy::BIT;
use crate::models::classes::{Context, Trained};
use crate::models::text::Primed;

/// The part of its cost by which `classes` is favoured.
const MARGIN_ONE_IN: u64 = 8;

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

    /// What the search should charge for `bytes` under `classes`, in 65536ths of a bit, or `None`
    /// if `text` is the better model of this source. `before` has the older byte first. It takes
    /// about a nanosecond a byte.
    ///
    /// That is their cost under the starting statistics, less a margin: this cost is exact, while
    /// the estimate for a guessed layout of samples can be a tenth too low. The margin shrinks to
    /// nothing as the cost nears that of storing the bytes.
    pub fn classes_cost(&self, before: [u8; 2], bytes: &[u8]) -> Option<u64> {
        (self.favorite == Favorite::Classes).then(|| {
            let cost = self.classes.cost(Context::after(before), bytes);
            let saving = (bytes.len() as u64 * u64::from(u8::BITS * BIT)).saturating_sub(cost);
            cost - cost.min(saving) / MARGIN_ONE_IN
        })
    }
}
