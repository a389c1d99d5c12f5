//! Packets: messages that decode alone.

use switchback::packet::{self, PacketError};

use crate::buffers::bytes;
use crate::handle::{create, null};
use crate::options::Options;
use crate::status::{Failure, Status, guarded};

/// Packs and unpacks messages against a profile.
pub struct Packer {
    packer: packet::Packer,
    result: Vec<u8>,
}

/// Bytes that a packer owns. They are valid until its next call.
#[repr(C)]
#[derive(Debug)]
pub struct View {
    /// The first of them.
    pub data: *const u8,
    /// How many they are.
    pub len: usize,
}

type Direction = fn(&mut packet::Packer, &[u8], &mut Vec<u8>) -> Result<(), PacketError>;

/// `input` is null, or leads to `len` bytes.
unsafe fn convert(
    direction: Direction,
    packer: Option<&mut Packer>,
    input: *const u8,
    len: usize,
    view: Option<&mut View>,
) -> Status {
    guarded(|| {
        let Packer { packer, result } = packer.ok_or_else(|| null("the packer"))?;
        let view = view.ok_or_else(|| null("the view"))?;
        if result.as_ptr_range().contains(&input) {
            return Err(Failure::new(
                Status::ErrorMisuse,
                "the input is the packer's own last result",
            ));
        }
        // SAFETY: the caller vouches for the input, and it is not in `result`, which changes.
        let input = unsafe { bytes(input, len, "the input") }?;
        result.clear();
        direction(packer, input, result).map_err(|error| match error {
            PacketError::MessageLimit { .. } => Failure::new(Status::ErrorLimit, error),
            _ => Failure::new(Status::ErrorData, error),
        })?;
        *view = View { data: result.as_ptr(), len: result.len() };
        Ok(Status::Ok)
    })
}

/// Makes a packer. The options must have a profile.
#[unsafe(no_mangle)]
pub extern "C" fn swb_packer_new(
    packer: Option<&mut *mut Packer>,
    options: Option<&Options>,
) -> Status {
    create(packer, || {
        let Options { profile, effort, checksum, max_message, .. } =
            options.cloned().unwrap_or_default();
        let profile =
            profile.ok_or_else(|| Failure::new(Status::ErrorProfile, "packets need a profile"))?;
        let mut packer = packet::Packer::new(profile).effort(effort).checksum(checksum);
        if let Some(limit) = max_message {
            packer = packer.max_message(limit.try_into().unwrap_or(usize::MAX));
        }
        Ok(Packer { packer, result: Vec::new() })
    })
}

/// Packs a message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn swb_pack(
    packer: Option<&mut Packer>,
    message: *const u8,
    len: usize,
    packet: Option<&mut View>,
) -> Status {
    // SAFETY: the caller passes `len` bytes or null.
    unsafe { convert(packet::Packer::pack, packer, message, len, packet) }
}

/// Unpacks a packet.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn swb_unpack(
    packer: Option<&mut Packer>,
    packet: *const u8,
    len: usize,
    message: Option<&mut View>,
) -> Status {
    // SAFETY: the caller passes `len` bytes or null.
    unsafe { convert(packet::Packer::unpack, packer, packet, len, message) }
}

/// Frees the packer, unless it is null.
#[unsafe(no_mangle)]
pub extern "C" fn swb_packer_free(packer: Option<Box<Packer>>) {
    drop(packer);
}
