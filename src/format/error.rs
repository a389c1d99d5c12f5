//! What can go wrong with a stream.

use alloc::{string::String, vec::Vec};
use core::fmt;

use super::memory::Memory;
use super::name::Model;
use super::profile_id::ProfileId;
use super::version::Format;

/// Why a stream cannot be read or written.
///
/// An `offset` counts wire bytes from the first that the decoder was given. Damage shows at or
/// after the place where it lies, often only at the next check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The input ended before its first byte.
    Empty,
    /// The input ended exactly at a flush: the writer hung up without finishing the stream.
    Unfinished {
        /// The length of the input.
        offset: u64,
    },
    /// The input ended between flushes.
    Truncated {
        /// The length of the input.
        offset: u64,
    },
    /// The input does not start as a switchback stream does.
    Foreign,
    /// What follows a complete stream is not another stream.
    TrailingJunk {
        /// The first byte after the stream.
        offset: u64,
    },
    /// The stream needs a later version of switchback.
    UnknownVersion {
        /// Where the version stands.
        offset: u64,
        /// The stream's format version.
        version: u8,
    },
    /// The stream says something that no encoder writes.
    Damaged {
        /// About where that stands.
        offset: u64,
        /// What it says, in words that may change between releases.
        cause: &'static str,
    },
    /// The content since the previous check is not what was written.
    CheckFailed {
        /// Where the check stands.
        offset: u64,
        /// How many bytes of content passed a check before. Those after them may be wrong.
        verified: u64,
    },
    /// The stream's memory class is above the decoder's limit.
    MemoryLimit {
        /// The stream's class.
        needed: Memory,
        /// The decoder's limit.
        limit: Memory,
    },
    /// The content is longer than the decoder's cap.
    OutputLimit {
        /// The cap, in bytes.
        limit: u64,
    },
    /// The stream was written with a profile that the decoder does not hold.
    MissingProfile {
        /// The stream's profile.
        needed: ProfileId,
        /// The decoder's profiles.
        held: Vec<ProfileId>,
    },
    /// A verified decoder in a conversation met a stream that has no check at its flushes. It
    /// would hold back messages that its peer is waiting on.
    UncheckedFlushes,
    /// A message is longer than the limit on messages.
    MessageLimit {
        /// The limit, in bytes.
        limit: usize,
    },
    /// A model computes with floats, and the thread's are not in IEEE 754's default mode. Audio
    /// hosts and libraries that were built with `-ffast-math` can leave a thread so.
    ///
    /// A decoder reports it at once if floats do not round to the nearest. If they only flush
    /// subnormals to zero, it goes on, and reports this in place of any damage that it then finds.
    /// An encoder does without such models, and reports it only if the mode changes in mid-stream.
    #[non_exhaustive]
    FloatMode {
        /// The model.
        model: Model,
    },
    /// Content was written after the stream was finished.
    WriteAfterFinish,
    /// The encoder is to write a format that lacks something which was asked of it.
    #[non_exhaustive]
    NotInFormat {
        /// The format to write.
        format: Format,
        /// The first format that has it.
        needed: Format,
        /// What was asked for, such as `effort fast`.
        choice: String,
    },
    /// The stream was written with an application's model that the decoder does not hold.
    #[non_exhaustive]
    MissingModel {
        /// The name of the first such model.
        name: String,
    },
    /// The stream's format is older than the decoder accepts.
    #[non_exhaustive]
    OldFormat {
        /// The stream's format.
        format: Format,
        /// The oldest that the decoder accepts.
        oldest: Format,
    },
}

impl Error {
    /// Passes a `choice` that `needed` introduced if `format` has it.
    pub(crate) fn unless_in(
        format: Format,
        needed: Format,
        choice: fmt::Arguments<'_>,
    ) -> Result<(), Self> {
        if needed <= format {
            return Ok(());
        }
        Err(Self::NotInFormat { format, needed, choice: alloc::fmt::format(choice) })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("the input is empty, so it holds no stream"),
            Self::Unfinished { offset } => {
                write!(f, "the stream stops at a flush after {offset} bytes and was never finished")
            }
            Self::Truncated { offset } => write!(f, "the stream is cut short after {offset} bytes"),
            Self::Foreign => f.write_str("not a switchback stream: no magic number at offset 0"),
            Self::TrailingJunk { offset } => {
                write!(f, "the bytes from offset {offset} on follow a stream but are not one")
            }
            Self::UnknownVersion { offset, version } => {
                write!(
                    f,
                    "unknown format version {version} at offset {offset}; a later switchback may read it"
                )
            }
            Self::Damaged { offset, cause } => {
                write!(f, "the stream is damaged at or before offset {offset}: {cause}")
            }
            Self::CheckFailed { offset, verified } => write!(
                f,
                "the stream is damaged: the check at offset {offset} fails, and only {verified} bytes of content are sound"
            ),
            Self::MemoryLimit { needed, limit } => {
                write!(f, "the stream needs {needed} of memory, and the limit is {limit}")
            }
            Self::OutputLimit { limit } => {
                write!(f, "the content is longer than the limit of {limit} bytes")
            }
            Self::MissingProfile { needed, held } => {
                write!(f, "the stream needs profile {needed}, and the decoder has ")?;
                let Some((first, others)) = held.split_first() else { return f.write_str("none") };
                write!(f, "{first}")?;
                others.iter().try_for_each(|id| write!(f, ", {id}"))
            }
            Self::MissingModel { name } => {
                write!(
                    f,
                    "the stream needs an application's model `{name}`, which the decoder lacks"
                )
            }
            Self::OldFormat { format, oldest } => {
                write!(f, "the stream is in format {format}, and the oldest accepted is {oldest}")
            }
            Self::UncheckedFlushes => {
                f.write_str("verified decoding of a conversation needs a check at every flush")
            }
            Self::MessageLimit { limit } => {
                write!(f, "a message is longer than the limit of {limit} bytes")
            }
            Self::NotInFormat { format, needed, choice } => {
                write!(f, "{choice} needs format {needed}, and the stream is in format {format}")
            }
            Self::FloatMode { model } => write!(
                f,
                "this thread flushes subnormal floats to zero or does not round to nearest, and the model `{model}` needs the default floating-point mode"
            ),
            Self::WriteAfterFinish => {
                f.write_str("the stream is finished and takes no more content")
            }
        }
    }
}

impl core::error::Error for Error {}

/// The [`Error`] stays inside, where `downcast` and `get_ref` find it.
#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        use std::io::ErrorKind;
        let kind = match error {
            Error::Empty | Error::Unfinished { .. } | Error::Truncated { .. } => {
                ErrorKind::UnexpectedEof
            }
            Error::FloatMode { .. } => ErrorKind::Unsupported,
            Error::WriteAfterFinish => ErrorKind::BrokenPipe,
            Error::NotInFormat { .. } => ErrorKind::InvalidInput,
            _ => ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
