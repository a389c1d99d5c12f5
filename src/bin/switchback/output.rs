//! Writing to standard output, or to a file that appears only once it is complete.

use std::fs::{self, File, FileTimes, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once, PoisonError};

use tempfile::NamedTempFile;

use crate::args::Args;
use crate::failure::{Failure, shown};

const EXISTS: &str = "it already exists; use -f to overwrite it";
/// What a shell reports for a command that was interrupted.
const INTERRUPTED: i32 = 130;

/// The temporary file that an interrupt has to remove.
static UNFINISHED: Mutex<Option<PathBuf>> = Mutex::new(None);

pub struct Output {
    name: String,
    sink: Sink,
}

enum Sink {
    /// Standard output, a device or a pipe, with no buffer.
    Direct(File),
    Staged {
        file: NamedTempFile,
        target: PathBuf,
        may_overwrite: bool,
    },
}

impl Output {
    pub fn stdout() -> Result<Self, Failure> {
        let name = String::from("standard output");
        // `Stdout` would search every block for line feeds, and hold back what follows the last.
        #[cfg(not(windows))]
        let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
        #[cfg(windows)]
        let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
        let sink = Sink::Direct(handle.map_err(|error| Failure::new(&name, error))?.into());
        Ok(Self { name, sink })
    }

    /// An output that becomes the file `target`, made from the file `source` if there is one.
    pub fn file(target: &Path, source: Option<&Path>, args: &Args) -> Result<Self, Failure> {
        let name = shown(target);
        let failure = |error| Failure::new(&name, error);
        if fs::metadata(target).is_ok_and(|existing| !existing.is_file()) {
            let sink = Sink::Direct(File::options().write(true).open(target).map_err(failure)?);
            return Ok(Self { name, sink });
        }
        // An output without a source of its own, such as a profile, is made from all the inputs.
        let others = args.inputs().flatten().filter(|_| source.is_none());
        let profiles = args.profile.iter().map(PathBuf::as_path);
        if source.into_iter().chain(others).chain(profiles).any(|read| is_same_file(read, target)) {
            return Err(Failure::new(name, "it is an input too"));
        }
        if !args.force && fs::symlink_metadata(target).is_ok() {
            return Err(Failure::new(name, EXISTS));
        }
        let mut builder = tempfile::Builder::new();
        // A copy of a file stays private until it gets that file's permissions.
        #[cfg(unix)]
        if !source.is_some_and(Path::is_file) {
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        }
        let file = builder
            .prefix(".switchback-")
            .tempfile_in(target.parent().unwrap_or(Path::new("")))
            .map_err(failure)?;
        remove_on_interrupt(file.path());
        Ok(Self {
            name,
            sink: Sink::Staged { file, target: target.into(), may_overwrite: args.force },
        })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        let file = match &mut self.sink {
            Sink::Direct(file) => file,
            Sink::Staged { file, .. } => file.as_file_mut(),
        };
        file.write_all(bytes).map_err(|error| Failure::writing(&self.name, error))
    }

    /// Puts the file in its place, with the permissions and times of `original`. An output that is
    /// dropped instead leaves no file.
    pub fn finish(self, original: Option<&Metadata>) -> Result<(), Failure> {
        let Sink::Staged { file, target, may_overwrite } = self.sink else { return Ok(()) };
        if let Some(original) = original {
            copy_attributes(original, file.as_file());
        }
        match if may_overwrite { file.persist(target) } else { file.persist_noclobber(target) } {
            Ok(_) => Ok(()),
            Err(refusal) if refusal.error.kind() == io::ErrorKind::AlreadyExists => {
                Err(Failure::new(self.name, EXISTS))
            }
            Err(refusal) => Err(Failure::new(self.name, refusal.error)),
        }
    }
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b)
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
        fs::Permissions::from_mode(original.mode() & mask)
    };
    if let (Ok(accessed), Ok(modified)) = (original.accessed(), original.modified()) {
        let _ = file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified));
    }
    let _ = file.set_permissions(permissions);
}

fn remove_on_interrupt(path: &Path) {
    static HANDLER: Once = Once::new();
    let unfinished = || UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    *unfinished() = Some(path.into());
    HANDLER.call_once(|| {
        // Where a signal is already ignored, as under nohup, it stays so and there is no handler.
        let _ = ctrlc::try_set_handler(move || {
            if let Some(path) = unfinished().take() {
                let _ = fs::remove_file(path);
            }
            std::process::exit(INTERRUPTED);
        });
    });
}
