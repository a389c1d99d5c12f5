//! A packet's tag, its checksum and its limit, around the model that codes its payload.

use alloc::{boxed::Box, vec::Vec};
use core::fmt;

use super::error::PacketError;
use crate::format::Effort;
use crate::model::{FIRST_TAG, LONGEST_PACKED, PacketFault, PacketModel};
use crate::profile::{PacketForm, Profile};

/// The tag of a message that stands in its packet as it is.
const STORED: u8 = 0xff;
const CRC_LEN: usize = 4;

/// What a packet ends with. Both sides must choose the same: a packet does not say, or damage could
/// turn the check off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Checksum {
    /// Nothing. A damaged packet, or one of another profile, may give a wrong message.
    #[default]
    None,
    /// Four bytes: the CRC-32 of the profile's identity and the message. It finds accidents, and is
    /// no defence against forgery.
    Crc32,
}

/// Packs messages one by one, and unpacks them in any order.
///
/// It shares the profile's tables with all other packers, and holds only scratch memory for the
/// longest message so far. So it allocates nothing once it has seen one that long, and a packer for
/// each thread or connection is cheap.
pub struct Packer {
    profile: Profile,
    effort: Effort,
    checksum: Checksum,
    limit: usize,
    /// A coder for each of the profile's forms, made when it is first used.
    coders: Vec<Option<Box<dyn PacketModel>>>,
}

impl Packer {
    /// The longest message unless [`max_message`](Self::max_message) says otherwise, 1 MiB.
    pub const DEFAULT_MAX_MESSAGE: usize = 1 << 20;

    /// A packer at normal effort, without a checksum.
    pub fn new(profile: Profile) -> Self {
        let coders = profile.packet_forms().iter().map(|_| None).collect();
        let (effort, checksum) = (Effort::Normal, Checksum::None);
        Self { profile, effort, checksum, limit: Self::DEFAULT_MAX_MESSAGE, coders }
    }

    /// Sets the effort of packing. Any packer unpacks all efforts.
    ///
    /// Packets have two: `Medium` is the same as `Fast`, and the others are `Normal`.
    #[must_use]
    pub fn effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    /// Sets what packets end with.
    #[must_use]
    pub fn checksum(self, checksum: Checksum) -> Self {
        Self { checksum, ..self }
    }

    /// Sets the longest message that is packed or unpacked. It bounds the memory and the time that
    /// any packet can take. Messages over 16 MiB are not compressed.
    #[must_use]
    pub fn max_message(self, bytes: usize) -> Self {
        Self { limit: bytes, ..self }
    }

    /// The profile that both sides must have.
    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    /// The most bytes that the packet of a message of `len` bytes can have: one more, and the
    /// checksum.
    pub fn wire_bound(&self, len: usize) -> usize {
        len.saturating_add(1 + if self.checksum == Checksum::Crc32 { CRC_LEN } else { 0 })
    }

    /// Appends the packet of `message` to `packet`. It is never empty, and its length is not in it:
    /// the transport must keep packets apart.
    ///
    /// # Errors
    /// If the message is longer than the [`max_message`](Self::max_message). Nothing is appended.
    pub fn pack(&mut self, message: &[u8], packet: &mut Vec<u8>) -> Result<(), PacketError> {
        if message.len() > self.limit {
            return Err(PacketError::MessageLimit { limit: self.limit });
        }
        let (start, forms) = (packet.len(), self.profile.packet_forms());
        let affordable =
            (0..forms.len()).filter(|&at| forms[at].effort.rank() <= self.effort.rank());
        if let (1..=LONGEST_PACKED, Some(at)) =
            (message.len(), affordable.max_by_key(|&at| forms[at].effort.rank()))
        {
            packet.extend(forms[at].tag);
            self.coder(at).pack(message, packet);
        }
        if !(1..=message.len()).contains(&(packet.len() - start)) {
            packet.truncate(start);
            packet.push(STORED);
            packet.extend_from_slice(message);
        }
        if self.checksum == Checksum::Crc32 {
            packet.extend(self.crc(message));
        }
        Ok(())
    }

    /// Appends the message of `packet`, which may be any bytes, to `message`.
    ///
    /// # Errors
    /// If the message would be longer than the [`max_message`](Self::max_message), if it fails its checksum, or
    /// if the packet is plainly none. Nothing is appended.
    pub fn unpack(&mut self, packet: &[u8], message: &mut Vec<u8>) -> Result<(), PacketError> {
        let start = message.len();
        let outcome = match (self.checksum, packet.split_last_chunk::<CRC_LEN>()) {
            (Checksum::None, _) => self.unpack_body(packet, message),
            (Checksum::Crc32, Some((body, crc))) => {
                self.unpack_body(body, message).and_then(|()| {
                    let failed = PacketError::CheckFailed { profile: self.profile.id() };
                    (self.crc(&message[start..]) == *crc).then_some(()).ok_or(failed)
                })
            }
            (Checksum::Crc32, None) => Err(PacketError::Damaged { cause: "it is too short" }),
        };
        outcome.inspect_err(|_| message.truncate(start))
    }

    fn unpack_body(&mut self, body: &[u8], message: &mut Vec<u8>) -> Result<(), PacketError> {
        let limit = self.limit;
        let (tag, payload) = match *body {
            [] => return Err(PacketError::Damaged { cause: "it is too short" }),
            [STORED, ref stored @ ..] if stored.len() > limit => {
                return Err(PacketError::MessageLimit { limit });
            }
            [STORED, ref stored @ ..] => {
                message.extend_from_slice(stored);
                return Ok(());
            }
            [tag @ FIRST_TAG..STORED, ref payload @ ..] => (Some(tag), payload),
            _ => (None, body),
        };
        let is_named = |form: &PacketForm| form.tag == tag;
        let at = self.profile.packet_forms().iter().position(is_named);
        let at = at.ok_or(PacketError::Damaged { cause: "its tag is unknown" })?;
        let unpacked = self.coder(at).unpack(payload, limit.min(LONGEST_PACKED), message);
        unpacked.map_err(|fault| match fault {
            PacketFault::TooLong if limit <= LONGEST_PACKED => PacketError::MessageLimit { limit },
            PacketFault::TooLong => PacketError::Damaged { cause: "it is too long to be packed" },
            PacketFault::Invalid(cause) => PacketError::Damaged { cause },
        })
    }

    fn coder(&mut self, at: usize) -> &mut dyn PacketModel {
        let tables = &self.profile.packet_forms()[at].tables;
        &mut **self.coders[at].get_or_insert_with(|| tables.clone().coder())
    }

    fn crc(&self, message: &[u8]) -> [u8; CRC_LEN] {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.profile.id().get());
        hasher.update(message);
        hasher.finalize().to_le_bytes()
    }
}

/// The copy has the same settings, and scratch memory of its own.
impl Clone for Packer {
    fn clone(&self) -> Self {
        Self::new(self.profile.clone())
            .effort(self.effort)
            .checksum(self.checksum)
            .max_message(self.limit)
    }
}

impl fmt::Debug for Packer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Packer")
            .field("profile", &self.profile.id())
            .field("effort", &self.effort)
            .field("checksum", &self.checksum)
            .field("limit", &self.limit)
            .finish_non_exhaustive()
    }
}
