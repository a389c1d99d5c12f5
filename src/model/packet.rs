//! What a model must do to code packets: messages that decode alone, from a profile.

use alloc::{boxed::Box, sync::Arc, vec::Vec};

use super::priors::Primer;

/// A packet whose first byte is below this has no tag. Tags name the other forms.
pub(crate) const FIRST_TAG: u8 = 0xf8;

/// The longest message that a model is given.
pub(crate) const LONGEST_PACKED: usize = 16 << 20;

/// How a model takes part in packets.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packets {
    /// The byte before its payloads. One model has none, and starts them below [`FIRST_TAG`].
    pub tag: Option<u8>,
    /// Called once for each profile. It must give the same on every platform.
    pub tables: fn(Primer<'_>) -> Arc<dyn PacketTables>,
}

/// What all packets of a profile are coded from. It never changes.
pub(crate) trait PacketTables: Send + Sync {
    /// A coder that reads these tables, and has only scratch memory of its own.
    fn coder(self: Arc<Self>) -> Box<dyn PacketModel>;
}

/// Codes packets in any order, and allocates only for a message longer than any before.
pub(crate) trait PacketModel: Send + Sync {
    /// Appends the payload of `message`, which has from 1 to [`LONGEST_PACKED`] bytes.
    fn pack(&mut self, message: &[u8], out: &mut Vec<u8>);

    /// Appends the message of `payload`, which may be any bytes. It is at most `limit` long, and
    /// that is at most [`LONGEST_PACKED`].
    fn unpack(
        &mut self,
        payload: &[u8],
        limit: usize,
        out: &mut Vec<u8>,
    ) -> Result<(), PacketFault>;
}

/// Why a payload gave no message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PacketFault {
    TooLong,
    /// It says something that no encoder writes.
    Invalid(&'static str),
}
