//! The command line.

mod flushing;
mod values;

use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, CommandFactory, Parser, error::ErrorKind};
use switchback::train::Trainer;
use switchback::{
    DecodeOptions, Layout, Memory, Model, Options, Profile, SettingError, WindowSize,
};

pub use self::flushing::Flushing;
pub use self::values::Generated;
use self::values::{CheckName, EffortName, SearchName, checked, size};

/// What the name of a compressed file ends in, after a dot.
pub const SUFFIX: &str = "swb";

pub fn has_suffix(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == SUFFIX)
}

/// Compress or decompress files or a pipe.
///
/// FILE becomes FILE.swb and is kept. With no FILE, or with -, standard input goes to standard
/// output. The exit status is 0, 1 for bad data or an I/O error, or 2 for bad usage.
#[derive(Debug, Parser)]
#[command(name = "switchback", version, args_override_self = true, group = ArgGroup::new("mode"))]
pub struct Args {
    /// The files to read
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Compress, which is the default
    #[arg(short = 'z', long, overrides_with = "decompress")]
    compress: bool,
    /// Decompress
    #[arg(short, long, alias = "uncompress", conflicts_with = "train")]
    decompress: bool,
    /// Decompress and discard, to test the input
    #[arg(short, long, group = "mode", conflicts_with = "output")]
    test: bool,
    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout", conflicts_with = "output")]
    pub stdout: bool,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Overwrite files, and let compressed data pass a terminal
    #[arg(short, long)]
    pub force: bool,
    /// Keep each FILE, which is the default
    #[arg(short, long, overrides_with = "rm")]
    keep: bool,
    /// Remove each FILE once its output file is complete and on the disk
    #[arg(long, conflicts_with = "train")]
    pub rm: bool,
    /// Work on the files in folders, and in the folders below them
    #[arg(short, long)]
    pub recursive: bool,
    /// Store no name or time; none ever is
    #[arg(short, long)]
    no_name: bool,
    /// Show no progress
    #[arg(short, long, overrides_with = "verbose")]
    pub quiet: bool,
    /// Report each file's sizes
    #[arg(short, long)]
    pub verbose: bool,
    /// The memory class to write [default: 16M], or the largest to read [default: 256M]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    memory: Option<u64>,
    /// Start from a trained profile; when decompressing, it may be given several times
    #[arg(long, value_name = "PROFILE")]
    pub profile: Vec<PathBuf>,
    /// Print the manual page, or completions for a shell
    #[arg(long, value_name = "WHAT", exclusive = true)]
    pub generate: Option<Generated>,

    /// auto, bytes, bits, TYPExCHANNELS (i16x2, i24bex1, f64x1, ...), bilevel:WIDTH, gray8:WIDTH,
    /// gray16le:WIDTH or gray16be:WIDTH
    #[arg(long, default_value_t, help_heading = COMPRESSING)]
    layout: Layout,
    /// best is smaller and slower, in both directions, for text and images
    #[arg(long, default_value = "normal", help_heading = COMPRESSING)]
    effort: EffortName,
    /// Consider exactly these models; bytes that none of them can take are stored
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = COMPRESSING,
        value_parser = PossibleValuesParser::new(Model::all().map(Model::name)).try_map(|name| name.parse::<Model>()))]
    models: Option<Vec<Model>>,
    /// How cuts are found
    #[arg(long, default_value = "trellis", help_heading = COMPRESSING)]
    search: SearchName,
    /// How far the search looks ahead [default: 64K, or 1K for --search window]
    #[arg(long, value_name = "BYTES", help_heading = COMPRESSING, value_parser = |text: &str| checked(text, WindowSize::new))]
    window: Option<WindowSize>,
    /// Flush after each line feed
    #[arg(long, help_heading = COMPRESSING)]
    flush_lines: bool,
    /// Flush after each so many bytes
    #[arg(long, value_name = "BYTES", help_heading = COMPRESSING,
        value_parser = |text: &str| checked(text, |bytes| NonZeroU64::new(bytes).ok_or("it must be at least 1")))]
    flush_every: Option<NonZeroU64>,
    /// Flush when the input pauses for so many milliseconds
    #[arg(long, value_name = "MS", help_heading = COMPRESSING)]
    flush_idle: Option<u32>,
    /// Where checksums stand: now and then, or also at every flush
    #[arg(long, default_value = "periodic", help_heading = COMPRESSING)]
    check: CheckName,

    /// Write no byte before its checksum has passed
    #[arg(long, help_heading = DECOMPRESSING)]
    verified: bool,
    /// Fail if an input holds more content than this
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = DECOMPRESSING)]
    max_output: Option<u64>,

    /// List which model took which part of a compressed input
    #[arg(long, group = "mode", conflicts_with = "output", help_heading = INSPECTING)]
    inspect: bool,
    /// Print the list as JSON, a line for each input
    #[arg(long, requires = "inspect", help_heading = INSPECTING)]
    pub json: bool,
    /// Also draw it to this file
    #[arg(long, value_name = "FILE", requires = "inspect", help_heading = INSPECTING)]
    pub svg: Option<PathBuf>,

    /// Make a profile from the sample files, and write it to the file of -o
    #[arg(long, group = "mode", requires = "output", conflicts_with = "profile", help_heading = TRAINING)]
    train: bool,
    /// The number of context classes [default: the one that codes the samples best]
    #[arg(long, value_name = "N", requires = "train", help_heading = TRAINING,
        value_parser = |text: &str| checked(text, |count| Trainer::new().classes(count).map(|_| count)))]
    pub classes: Option<u64>,
}

const CHECKED: &str = "it was checked with the command line";

const COMPRESSING: &str = "Compressing (ignored when decompressing, as tar -I needs)";
const DECOMPRESSING: &str = "Decompressing";
const INSPECTING: &str = "Inspecting";
const TRAINING: &str = "Training";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Encode,
    Decode,
    Test,
    Inspect,
    Train,
}

impl Mode {
    /// Whether its inputs are compressed.
    pub fn reads_wire(self) -> bool {
        !matches!(self, Self::Encode | Self::Train)
    }
}

impl Args {
    /// Parses the arguments, or exits with status 2.
    pub fn from_command_line() -> Self {
        let args = Self::parse();
        if let Err(error) = args.memory() {
            Self::command().error(ErrorKind::InvalidValue, format!("--memory: {error}")).exit()
        }
        let has_many =
            args.files.len() > 1 || args.recursive && args.files.iter().any(|path| path.is_dir());
        let conflict = match args.mode() {
            Mode::Encode | Mode::Decode if args.output.is_some() && has_many => {
                "-o takes one input; use -c to join several"
            }
            Mode::Encode if args.profile.len() > 1 => "a stream is written with one --profile",
            Mode::Inspect if args.svg.is_some() && has_many => "--svg draws one input",
            _ => return args,
        };
        Self::command().error(ErrorKind::ArgumentConflict, conflict).exit()
    }

    pub fn mode(&self) -> Mode {
        let modes = [
            (self.train, Mode::Train),
            (self.inspect, Mode::Inspect),
            (self.test, Mode::Test),
            (self.decompress, Mode::Decode),
        ];
        modes.into_iter().find_map(|(is_set, mode)| is_set.then_some(mode)).unwrap_or(Mode::Encode)
    }

    /// The class to write, or the limit on reading, which may lie above every class.
    fn memory(&self) -> Result<Memory, SettingError> {
        match (self.mode(), self.memory) {
            // The largest class that a library's decoder takes without being asked.
            (Mode::Encode, None) => Ok(Memory::DEFAULT_LIMIT),
            (Mode::Encode, Some(bytes)) => Memory::new(bytes),
            (_, limit) => Memory::new(limit.unwrap_or(u64::MAX).min(Memory::MAX.bytes() as u64)),
        }
    }

    pub fn options(&self, profiles: &[Profile]) -> Options {
        let mut options = Options::new()
            .layout(self.layout)
            .effort(self.effort.into())
            .search(self.search.into())
            .check(self.check.into())
            .memory(self.memory().expect(CHECKED));
        if let Some(models) = &self.models {
            options = options.models(models.iter().copied());
        }
        if let Some(window) = self.window {
            options = options.window(window);
        }
        profiles.iter().cloned().fold(options, Options::profile)
    }

    pub fn decode_options(&self, profiles: &[Profile]) -> DecodeOptions {
        let mut options = DecodeOptions::new().memory_limit(self.memory().expect(CHECKED));
        if let Some(bytes) = self.max_output {
            options = options.max_output(bytes);
        }
        if self.verified {
            options = options.verified();
        }
        profiles.iter().cloned().fold(options, DecodeOptions::profile)
    }

    pub fn flushing(&self) -> Flushing {
        let idle = self.flush_idle.map(|millis| std::time::Duration::from_millis(millis.into()));
        Flushing { after: self.flush_lines.then_some(b'\n'), every: self.flush_every, idle }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_definition_is_consistent() {
        Args::command().debug_assert();
    }
}
