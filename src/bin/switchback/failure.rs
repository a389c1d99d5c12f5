//! Why the work on a file stopped.

use std::{fmt, io, path::Path};

#[derive(Debug)]
pub enum Failure {
    /// Whoever read the output has all they want.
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

    pub fn writing(subject: &str, error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::ClosedPipe
        } else {
            Self::new(subject, error)
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ClosedPipe => f.write_str("the output was closed"),
            Self::Other { subject, cause } => write!(f, "{subject}: {cause}"),
        }
    }
}

/// A path as text that cannot steer a terminal, and that XML allows.
pub fn shown(path: &Path) -> String {
    let mut text = String::new();
    for c in path.to_string_lossy().chars() {
        if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') {
            text.extend(c.escape_default())
        } else {
            text.push(c)
        }
    }
    text
}
