//! A file that appears under its name only once it is complete and on the disk.

use std::fs::{File, FileTimes, Metadata};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::signals;

/// Zeros are left as a hole in aligned stretches of this size. Shorter holes would save little, and
/// scatter the file over the disk.
const HOLE: usize = 16 << 10;
static ZEROS: [u8; HOLE] = [0; HOLE];

/// What happens to a file that already has the name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    Keep,
    Replace,
}

/// If it is dropped, or a signal ends the process, it leaves nothing behind.
pub struct Staged {
    file: NamedTempFile,
    target: PathBuf,
    existing: Existing,
    /// The file whose permissions and times it takes.
    original: Option<Metadata>,
    /// The bytes that it was given, and how far the file itself reaches: the rest are zeros.
    len: u64,
    stored: u64,
}

impl Staged {
    pub fn new(target: &Path, existing: Existing, original: Option<&Metadata>) -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        // A copy of a file stays private until it gets that file's permissions.
        #[cfg(unix)]
        if original.is_none() {
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        }
        let mut temporary = signals::temporary_file();
        let file = builder.prefix(".switchback-").tempfile_in(folder_of(target))?;
        *temporary = Some(file.path().into());
        let (target, original) = (target.into(), original.cloned());
        Ok(Self { file, target, existing, original, len: 0, stored: 0 })
    }

    /// Takes the start of `bytes`: either zeros, which it leaves as a hole, or what precedes them.
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let to_boundary = HOLE - (self.len % HOLE as u64) as usize;
        let (first, rest) = bytes.split_at(to_boundary.min(bytes.len()));
        let is_zero = |stretch: &[u8]| stretch == &ZEROS[..stretch.len()];
        let alike = rest.chunks(HOLE).take_while(|stretch| is_zero(stretch) == is_zero(first));
        let len = first.len() + alike.map(<[u8]>::len).sum::<usize>();
        if !is_zero(first) {
            let file = self.file.as_file_mut();
            if self.stored < self.len {
                file.seek(SeekFrom::Start(self.len))?;
            }
            file.write_all(&bytes[..len])?;
            self.stored = self.len + len as u64;
        }
        self.len += len as u64;
        Ok(len)
    }

    /// Gives the file its name. It is synced first, or a loss of power could leave the name on an
    /// empty file, and the file that it replaced gone.
    pub fn commit(self) -> io::Result<PathBuf> {
        let file = self.file.as_file();
        if self.stored < self.len {
            file.set_len(self.len)?;
        }
        if let Some(original) = &self.original {
            copy_attributes(original, file);
        }
        let mut temporary = signals::temporary_file();
        sync(file)?;
        match self.existing {
            Existing::Keep => self.file.persist_noclobber(&self.target)?,
            Existing::Replace => self.file.persist(&self.target)?,
        };
        *temporary = None;
        Ok(self.target)
    }
}

/// Puts the name of a committed file on the disk too. Only Unix can open a folder for that.
pub fn sync_name(path: &Path) -> io::Result<()> {
    if cfg!(unix) { sync(&File::open(folder_of(path))?) } else { Ok(()) }
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Some file systems have nothing to sync, and say so with an error.
fn sync(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| match error.kind() {
        ErrorKind::InvalidInput | ErrorKind::Unsupported => Ok(()),
        _ => Err(error),
    })
}

/// Copies what the file system and the user's rights allow: the content matters more.
fn copy_attributes(original: &Metadata, file: &File) {
    #[cfg(not(unix))]
    let permissions = original.permissions();
    #[cfg(unix)]
    let permissions = {
        use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
        // What one group was allowed must not pass to another.
        let mask = if fchown(file, None, Some(original.gid())).is_ok() { 0o777 } else { 0o707 };
        let _ = fchown(file, Some(original.uid()), None);
        std::fs::Permissions::from_mode(original.mode() & mask)
    };
    if let (Ok(accessed), Ok(modified)) = (original.accessed(), original.modified()) {
        let _ = file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified));
    }
    let _ = file.set_permissions(permissions);
}
