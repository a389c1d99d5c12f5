//! Why a message could not be packed or unpacked.

use core::fmt;

use crate::format::ProfileId;

/// Why a message could not be packed or unpacked. The packer is as good as before.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PacketError {
    /// The message is longer than the packer's limit. Damage can make it seem so.
    #[non_exhaustive]
    MessageLimit {
        /// The limit in bytes.
        limit: usize,
    },
    /// No packer with this profile writes such a packet.
    #[non_exhaustive]
    Damaged {
        /// What is wrong with it.
        cause: &'static str,
    },
    /// The message does not match its checksum: the packet is damaged, or it was packed with
    /// another profile or without a checksum.
    #[non_exhaustive]
    CheckFailed {
        /// The profile that it was unpacked with.
        profile: ProfileId,
    },
}

impl fmt::Display for PacketError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::MessageLimit { limit } => {
                write!(f, "the message is longer than the limit of {limit} bytes")
            }
            Self::Damaged { cause } => {
                write!(f, "the packet is damaged or of another profile: {cause}")
            }
            Self::CheckFailed { profile } => write!(
                f,
                "the packet fails its checksum: it is damaged, or not packed with profile {profile}"
            ),
        }
    }
}

impl core::error::Error for PacketError {}

#[cfg(feature = "std")]
impl From<PacketError> for std::io::Error {
    fn from(error: PacketError) -> Self {
        Self::new(std::io::ErrorKind::InvalidData, error)
    }
}
