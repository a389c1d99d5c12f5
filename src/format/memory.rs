//! The memory class, and how the format divides it.

use core::fmt;

use super::setting::SettingError;

/// A memory class: a bound on all that a decoder of the stream holds.
///
/// It is a power of two from 64 KiB to 256 MiB. A quarter goes to the history of the content and
/// most of the rest to the models, whose tables start small and grow with the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Memory {
    log2: u8,
}

/// What is set aside at least for the stream's own state and for the models of bits.
const LEAST_RESERVE: usize = 8 << 10;
/// The most content between two checks, in any class.
const MOST_UNCHECKED: usize = 1 << 20;
/// The most content in a block, in any class.
const LONGEST_BLOCK: usize = 128 << 10;

impl Memory {
    /// The smallest class, 64 KiB.
    pub const MIN: Self = Self { log2: 16 };
    /// The largest class, 256 MiB.
    pub const MAX: Self = Self { log2: 28 };
    /// The class that the library writes unless told otherwise, 2 MiB.
    pub const DEFAULT: Self = Self { log2: 21 };
    /// The largest class that the library reads unless told otherwise, 16 MiB.
    pub const DEFAULT_LIMIT: Self = Self { log2: 24 };

    /// The largest class that stays within `bytes`.
    ///
    /// # Errors
    /// If `bytes` is under 64 KiB or over 256 MiB.
    pub fn new(bytes: u64) -> Result<Self, SettingError> {
        let (least, most) = (Self::MIN.bytes() as u64, Self::MAX.bytes() as u64);
        SettingError::check("memory in bytes", bytes, least, most)?;
        Ok(Self { log2: bytes.ilog2() as u8 })
    }

    /// The size of the class.
    pub const fn bytes(self) -> usize {
        1 << self.log2
    }

    /// The class as the header writes it: doublings above the smallest.
    pub(crate) const fn code(self) -> u8 {
        self.log2 - Self::MIN.log2
    }

    pub(crate) fn from_code(code: u8) -> Option<Self> {
        (code <= Self::MAX.code()).then(|| Self { log2: Self::MIN.log2 + code })
    }

    /// How far back a model can look.
    pub(crate) const fn history(self) -> usize {
        self.bytes() / 4
    }

    /// What the footprints of the live models may add up to.
    pub(crate) fn for_models(self) -> usize {
        self.bytes() - self.history() - (self.bytes() / 16).max(LEAST_RESERVE)
    }

    /// The most content in a block.
    pub(crate) fn longest_block(self) -> usize {
        (self.bytes() / 32).min(LONGEST_BLOCK)
    }

    /// The most content between two checks, and so the longest span. It is at most half the
    /// history, which is where a decoder keeps the bytes that it has not handed out.
    pub(crate) fn unchecked(self) -> usize {
        (self.bytes() / 8).min(MOST_UNCHECKED)
    }
}

impl Default for Memory {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl fmt::Display for Memory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.bytes() >> 20 {
            0 => write!(f, "{} KiB", self.bytes() >> 10),
            mebibytes => write!(f, "{mebibytes} MiB"),
        }
    }
}
