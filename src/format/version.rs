//! The versions of the stream format.

use core::fmt;

/// A version of the stream format. A decoder reads its own version and all before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Format {
    /// What every release reads, and what the defaults write.
    #[default]
    V1,
    /// Adds blocks for the fast efforts, colour, records and a `text` for protocols.
    V2,
}

impl Format {
    pub(crate) const NEWEST: Self = Self::V2;

    /// The version as a header writes it.
    pub const fn number(self) -> u8 {
        match self {
            Self::V1 => 1,
            Self::V2 => 2,
        }
    }

    pub(crate) fn numbered(number: u8) -> Option<Self> {
        [Self::V1, Self::V2].into_iter().find(|format| format.number() == number)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number().fmt(f)
    }
}
