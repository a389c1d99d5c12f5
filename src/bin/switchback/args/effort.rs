//! `--effort`, and gzip's numbered levels for it. The last one that is given holds.

use clap::{Arg, ArgAction, ArgMatches, Command, ValueEnum, value_parser};
use switchback::Effort;

pub const HEADING: &str = "Compressing (ignored when decompressing, as tar -I needs)";

const NAMED: &str = "effort";
const LEVELS: [(&str, Effort); 9] = [
    ("1", Effort::Fast),
    ("2", Effort::Fast),
    ("3", Effort::Fast),
    ("4", Effort::Medium),
    ("5", Effort::Medium),
    ("6", Effort::Medium),
    ("7", Effort::Normal),
    ("8", Effort::Normal),
    ("9", Effort::Best),
];

#[derive(Clone, Copy, Debug)]
pub enum EffortChoice {
    Unset,
    Named(Effort),
    /// The first release had no levels, so they imply format 2.
    Level(Effort),
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum EffortName {
    /// For fast links and disks
    Fast,
    /// Smaller, and as fast to decompress
    Medium,
    /// Much smaller, and much slower in both directions
    Normal,
    /// Smaller and slower still, for text and images
    Best,
    /// Whichever delivers first, going by how fast the output is taken
    Adaptive,
}

impl From<EffortName> for Effort {
    fn from(name: EffortName) -> Self {
        match name {
            EffortName::Fast => Self::Fast,
            EffortName::Medium => Self::Medium,
            EffortName::Normal => Self::Normal,
            EffortName::Best => Self::Best,
            EffortName::Adaptive => Self::Adaptive,
        }
    }
}

impl EffortChoice {
    pub fn get(self) -> Option<Effort> {
        match self {
            Self::Unset => None,
            Self::Named(effort) | Self::Level(effort) => Some(effort),
        }
    }
}

fn level(id: &'static str) -> Arg {
    let flag = Arg::new(id).short(id.chars().next()).action(ArgAction::SetTrue);
    match id {
        "1" => flag.long("fast").help("-1 to -3 are fast, -4 to -6 medium, -7 and -8 normal"),
        "9" => flag.long("best").help("Best effort; like every level, it implies --format 2"),
        _ => flag.hide(true),
    }
}

impl clap::Args for EffortChoice {
    fn augment_args(command: Command) -> Command {
        let named = Arg::new(NAMED)
            .long(NAMED)
            .value_name("EFFORT")
            .value_parser(value_parser!(EffortName))
            .help("How hard to try [default: normal]");
        let levels = LEVELS.map(|(id, _)| id);
        let flags = [named].into_iter().chain(levels.map(level));
        command.args(flags.map(|flag| flag.overrides_with_all(levels).help_heading(HEADING)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for EffortChoice {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let level = LEVELS.into_iter().find(|(id, _)| matches.get_flag(id));
        Ok(match (matches.get_one::<EffortName>(NAMED), level) {
            (Some(&name), _) => Self::Named(name.into()),
            (None, Some((_, effort))) => Self::Level(effort),
            (None, None) => Self::Unset,
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|choice| *self = choice)
    }
}
