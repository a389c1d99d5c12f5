//! Reading a file or standard input, and showing how far that has come.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{fmt, mem, thread};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::args::Args;
use crate::failure::{Failure, shown};

/// The most that is read at once: what a pipe holds.
const BLOCK: usize = 64 << 10;
/// Work that ends sooner shows no progress.
const PATIENCE: Duration = Duration::from_secs(1);

pub struct Input {
    name: String,
    /// Only of a regular file.
    metadata: Option<Metadata>,
    source: Source,
    block: Vec<u8>,
    total: u64,
    progress: Progress,
}

enum Source {
    Direct(Box<dyn Read + Send>),
    /// A thread reads, so that this one can stop waiting.
    Relayed(Receiver<io::Result<Vec<u8>>>),
}

enum Progress {
    Hidden,
    DueAt(Instant),
    Shown(ProgressBar),
}

/// What came of waiting for input.
pub enum Arrival<'a> {
    Bytes(&'a [u8]),
    Pause,
    End,
}

impl Input {
    pub fn open(path: Option<&Path>, args: &Args) -> Result<Self, Failure> {
        let name = path.map_or("standard input".into(), shown);
        let (reader, metadata): (Box<dyn Read + Send>, _) = match path {
            None => (Box::new(io::stdin()), None),
            Some(path) => {
                let file = File::open(path).map_err(|error| Failure::new(&name, error))?;
                let metadata = file.metadata().map_err(|error| Failure::new(&name, error))?;
                if metadata.is_dir() {
                    return Err(Failure::new(name, "it is a directory; try tar -I switchback"));
                }
                (Box::new(file), metadata.is_file().then_some(metadata))
            }
        };
        // A bar would garble what is typed at the terminal or written to it.
        let shares_terminal = path.is_none() && io::stdin().is_terminal()
            || args.writes_to_stdout(path) && io::stdout().is_terminal();
        let shows = !args.quiet && io::stderr().is_terminal() && !shares_terminal;
        let progress =
            if shows { Progress::DueAt(Instant::now() + PATIENCE) } else { Progress::Hidden };
        Ok(Self {
            name,
            metadata,
            source: Source::Direct(reader),
            block: vec![0; BLOCK],
            total: 0,
            progress,
        })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn metadata(&self) -> Option<&Metadata> {
        self.metadata.as_ref()
    }

    pub fn failure(&self, cause: impl fmt::Display) -> Failure {
        Failure::new(&self.name, cause)
    }

    /// Clears the progress bar, and returns the name.
    pub fn close(self) -> String {
        self.name
    }

    /// The next bytes, or `None` at the end.
    pub fn read(&mut self) -> Result<Option<&[u8]>, Failure> {
        Ok(if let Arrival::Bytes(bytes) = self.wait(None)? { Some(bytes) } else { None })
    }

    /// Waits for the next bytes, for at most `patience` if that is given.
    pub fn wait(&mut self, patience: Option<Duration>) -> Result<Arrival<'_>, Failure> {
        if patience.is_some() {
            self.relay();
        }
        let outcome = match &mut self.source {
            Source::Direct(reader) => read_some(reader, &mut self.block),
            Source::Relayed(blocks) => match blocks.recv_timeout(patience.unwrap_or(Duration::MAX))
            {
                Ok(block) => block.map(|block| {
                    self.block = block;
                    self.block.len()
                }),
                Err(RecvTimeoutError::Timeout) => return Ok(Arrival::Pause),
                Err(RecvTimeoutError::Disconnected) => Ok(0),
            },
        };
        let len = outcome.map_err(|error| self.failure(error))?;
        self.total += len as u64;
        self.show_progress();
        Ok(if len == 0 { Arrival::End } else { Arrival::Bytes(&self.block[..len]) })
    }

    fn relay(&mut self) {
        let Source::Direct(reader) = &mut self.source else { return };
        let (mut reader, (sender, blocks)) =
            (mem::replace(reader, Box::new(io::empty())), mpsc::sync_channel(1));
        thread::spawn(move || {
            let mut block = vec![0; BLOCK];
            loop {
                let outcome = read_some(&mut reader, &mut block);
                let goes_on = matches!(outcome, Ok(1..));
                if sender.send(outcome.map(|len| block[..len].to_vec())).is_err() || !goes_on {
                    break;
                }
            }
        });
        self.source = Source::Relayed(blocks);
    }

    fn show_progress(&mut self) {
        match &self.progress {
            Progress::DueAt(due) if Instant::now() >= *due => {
                let (bar, template) = match &self.metadata {
                    Some(metadata) => (
                        ProgressBar::new(metadata.len()),
                        "{msg} {wide_bar} {bytes}/{total_bytes}, {eta} left",
                    ),
                    None => (ProgressBar::no_length(), "{msg} {bytes}"),
                };
                let style = ProgressStyle::with_template(template).expect("the template is valid");
                let bar =
                    bar.with_style(style).with_message(self.name.clone()).with_position(self.total);
                self.progress = Progress::Shown(bar.with_finish(ProgressFinish::AndClear));
            }
            Progress::Shown(bar) => bar.set_position(self.total),
            _ => {}
        }
    }
}

fn read_some(reader: &mut impl Read, block: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(block) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}
