//! Where an output goes, and whether it may.

use std::ffi::OsString;
use std::fs::{self, File, Metadata};
use std::iter::successors;
use std::path::{Path, PathBuf};

use crate::args::{Args, Mode, SUFFIX, has_suffix};
use crate::failure::Failure;
use crate::inherited::Standard;
use crate::input::Input;
use crate::output::{EXISTS, Output, Sink};
use crate::source::{Identity, Protected, Source, keeps_data, standard_file};
use crate::staged::{Existing, Staged, folder_of};
use crate::words::shown;

/// As many links as Linux follows in a path.
const MOST_LINKS: usize = 40;

/// The only maker of outputs, so that each is checked against all inputs.
pub struct Destinations<'a> {
    pub args: &'a Args,
    pub protected: Protected,
}

impl Destinations<'_> {
    /// The output for the content or the wire of `input`.
    pub fn for_input(&self, input: &Input<'_>) -> Result<Output, Failure> {
        let original = input.original().map(|(_, metadata)| metadata);
        match (&self.args.output, input.source) {
            _ if self.args.mode() == Mode::Test => Ok(Output::discard()),
            (Some(target), _) => self.named(target, original),
            (None, Source::File(path)) if !self.args.stdout => self.beside(path, original),
            (None, _) => self.stdout(),
        }
    }

    pub fn stdout(&self) -> Result<Output, Failure> {
        let name = String::from("standard output");
        let file = standard_file(Standard::Output).map_err(|error| Failure::new(&name, error))?;
        self.protected.check(&name, Identity::of_file(&file))?;
        Ok(Output { name, sink: Sink::Stdout(file) })
    }

    /// An output that the user named, who may well mean a device or a pipe.
    pub fn named(&self, target: &Path, original: Option<&Metadata>) -> Result<Output, Failure> {
        if target == Path::new("-") || leads_to_stdout(target) {
            return self.stdout();
        }
        let keeps_none = fs::metadata(target).is_ok_and(|existing| !keeps_data(&existing));
        let is_harmless = keeps_none || descriptor(target).is_some();
        let existing = if is_harmless { Existing::Replace } else { self.existing() };
        self.open(target, existing, original)
    }

    /// An output under the name that follows from the input's.
    fn beside(&self, path: &Path, original: Option<&Metadata>) -> Result<Output, Failure> {
        let refusal = |cause| Err(Failure::new(shown(path), cause));
        let target = match (self.args.mode().reads_wire(), has_suffix(path)) {
            (true, true) => path.with_extension(""),
            (true, false) => {
                return refusal(format!("the name does not end in .{SUFFIX}; use -o or -c"));
            }
            (false, true) if !self.args.force => {
                return refusal(format!("it already ends in .{SUFFIX}; use -d, or -f"));
            }
            (false, _) => path.with_added_extension(SUFFIX),
        };
        if self.args.force && leads_to_stdout(&target) {
            return self.stdout();
        }
        self.open(&target, self.existing(), original)
    }

    fn existing(&self) -> Existing {
        if self.args.force { Existing::Replace } else { Existing::Keep }
    }

    fn open(
        &self,
        target: &Path,
        existing: Existing,
        original: Option<&Metadata>,
    ) -> Result<Output, Failure> {
        let name = shown(target);
        self.protected.check(&name, Identity::of_path(target))?;
        if existing == Existing::Keep && fs::symlink_metadata(target).is_ok() {
            return Err(Failure::new(name, EXISTS));
        }
        let sink = if descriptor(target).is_some() {
            File::options().append(true).open(target).map(Sink::Direct)
        } else if fs::metadata(target).is_ok_and(|existing| !existing.is_file()) {
            File::options().write(true).open(target).map(Sink::Direct)
        } else {
            Staged::new(target, existing, original).map(|staged| Sink::Staged(staged.into()))
        };
        Ok(Output { sink: sink.map_err(|error| Failure::new(&name, error))?, name })
    }
}

fn leads_to_stdout(path: &Path) -> bool {
    let stdout = || Identity::of_file(&standard_file(Standard::Output).ok()?);
    descriptor(path).is_some_and(|number| number == "1")
        || path.is_symlink() && stdout().is_some_and(|file| Identity::of_path(path) == Some(file))
}

/// The number of the open descriptor that `path` leads to, as `/dev/stderr` does. Such a link
/// may end at a regular file, but to replace it would lose the output.
fn descriptor(path: &Path) -> Option<OsString> {
    let descriptors = fs::canonicalize("/dev/fd").ok()?;
    let follow = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    let entry = successors(Some(path.to_owned()), follow)
        .take(MOST_LINKS)
        .find(|link| fs::canonicalize(folder_of(link)).is_ok_and(|folder| folder == descriptors))?;
    entry.file_name().map(OsString::from)
}
