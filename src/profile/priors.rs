//! Turning what was trained into the state that streams and packets share.

use alloc::{boxed::Box, sync::Arc, vec::Vec};

use crate::format::{Effort, Format};
use crate::model::{Definition, PacketTables, Prepared, Primer, Priors};
use crate::models::Catalog;
use crate::models::classes::Trained;

/// Lets the `wanted` models prepare themselves from the primer. For all of them that takes about a
/// tenth of a second.
pub(super) fn prepare(
    primer: Primer<'_>,
    classes: Trained,
    wanted: impl Fn(&Definition) -> bool,
) -> Priors {
    let catalog = Catalog::for_encoding(Format::NEWEST);
    let models = catalog.all().filter(|definition| wanted(definition));
    let models = models.filter_map(|definition| Some(definition.encoding().prepare?(primer)));
    let prepared = [Box::new(classes) as Prepared].into_iter().chain(models).collect();
    Priors::new(primer.bytes.to_vec(), prepared)
}

/// One way to code the packets of a profile.
pub(crate) struct PacketForm {
    pub effort: Effort,
    pub tag: Option<u8>,
    pub tables: Arc<dyn PacketTables>,
}

/// A form for each model that codes packets.
pub(super) fn packet_forms(primer: Primer<'_>) -> Vec<PacketForm> {
    let form = |definition: &Definition| {
        let packets = definition.encoding().packets?;
        let tables = (packets.tables)(primer);
        Some(PacketForm { effort: definition.effort, tag: packets.tag, tables })
    };
    Catalog::for_encoding(Format::NEWEST).all().filter_map(form).collect()
}
