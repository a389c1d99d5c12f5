//! The command line.

mod effort;
mod flushing;
mod settings;
mod tunnel;
mod values;

use std::num::NonZeroU64;
use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Parser, value_parser};
use switchback::parts::PartSize;
use switchback::train::Trainer;
use switchback::{Layout, Model, WindowSize};

use self::effort::{EffortChoice, HEADING as COMPRESSING};
pub use self::flushing::Flushing;
use self::tunnel::TunnelFlags;
use self::values::{CheckName, FormatName, SearchName, checked, range, size};
pub use self::values::{Generated, Salvage};

/// As in zstd. Each thread holds a part, so a slip of the finger could take all memory.
const MOST_THREADS: i64 = 256;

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
#[command(group = ArgGroup::new("listing").args(["inspect", "list"]))]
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
    /// Overwrite files and let compressed data pass a terminal; with -dc, copy other data as it is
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
    /// Show no progress, warnings or headings
    #[arg(short, long, overrides_with = "verbose")]
    pub quiet: bool,
    /// Report each file's sizes
    #[arg(short, long)]
    pub verbose: bool,
    /// Write independent parts and an index, or read parts, on so many threads; 0 for all cores
    #[arg(short = 'T', long, value_name = "N", value_parser = value_parser!(u16).range(..=MOST_THREADS))]
    threads: Option<u16>,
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
    /// gray16le:WIDTH or gray16be:WIDTH; in format 2 also rgb8:WIDTH, rgba8:WIDTH,
    /// records:TYPE,TYPE,... or recordsbe:TYPE,TYPE,...
    #[arg(long, default_value_t, help_heading = COMPRESSING)]
    layout: Layout,
    #[command(flatten)]
    pub effort: EffortChoice,
    /// The format to write [default: 1, unless another flag needs 2]
    #[arg(long, help_heading = COMPRESSING)]
    format: Option<FormatName>,
    /// Write parts of this much content [default with -T: 8M, or half of --memory if that is more]
    #[arg(long, value_name = "SIZE", help_heading = COMPRESSING, value_parser = |text: &str| checked(text, PartSize::new))]
    pub part_size: Option<PartSize>,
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
    pub verified: bool,
    /// Fail if an input holds more content than this
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = DECOMPRESSING)]
    max_output: Option<u64>,
    /// Write only this range of the content, or with START: all from there. In a file in parts,
    /// only those that hold it are read
    #[arg(long, value_name = "START:LENGTH", value_parser = range, help_heading = DECOMPRESSING,
        conflicts_with_all = ["compress", "rm", "listing", "train"])]
    pub range: Option<Range<u64>>,
    /// Write all that checks out in a damaged input, and list what is lost or unchecked
    #[arg(long, value_name = "WHAT", num_args = 0..=1, require_equals = true,
        default_missing_value = "flushed", help_heading = DECOMPRESSING,
        conflicts_with_all = ["compress", "rm", "range", "listing", "train"])]
    pub recover: Option<Salvage>,

    /// List each compressed input's sizes, ratio, format and parts
    #[arg(short, long, group = "mode", conflicts_with = "output", help_heading = INSPECTING)]
    list: bool,
    /// List which model took which part of a compressed input
    #[arg(long, group = "mode", conflicts_with = "output", help_heading = INSPECTING)]
    inspect: bool,
    /// Print either list as JSON, a line for each input
    #[arg(long, requires = "listing", help_heading = INSPECTING)]
    pub json: bool,
    /// With --inspect, also draw it to this file
    #[arg(long, value_name = "FILE", requires = "inspect", help_heading = INSPECTING)]
    pub svg: Option<PathBuf>,

    /// Make a profile from the sample files, and write it to the file of -o
    #[arg(long, group = "mode", requires = "output", conflicts_with = "profile", help_heading = TRAINING)]
    train: bool,
    /// The number of context classes [default: the one that codes the samples best]
    #[arg(long, value_name = "N", requires = "train", help_heading = TRAINING,
        value_parser = |text: &str| checked(text, |count| Trainer::new().classes(count).map(|_| count)))]
    pub classes: Option<u64>,

    #[command(flatten)]
    tunnel: TunnelFlags,
}

const DECOMPRESSING: &str = "Decompressing";
const INSPECTING: &str = "Inspecting";
const TRAINING: &str = "Training";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Encode,
    Decode,
    Test,
    List,
    Inspect,
    Train,
}

impl Mode {
    /// Whether its inputs are compressed.
    pub fn reads_wire(self) -> bool {
        !matches!(self, Self::Encode | Self::Train)
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn the_definition_is_consistent() {
        Args::command().debug_assert();
    }
}
