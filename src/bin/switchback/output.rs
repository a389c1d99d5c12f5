//! An open destination.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::PathBuf;

use crate::failure::Failure;
use crate::staged::Staged;

pub const EXISTS: &str = "it already exists; use -f to overwrite it";

/// It has no buffer.
pub struct Output {
    pub name: String,
    pub sink: Sink,
}

pub enum Sink {
    Stdout(File),
    /// A device, a pipe or an open descriptor.
    Direct(File),
    Staged(Box<Staged>),
    Discard,
}

impl Output {
    pub fn discard() -> Self {
        Self { name: "nowhere".into(), sink: Sink::Discard }
    }

    pub fn is_stdout(&self) -> bool {
        matches!(self.sink, Sink::Stdout(_))
    }

    pub fn is_terminal(&self) -> bool {
        matches!(&self.sink, Sink::Stdout(file) | Sink::Direct(file) if file.is_terminal())
    }

    pub fn put(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.write_all(bytes).map_err(|error| self.failure(error))
    }

    /// What an error from writing to it means.
    pub fn failure(&self, error: io::Error) -> Failure {
        if self.is_stdout() && error.kind() == ErrorKind::BrokenPipe {
            Failure::ClosedPipe
        } else {
            Failure::new(&self.name, error)
        }
    }

    /// Returns the path of the file, if this made one. An output that is dropped leaves no file.
    pub fn finish(self) -> Result<Option<PathBuf>, Failure> {
        let Sink::Staged(staged) = self.sink else { return Ok(None) };
        staged.commit().map(Some).map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => Failure::new(self.name, EXISTS),
            _ => Failure::new(self.name, error),
        })
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.sink {
            Sink::Stdout(file) | Sink::Direct(file) => file.write(bytes),
            Sink::Staged(staged) => staged.write(bytes),
            Sink::Discard => Ok(bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
