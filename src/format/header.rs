//! The bytes that open a stream, or a skippable record between streams.

use alloc::vec::Vec;

use super::check::Check;
use super::error::Error;
use super::memory::Memory;
use super::model_names::{LONGEST_NAME, MOST_NAMES};
use super::profile_id::ProfileId;
use super::version::Format;

/// The first byte is never part of UTF-8, so no text starts like a stream.
pub(crate) const MAGIC: [u8; 3] = [0xF5, b'S', b'B'];
/// What opens a skippable record. Its length follows in four bytes, little-endian.
pub(crate) const SKIPPABLE: [u8; 4] = [MAGIC[0], MAGIC[1], MAGIC[2], 0x80];

const VERSION_AT: usize = MAGIC.len();
const FLAGS_AT: usize = VERSION_AT + 1;
const PROFILE_AT: usize = FLAGS_AT + 1;

const MEMORY_MASK: u8 = 0x0f;
const HAS_PROFILE: u8 = 0x20;
const HAS_NAMES: u8 = 0x40;

/// The flags which say that every flush has a check. Format 2 has two, so that no single flipped
/// bit can turn the checks off.
const fn checks_flushes(format: Format) -> u8 {
    match format {
        Format::V1 => 0x10,
        Format::V2 => 0x90,
    }
}

/// A header, up to the [names](super::model_names) that it may end with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub format: Format,
    pub memory: Memory,
    pub check: Check,
    pub profile: Option<ProfileId>,
    /// How many names follow.
    pub names: u8,
}

/// What may stand where no stream is open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Opening {
    Stream(Header),
    /// A skippable record of so many bytes in all.
    Skippable(u64),
}

impl Header {
    /// The most bytes in one, with its names.
    pub const LONGEST: usize = PROFILE_AT + size_of::<u32>() + 1 + MOST_NAMES * (1 + LONGEST_NAME);

    pub fn to_bytes(self) -> Vec<u8> {
        let check = if self.check == Check::Flush { checks_flushes(self.format) } else { 0 };
        let names = (self.names > 0).then_some(self.names);
        let flags = self.memory.code()
            | check
            | self.profile.map_or(0, |_| HAS_PROFILE)
            | names.map_or(0, |_| HAS_NAMES);
        let profile = self.profile.into_iter().flat_map(|id| id.get().to_le_bytes());
        MAGIC.into_iter().chain([self.format.number(), flags]).chain(profile).chain(names).collect()
    }
}

impl Opening {
    /// Reads what starts `bytes`, at `offset` in the input; `None` if more must come. Each byte is
    /// judged as soon as it is there.
    pub fn parse(bytes: &[u8], offset: u64) -> Result<Option<Self>, Error> {
        if bytes.iter().zip(MAGIC).any(|(&byte, magic)| byte != magic) {
            return Err(if offset == 0 { Error::Foreign } else { Error::TrailingJunk { offset } });
        }
        if let Some(rest) = bytes.strip_prefix(&SKIPPABLE) {
            let whole = |len: &[u8; 4]| {
                (SKIPPABLE.len() + len.len()) as u64 + u64::from(u32::from_le_bytes(*len))
            };
            return Ok(rest.first_chunk().map(whole).map(Self::Skippable));
        }
        let Some(&version) = bytes.get(VERSION_AT) else { return Ok(None) };
        let format = Format::numbered(version)
            .ok_or(Error::UnknownVersion { offset: offset + VERSION_AT as u64, version })?;
        let Some(&flags) = bytes.get(FLAGS_AT) else { return Ok(None) };
        let damaged = |cause| Error::Damaged { offset: offset + FLAGS_AT as u64, cause };
        let has_names = if format >= Format::V2 { HAS_NAMES } else { 0 };
        let check = match flags & !(MEMORY_MASK | HAS_PROFILE | has_names) {
            0 => Check::Periodic,
            rest if rest == checks_flushes(format) => Check::Flush,
            _ => return Err(damaged("the header has unknown flags")),
        };
        let memory =
            Memory::from_code(flags & MEMORY_MASK).ok_or(damaged("the memory class is unknown"))?;
        let mut header = Header { format, memory, check, profile: None, names: 0 };
        let mut at = PROFILE_AT;
        if flags & HAS_PROFILE != 0 {
            let Some(id) = bytes[at..].first_chunk() else { return Ok(None) };
            (header.profile, at) = (Some(ProfileId::new(u32::from_le_bytes(*id))), at + id.len());
        }
        if flags & HAS_NAMES != 0 {
            let Some(&count) = bytes.get(at) else { return Ok(None) };
            if !(1..=MOST_NAMES).contains(&count.into()) {
                let cause = "the header names no model, or too many";
                return Err(Error::Damaged { offset: offset + at as u64, cause });
            }
            header.names = count;
        }
        Ok(Some(Self::Stream(header)))
    }
}
