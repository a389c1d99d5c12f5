//! What a run reads, and the guard that keeps every output off it.

use std::collections::HashSet;
use std::fs::{self, File, Metadata};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{fmt, io};

use same_file::Handle;
use walkdir::WalkDir;

use crate::args::{Args, Mode, has_suffix};
use crate::failure::Failure;
use crate::inherited::Standard;
use crate::words::shown;

#[derive(Clone, Debug)]
pub enum Source {
    Stdin,
    File(PathBuf),
}

impl Source {
    /// The sources that the arguments name. Folders are listed before any work starts, so that no
    /// output is taken for an input.
    pub fn list(args: &Args, mut complain: impl FnMut(Failure)) -> Vec<Self> {
        let mut sources = Vec::from_iter(args.files.is_empty().then_some(Self::Stdin));
        for path in &args.files {
            if path == Path::new("-") {
                sources.push(Self::Stdin);
            } else if args.recursive && path.is_dir() {
                sources.extend(files_under(path, args.mode(), &mut complain).map(Self::File));
            } else {
                sources.push(Self::File(path.clone()));
            }
        }
        sources
    }

    pub fn open(&self) -> io::Result<File> {
        match self {
            Self::Stdin => standard_file(Standard::Input),
            Self::File(path) => File::open(path),
        }
    }

    /// It does not open a file, which for a named pipe would wait for a writer.
    pub fn metadata(&self) -> io::Result<Metadata> {
        match self {
            Self::Stdin => self.open()?.metadata(),
            Self::File(path) => fs::metadata(path),
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stdin => f.write_str("standard input"),
            Self::File(path) => f.write_str(&shown(path)),
        }
    }
}

/// The regular files that `mode` has work for. As in gzip, links and other names are passed over.
fn files_under(
    folder: &Path,
    mode: Mode,
    mut complain: impl FnMut(Failure),
) -> impl Iterator<Item = PathBuf> {
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().filter_map(move |entry| {
        let failure = |error: walkdir::Error| {
            let name = shown(error.path().unwrap_or(folder));
            Failure::new(name, error.io_error().map_or(error.to_string(), ToString::to_string))
        };
        entry.map_err(|error| complain(failure(error))).ok()
    });
    entries
        .filter(|entry| entry.file_type().is_file())
        .map(walkdir::DirEntry::into_path)
        .filter(move |path| has_suffix(path) == mode.reads_wire())
}

/// Standard input or output with no buffer. `Stdout` would search every block for line feeds, and
/// both hide a bad descriptor.
pub fn standard_file(which: Standard) -> io::Result<File> {
    #[cfg(not(windows))]
    fn duplicate(stream: impl std::os::fd::AsFd) -> io::Result<File> {
        stream.as_fd().try_clone_to_owned().map(File::from)
    }
    #[cfg(windows)]
    fn duplicate(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
        stream.as_handle().try_clone_to_owned().map(File::from)
    }
    match which {
        _ if which.was_closed() => Err(io::Error::other("it is closed")),
        Standard::Input => duplicate(io::stdin()),
        Standard::Output => duplicate(io::stdout()),
    }
}

/// What a file or a disk is, under whatever name or descriptor.
///
/// It is the hash of a [`Handle`], since a run may have more inputs than it can hold open. Files that
/// cannot be opened all count as one. Either way a false match only refuses an output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Identity(Option<u64>);

impl Identity {
    /// `None` for what keeps no data, such as a terminal or a socket, which may serve both ways.
    pub fn of_file(file: &File) -> Option<Self> {
        keeps_data(&file.metadata().ok()?).then(|| Self::of_opened(file.try_clone()))
    }

    /// The same for what `path` leads to.
    pub fn of_path(path: &Path) -> Option<Self> {
        keeps_data(&fs::metadata(path).ok()?).then(|| Self::of_opened(File::open(path)))
    }

    fn of_opened(file: io::Result<File>) -> Self {
        Self(file.and_then(Handle::from_file).ok().map(|handle| {
            let mut hasher = DefaultHasher::new();
            handle.hash(&mut hasher);
            hasher.finish()
        }))
    }
}

/// Whether it is a regular file or a disk.
pub fn keeps_data(metadata: &Metadata) -> bool {
    #[cfg(unix)]
    if std::os::unix::fs::FileTypeExt::is_block_device(&metadata.file_type()) {
        return true;
    }
    metadata.is_file()
}

/// Everything that a run reads, as it was before the first output.
pub struct Protected(HashSet<Identity>);

impl Protected {
    pub fn new(sources: &[Source], profiles: &[PathBuf]) -> Self {
        let sources = sources.iter().filter_map(|source| match source {
            Source::Stdin => Identity::of_file(&source.open().ok()?),
            Source::File(path) => Identity::of_path(path),
        });
        Self(sources.chain(profiles.iter().filter_map(|path| Identity::of_path(path))).collect())
    }

    /// Refuses the output `name` if the run reads it.
    pub fn check(&self, name: &str, output: Option<Identity>) -> Result<(), Failure> {
        match output {
            Some(output) if self.0.contains(&output) => {
                Err(Failure::new(name, "it is an input too"))
            }
            _ => Ok(()),
        }
    }
}
