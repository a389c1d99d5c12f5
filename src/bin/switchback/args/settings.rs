//! From flags to the library's settings, and the flags that contradict each other.

use std::num::NonZeroUsize;
use std::path::Path;
use std::{thread, time::Duration};

use clap::{CommandFactory, Parser, error::ErrorKind};
use switchback::{DecodeOptions, Effort, Format, Memory, Options, Profile, SettingError};

use super::effort::EffortChoice;
use super::flushing::Flushing;
use super::{Args, Mode};
use crate::tunnel::{End, Route, Tunnel, Verbosity};

const CHECKED: &str = "it was checked with the command line";

impl Args {
    /// Parses the arguments, or exits with status 2.
    pub fn from_command_line() -> Self {
        let args = Self::parse();
        if let Err(error) = args.memory() {
            Self::command().error(ErrorKind::InvalidValue, format!("--memory: {error}")).exit()
        }
        if let Some(conflict) = args.conflict() {
            Self::command().error(ErrorKind::ArgumentConflict, conflict).exit()
        }
        args
    }

    pub fn mode(&self) -> Mode {
        let modes = [
            (self.train, Mode::Train),
            (self.inspect, Mode::Inspect),
            (self.list, Mode::List),
            (self.test, Mode::Test),
            (self.decompress || self.recover.is_some() || self.range.is_some(), Mode::Decode),
        ];
        modes.into_iter().find_map(|(is_set, mode)| is_set.then_some(mode)).unwrap_or(Mode::Encode)
    }

    /// What is wrong with the flags together, beyond what their definitions say.
    fn conflict(&self) -> Option<String> {
        let has_many =
            self.files.len() > 1 || self.recursive && self.files.iter().any(|path| path.is_dir());
        let derives_names = !self.stdout
            && self.output.is_none()
            && self.files.iter().any(|path| path != Path::new("-"));
        let conflict = match self.mode() {
            _ if self.is_tunnel() => return self.encoding_conflict(),
            Mode::Encode | Mode::Decode if self.output.is_some() && has_many => {
                "-o takes one input; use -c to join several"
            }
            Mode::Decode if self.range.is_some() && derives_names => {
                "--range gives only some of a file, so it needs -c or -o"
            }
            Mode::Inspect if self.svg.is_some() && has_many => "--svg draws one input",
            Mode::Encode => return self.encoding_conflict(),
            _ => return None,
        };
        Some(conflict.into())
    }

    fn encoding_conflict(&self) -> Option<String> {
        let conflict = if self.profile.len() > 1 {
            "a stream is written with one --profile"
        } else if !self.writes_parts() {
            return self.options(&[]).validate().err().map(|error| error.to_string());
        } else if self.format.map(Format::from) == Some(Format::V1) {
            "parts (-T, --part-size) need --format 2"
        } else if self.flushing().is_live() {
            "parts (-T, --part-size) are written whole, so they cannot be flushed"
        } else if self.effort.get() == Some(Effort::Adaptive) {
            "parts (-T, --part-size) need a fixed effort, since their wire must not depend on time"
        } else {
            return None;
        };
        Some(conflict.into())
    }

    pub fn writes_parts(&self) -> bool {
        self.threads.is_some() || self.part_size.is_some()
    }

    /// The threads to code parts on, unless the main one is to do it all.
    pub fn pool_size(&self) -> Option<usize> {
        let cores = || thread::available_parallelism().map_or(1, NonZeroUsize::get);
        let threads = self.threads.map(|count| if count == 0 { cores() } else { count.into() });
        threads.filter(|&count| count > 1)
    }

    /// The class to write, or the limit on reading, which may lie above every class.
    fn memory(&self) -> Result<Memory, SettingError> {
        match (self.mode(), self.memory) {
            // A tunnel holds a class for each connection, and both of its ends write.
            (_, bytes) if self.is_tunnel() => bytes.map_or(Ok(Memory::DEFAULT), Memory::new),
            // The largest class that a library's decoder takes without being asked.
            (Mode::Encode, None) => Ok(Memory::DEFAULT_LIMIT),
            (Mode::Encode, Some(bytes)) => Memory::new(bytes),
            (_, limit) => Memory::new(limit.unwrap_or(u64::MAX).min(Memory::MAX.bytes() as u64)),
        }
    }

    pub fn options(&self, profiles: &[Profile]) -> Options {
        let usual = if self.is_tunnel() { Effort::Adaptive } else { Effort::default() };
        let mut options = Options::new()
            .layout(self.layout)
            .effort(self.effort.get().unwrap_or(usual))
            .search(self.search.into())
            .check(self.check.into())
            .memory(self.memory().expect(CHECKED));
        let is_new = self.is_tunnel() || matches!(self.effort, EffortChoice::Level(_));
        let implied = is_new.then_some(Format::V2);
        if let Some(format) = self.format.map(Format::from).or(implied) {
            options = options.format(format);
        }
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

    fn is_tunnel(&self) -> bool {
        self.tunnel.listen.is_some()
    }

    /// The tunnel, if one was asked for.
    pub fn tunnel(&self, profiles: &[Profile]) -> Option<Tunnel> {
        let (listen, to) = self.tunnel.listen.clone().zip(self.tunnel.to.clone())?;
        let limit = self.memory().expect(CHECKED).max(Memory::DEFAULT_LIMIT);
        let route = Route {
            end: if self.decompress { End::Exit } else { End::Entrance },
            to,
            encoding: self.options(profiles),
            decoding: self.decode_options(profiles).memory_limit(limit),
        };
        let verbosity = match (self.quiet, self.verbose) {
            (true, _) => Verbosity::Failures,
            (false, false) => Verbosity::Events,
            (false, true) => Verbosity::Traffic,
        };
        let (max_connections, grace) = (self.tunnel.max_connections, self.tunnel.grace.into());
        Some(Tunnel {
            listen,
            route,
            max_connections,
            grace: Duration::from_secs(grace),
            verbosity,
        })
    }

    pub fn flushing(&self) -> Flushing {
        let idle = self.flush_idle.map(|millis| Duration::from_millis(millis.into()));
        Flushing { after: self.flush_lines.then_some(b'\n'), every: self.flush_every, idle }
    }
}
