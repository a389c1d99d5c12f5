//! Moving an input through the codec. What is ready is written before each wait for more.

use std::{num::NonZeroU64, time::Duration};

use switchback::{DecodeOptions, Decoder, Encoder, Error, Flush, Options, Progress, Stop};

use crate::failure::Failure;
use crate::input::{Arrival, Input};

/// The most that is written at once.
const BLOCK: usize = 64 << 10;

/// When the encoder is flushed.
#[derive(Clone, Copy, Debug)]
pub struct Flushing {
    /// After each byte of this value.
    pub after: Option<u8>,
    /// At each multiple of this many bytes.
    pub every: Option<NonZeroU64>,
    /// When no input comes for this long.
    pub idle: Option<Duration>,
}

impl Flushing {
    /// How many of `bytes`, which start at `position`, come before the next flush, if it falls in them.
    fn next(self, bytes: &[u8], position: u64) -> Option<usize> {
        let count =
            self.every.and_then(|every| usize::try_from(every.get() - position % every).ok());
        let count = count.filter(|&count| count <= bytes.len());
        let bytes = &bytes[..count.unwrap_or(bytes.len())];
        self.after
            .and_then(|mark| bytes.iter().position(|&byte| byte == mark))
            .map(|at| at + 1)
            .or(count)
    }
}

/// Output that is gathered into blocks.
struct Gatherer<W> {
    block: Vec<u8>,
    len: usize,
    write: W,
}

impl<W: FnMut(&[u8]) -> Result<(), Failure>> Gatherer<W> {
    fn new(write: W) -> Self {
        Self { block: vec![0; BLOCK], len: 0, write }
    }

    /// Calls the core until it stops for `goal`. Output before an error of the core is written.
    fn run(
        &mut self,
        name: &str,
        mut input: &[u8],
        goal: Stop,
        mut call: impl FnMut(&[u8], &mut [u8]) -> Result<Progress, Error>,
    ) -> Result<(), Failure> {
        loop {
            let progress = match call(input, &mut self.block[self.len..]) {
                Ok(progress) => progress,
                Err(error) => return self.drain().and(Err(explained(name, &error))),
            };
            (input, self.len) = (&input[progress.consumed..], self.len + progress.produced);
            if progress.stop == Stop::NeedsRoom {
                self.drain()?;
            } else if progress.stop == goal {
                return Ok(());
            }
        }
    }

    fn drain(&mut self) -> Result<(), Failure> {
        (self.write)(&self.block[..std::mem::take(&mut self.len)])
    }
}

/// Encodes all of `input`, and returns the bytes read and written.
pub fn encode(
    input: &mut Input,
    options: &Options,
    flushing: Flushing,
    write: impl FnMut(&[u8]) -> Result<(), Failure>,
) -> Result<(u64, u64), Failure> {
    let (mut encoder, mut output, name) =
        (Encoder::with_options(options), Gatherer::new(write), input.name().to_owned());
    let mut patience = None;
    loop {
        let (mut bytes, last, goal) = match input.wait(patience)? {
            Arrival::Bytes(bytes) => (bytes, Flush::None, Stop::NeedsInput),
            Arrival::Pause => (&[][..], Flush::Sync, Stop::Flushed),
            Arrival::End => (&[][..], Flush::Finish, Stop::Finished),
        };
        while let Some(len) = flushing.next(bytes, encoder.total_in()) {
            output.run(&name, &bytes[..len], Stop::Flushed, |from, to| {
                encoder.encode(from, to, Flush::Sync)
            })?;
            bytes = &bytes[len..];
        }
        output.run(&name, bytes, goal, |from, to| encoder.encode(from, to, last))?;
        output.drain()?;
        if goal == Stop::Finished {
            return Ok((encoder.total_in(), encoder.total_out()));
        }
        patience = flushing.idle.filter(|_| last == Flush::None);
    }
}

/// Decodes all of `input`, and returns the bytes read and written.
pub fn decode(
    input: &mut Input,
    options: &DecodeOptions,
    write: impl FnMut(&[u8]) -> Result<(), Failure>,
) -> Result<(u64, u64), Failure> {
    let (mut decoder, mut output, name) =
        (Decoder::with_options(options), Gatherer::new(write), input.name().to_owned());
    while let Some(bytes) = input.read()? {
        output.run(&name, bytes, Stop::NeedsInput, |from, to| decoder.decode(from, to))?;
        output.drain()?;
    }
    decoder.end_of_input().map_err(|error| explained(&name, &error))?;
    Ok((decoder.total_in(), decoder.total_out()))
}

/// An error of the core, with the flag that would lift it.
pub fn explained(name: &str, error: &Error) -> Failure {
    let hint = match error {
        Error::MemoryLimit { .. } => "; raise it with --memory",
        Error::OutputLimit { .. } => "; raise it with --max-output",
        Error::MissingProfile { .. } => "; give it with --profile",
        _ => "",
    };
    Failure::new(name, format!("{error}{hint}"))
}
