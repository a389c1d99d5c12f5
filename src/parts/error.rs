//! What can go wrong with a file in parts.

use core::fmt;
use std::io;

use crate::format::Error;

/// Why a file in parts cannot be read or written. An `offset` counts from the start of the file.
///
/// In an [`io::Error`], `downcast` finds it, or for [`Stream`](Self::Stream) the [`Error`] itself.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PartError {
    /// A stream cannot be read or written.
    Stream(Error),
    /// The file does not start with a part, so it can only be read from start to end.
    NoParts,
    /// The parts stop with no index after them, so more may have followed.
    Unindexed {
        /// Where the next part or the index should stand.
        offset: u64,
    },
    /// A part does not start where the content before it ends.
    OutOfOrder {
        /// Where the part stands.
        offset: u64,
        /// Where the content before it ends.
        expected: u64,
        /// Where it starts.
        found: u64,
    },
    /// A part's header is damaged, or differs from what the index says.
    WrongHeader {
        /// Where it stands.
        offset: u64,
    },
    /// A part's stream does not have the sizes that its header gives.
    WrongSize {
        /// Where the part stands.
        offset: u64,
    },
    /// The index is damaged, or does not list the parts before it.
    WrongIndex {
        /// Where it stands.
        offset: u64,
    },
    /// The file would have more parts than an index holds, or a part more wire than its header can give.
    TooLarge,
}

impl PartError {
    /// An error of a decoder that started after so much of the file's wire and content.
    pub(super) fn of_stream(mut error: Error, wire: u64, content: u64) -> Self {
        match &mut error {
            Error::Empty if wire > 0 => error = Error::Truncated { offset: wire },
            Error::Foreign if wire > 0 => error = Error::TrailingJunk { offset: wire },
            Error::Unfinished { offset }
            | Error::Truncated { offset }
            | Error::TrailingJunk { offset }
            | Error::UnknownVersion { offset, .. }
            | Error::Damaged { offset, .. } => *offset += wire,
            Error::CheckFailed { offset, verified } => {
                (*offset, *verified) = (*offset + wire, *verified + content);
            }
            _ => {}
        }
        Self::Stream(error)
    }
}

impl fmt::Display for PartError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stream(error) => error.fmt(f),
            Self::NoParts => f.write_str("the file is not in parts"),
            Self::Unindexed { offset } => {
                write!(f, "the parts stop at offset {offset} with no index, so some may be missing")
            }
            Self::OutOfOrder { offset, expected, found } => write!(
                f,
                "parts are missing or out of order: the one at offset {offset} starts at byte {found} of the content, not {expected}"
            ),
            Self::WrongHeader { offset } => {
                write!(f, "the part at offset {offset} has a damaged header, or the index is wrong")
            }
            Self::WrongSize { offset } => {
                write!(f, "the part at offset {offset} does not have the size in its header")
            }
            Self::WrongIndex { offset } => {
                write!(f, "the index at offset {offset} is damaged or does not match the parts")
            }
            Self::TooLarge => f.write_str("there are too many parts, or one is too large"),
        }
    }
}

impl core::error::Error for PartError {}

impl From<Error> for PartError {
    fn from(error: Error) -> Self {
        Self::Stream(error)
    }
}

impl From<PartError> for io::Error {
    fn from(error: PartError) -> Self {
        let kind = match error {
            PartError::Stream(error) => return error.into(),
            PartError::Unindexed { .. } => io::ErrorKind::UnexpectedEof,
            PartError::TooLarge => io::ErrorKind::FileTooLarge,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
