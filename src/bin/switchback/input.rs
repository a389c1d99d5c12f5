//! An open source.

use std::fs::{self, File, Metadata};
use std::io::{self, BufRead, BufReader, IsTerminal, Seek};
use std::path::Path;

use crate::failure::Failure;
use crate::source::{Identity, Source};

/// The most that is read or written at once. It stays in a core's cache, and at 1 GB/s makes the
/// system calls a few percent of the time.
pub const BLOCK: usize = 64 << 10;

pub struct Input<'a> {
    pub source: &'a Source,
    pub reader: BufReader<File>,
    /// As it was before the first read, if it is a regular file.
    regular: Option<Metadata>,
}

impl<'a> Input<'a> {
    pub fn open(source: &'a Source) -> Result<Self, Failure> {
        let file = source.open().map_err(|error| Failure::new(source, error))?;
        let metadata = file.metadata().ok();
        if metadata.as_ref().is_some_and(Metadata::is_dir) {
            return Err(Failure::new(source, "it is a directory; use -r, or tar -I switchback"));
        }
        let reader = BufReader::with_capacity(BLOCK, file);
        Ok(Self { source, reader, regular: metadata.filter(Metadata::is_file) })
    }

    pub fn is_terminal(&self) -> bool {
        self.reader.get_ref().is_terminal()
    }

    pub fn is_regular(&self) -> bool {
        self.regular.is_some()
    }

    /// Whether it is a regular file that is read from its start. Standard input may stand anywhere.
    pub fn can_seek(&mut self) -> bool {
        self.is_regular() && self.reader.stream_position().is_ok_and(|position| position == 0)
    }

    /// The regular file that was named, whose permissions and times an output takes.
    pub fn original(&self) -> Option<(&Path, &Metadata)> {
        let Source::File(path) = self.source else { return None };
        Some((path, self.regular.as_ref()?))
    }

    /// Gives the next bytes to `take`, or returns `None` at the end.
    pub fn next_block<T>(&mut self, take: impl FnOnce(&[u8]) -> T) -> Result<Option<T>, Failure> {
        let len = loop {
            match self.reader.fill_buf() {
                Ok([]) => return Ok(None),
                Ok(block) => break block.len(),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(Failure::new(self.source, error)),
            }
        };
        let result = take(self.reader.buffer());
        self.reader.consume(len);
        Ok(Some(result))
    }

    /// Removes the original, unless it holds anything that the output may lack.
    pub fn remove(self) -> Result<(), Failure> {
        let Some((path, before)) = self.original() else { return Ok(()) };
        let failure = |error| Failure::new(self.source, format!("it was not removed: {error}"));
        let now = fs::metadata(path).map_err(failure)?;
        if Identity::of_path(path) != Identity::of_file(self.reader.get_ref())
            || (now.len(), now.modified().ok()) != (before.len(), before.modified().ok())
        {
            return Err(failure(io::Error::other("it changed while it was read")));
        }
        fs::remove_file(path).map_err(failure)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_source_that_grew_or_was_replaced_is_not_removed() {
        let folder = tempfile::tempdir().unwrap();
        let (path, other) = (folder.path().join("a"), folder.path().join("b"));
        let grow = || fs::write(&path, "old and new").unwrap();
        let replace = || fs::copy(&path, &other).and_then(|_| fs::rename(&other, &path)).unwrap();
        for change in [&grow as &dyn Fn(), &replace] {
            fs::write(&path, "old").unwrap();
            let source = Source::File(path.clone());
            let input = Input::open(&source).unwrap();
            change();
            assert!(input.remove().unwrap_err().to_string().contains("it changed"));
            assert!(path.exists());
        }
    }
}
