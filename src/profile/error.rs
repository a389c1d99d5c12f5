//! Why a profile could not be trained or read.

use core::fmt;

/// Why a profile could not be trained or read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProfileError {
    /// The samples are too short to learn from.
    #[non_exhaustive]
    TooFewSamples {
        /// Their length in bytes.
        len: usize,
        /// The least that training takes.
        least: usize,
    },
    /// The bytes do not start as a profile does.
    NotAProfile,
    /// The profile is of a version that this release cannot read.
    #[non_exhaustive]
    UnknownVersion {
        /// The version in the file.
        version: u8,
    },
    /// The file ends too soon.
    #[non_exhaustive]
    Truncated {
        /// Its length in bytes.
        len: usize,
        /// The length that it must have at least.
        expected: usize,
    },
    /// Other bytes follow the profile.
    #[non_exhaustive]
    TrailingBytes {
        /// Where the profile ends.
        offset: usize,
    },
    /// The contents do not match their checksum.
    #[non_exhaustive]
    Checksum {
        /// The checksum in the file.
        stored: u32,
        /// The checksum of the contents.
        computed: u32,
    },
    /// A field holds what no trainer writes.
    #[non_exhaustive]
    Invalid {
        /// The name of the field.
        field: &'static str,
    },
}

impl fmt::Display for ProfileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooFewSamples { len, least } => {
                write!(f, "training takes at least {least} bytes of samples, not {len}")
            }
            Self::NotAProfile => f.write_str("not a switchback profile"),
            Self::UnknownVersion { version } => {
                write!(f, "the profile is of version {version}, which this release cannot read")
            }
            Self::Truncated { len, expected } => {
                write!(f, "the profile is cut short: {len} bytes of at least {expected}")
            }
            Self::TrailingBytes { offset } => {
                write!(f, "other bytes follow the profile, at offset {offset}")
            }
            Self::Checksum { stored, computed } => {
                write!(
                    f,
                    "the profile is damaged: its checksum is {computed:08x}, not {stored:08x}"
                )
            }
            Self::Invalid { field } => write!(f, "the profile is damaged: invalid {field}"),
        }
    }
}

impl core::error::Error for ProfileError {}
