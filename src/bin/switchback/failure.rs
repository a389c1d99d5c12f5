//! Why the work on a file stopped.

use std::{fmt, io};

use switchback::{Error, parts::PartError};

const RECOVER: &str = "; --recover gets back what is left";

#[derive(Debug)]
pub enum Failure {
    /// Whoever read standard output has left.
    ClosedPipe,
    Other {
        subject: String,
        cause: String,
    },
}

impl Failure {
    pub fn new(subject: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Self::Other { subject: subject.to_string(), cause: cause.to_string() }
    }

    /// An error from reading or decoding, with the flag that would help.
    pub fn reading(subject: impl fmt::Display, error: impl Into<io::Error>) -> Self {
        let error = error.into();
        let hint = match error.get_ref() {
            Some(inner) if inner.is::<PartError>() => RECOVER,
            inner => match inner.and_then(|inner| inner.downcast_ref()) {
                Some(
                    Error::Unfinished { .. }
                    | Error::Truncated { .. }
                    | Error::TrailingJunk { .. }
                    | Error::Damaged { .. }
                    | Error::CheckFailed { .. },
                ) => RECOVER,
                error => error.map_or("", limit_hint),
            },
        };
        Self::new(subject, format!("{error}{hint}"))
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ClosedPipe => f.write_str("standard output was closed"),
            Self::Other { subject, cause } => write!(f, "{subject}: {cause}"),
        }
    }
}

/// The flag that would lift `error`, if a limit or a missing profile is its cause.
pub fn limit_hint(error: &Error) -> &'static str {
    match error {
        Error::MemoryLimit { .. } => "; raise it with --memory",
        Error::OutputLimit { .. } => "; raise it with --max-output",
        Error::MissingProfile { .. } => "; give it with --profile",
        _ => "",
    }
}
