//! The bytes that open a stream.

use alloc::vec::Vec;

use super::check::Check;
use super::error::Error;
use super::memory::Memory;
use super::profile_id::ProfileId;

/// The first byte is never part of UTF-8, so no text starts like a stream.
const MAGIC: [u8; 3] = [0xF5, b'S', b'B'];
const VERSION: u8 = 1;

const VERSION_AT: usize = MAGIC.len();
const FLAGS_AT: usize = VERSION_AT + 1;
const PROFILE_AT: usize = FLAGS_AT + 1;

const MEMORY_MASK: u8 = 0x0f;
const CHECKS_FLUSHES: u8 = 0x10;
const HAS_PROFILE: u8 = 0x20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub memory: Memory,
    pub check: Check,
    pub profile: Option<ProfileId>,
}

impl Header {
    pub fn to_bytes(self) -> Vec<u8> {
        let check = if self.check == Check::Flush { CHECKS_FLUSHES } else { 0 };
        let flags = self.memory.code() | check | self.profile.map_or(0, |_| HAS_PROFILE);
        let profile = self.profile.into_iter().flat_map(|id| id.get().to_le_bytes());
        MAGIC.into_iter().chain([VERSION, flags]).chain(profile).collect()
    }

    /// Reads the header that starts `bytes`, at `offset` in the input; `None` if more must come.
    /// Each byte is judged as soon as it is there.
    pub fn parse(bytes: &[u8], offset: u64) -> Result<Option<Self>, Error> {
        if bytes.iter().zip(MAGIC).any(|(&byte, magic)| byte != magic) {
            return Err(if offset == 0 { Error::Foreign } else { Error::TrailingJunk { offset } });
        }
        if let Some(&version) = bytes.get(VERSION_AT).filter(|&&version| version != VERSION) {
            return Err(Error::UnknownVersion { offset: offset + VERSION_AT as u64, version });
        }
        let Some(&flags) = bytes.get(FLAGS_AT) else { return Ok(None) };
        let damaged = |cause| Error::Damaged { offset: offset + FLAGS_AT as u64, cause };
        if flags & !(MEMORY_MASK | CHECKS_FLUSHES | HAS_PROFILE) != 0 {
            return Err(damaged("the header has unknown flags"));
        }
        let memory =
            Memory::from_code(flags & MEMORY_MASK).ok_or(damaged("the memory class is unknown"))?;
        let check = if flags & CHECKS_FLUSHES == 0 { Check::Periodic } else { Check::Flush };
        let header = |profile| Self { memory, check, profile };
        if flags & HAS_PROFILE == 0 {
            return Ok(Some(header(None)));
        }
        Ok(bytes[PROFILE_AT..]
            .first_chunk()
            .map(|id| header(Some(ProfileId::new(u32::from_le_bytes(*id))))))
    }
}
