//! Making a transport's error stick.

use alloc::string::ToString;
use std::io;

/// The first error of a transport. A socket reports a reset once and then reads as ended, which
/// must not pass for the end of the data.
#[derive(Debug, Default)]
pub(super) struct Failure(Option<io::Error>);

impl Failure {
    pub fn set(&mut self, error: io::Error) {
        self.0.get_or_insert(error);
    }

    pub fn is_set(&self) -> bool {
        self.0.is_some()
    }

    /// Fails the first time with the error itself, and from then on with its likeness.
    pub fn check(&mut self) -> io::Result<()> {
        let Some(error) = &mut self.0 else { return Ok(()) };
        let likeness = match error.raw_os_error() {
            Some(code) => io::Error::from_raw_os_error(code),
            None => io::Error::new(error.kind(), error.to_string()),
        };
        Err(core::mem::replace(error, likeness))
    }
}
