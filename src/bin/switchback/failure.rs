//! Why the work on a file stopped.

use std::{fmt, io};

use switchback::Error;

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

    /// An error from reading or decoding, with the flag that would lift it.
    pub fn reading(subject: impl fmt::Display, error: impl Into<io::Error>) -> Self {
        let error = error.into();
        let hint = match error.get_ref().and_then(|inner| inner.downcast_ref()) {
            Some(Error::MemoryLimit { .. }) => "; raise it with --memory",
            Some(Error::OutputLimit { .. }) => "; raise it with --max-output",
            Some(Error::MissingProfile { .. }) => "; give it with --profile",
            _ => "",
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
