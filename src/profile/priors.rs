//! Turning what was trained into the state that streams share.

use alloc::{boxed::Box, vec::Vec};

use crate::format::Format;
use crate::model::{Prepared, Priors};
use crate::models::Catalog;
use crate::models::classes::{Favorite, Trained};

/// Lets every model prepare itself from the primer, which takes some tens of milliseconds.
pub(super) fn prepare(primer: Vec<u8>, mut classes: Trained, favorite: Favorite) -> Priors {
    classes.favorite = favorite;
    let catalog = Catalog::for_encoding(Format::NEWEST);
    let models = catalog.all().filter_map(|definition| (definition.encoding().prepare)(&primer));
    let prepared = [Box::new(classes) as Prepared].into_iter().chain(models).collect();
    Priors::new(primer, prepared)
}
