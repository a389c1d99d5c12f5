//! Compressing an input. What is ready is written before each wait for more.

use std::io::{self, BufWriter, Write};
use std::sync::Arc;

use rayon_core::ThreadPool;
use switchback::{Effort, Options, parts::PartWriter, write::Encoder};

use crate::args::{Args, Flushing};
use crate::console::Console;
use crate::failure::Failure;
use crate::input::{BLOCK, Input};
use crate::live::{Arrival, LiveInput};
use crate::output::Output;
use crate::totals::Transferred;

pub struct Encoding<'a> {
    pub args: &'a Args,
    pub options: Options,
    pub pool: Option<Arc<ThreadPool>>,
    pub console: &'a Console,
}

impl Encoding<'_> {
    /// Encodes all of `input`.
    pub fn all(&self, input: &mut Input<'_>, output: &mut Output) -> Result<Transferred, Failure> {
        if self.args.writes_parts() {
            self.parts(input, output)
        } else {
            self.stream(input, output)
        }
    }

    fn stream(&self, input: &mut Input<'_>, output: &mut Output) -> Result<Transferred, Failure> {
        // The adaptive effort goes by how long the encoder's own writes wait.
        let is_adaptive = self.args.effort.get() == Some(Effort::Adaptive);
        let batch = Batch(BufWriter::with_capacity(if is_adaptive { 0 } else { BLOCK }, output));
        let (encoder, flushing) =
            (Encoder::with_options(batch, &self.options), self.args.flushing());
        let mut pump = Pump { encoder, flushing, console: self.console };
        // A file is all there already: it never pauses, and to stop early would only cut it short.
        if flushing.is_live() && !input.is_regular() {
            pump.follow(input)?;
        } else {
            while let Some(outcome) = input.next_block(|block| pump.feed(block))? {
                outcome?;
            }
        }
        pump.step(Encoder::finish)?;
        Ok(Transferred { read: pump.encoder.total_in(), written: pump.encoder.total_out() })
    }

    fn parts(&self, input: &mut Input<'_>, output: &mut Output) -> Result<Transferred, Failure> {
        let writer = PartWriter::new(output, &self.options);
        let writer = self.args.part_size.into_iter().fold(writer, PartWriter::part_size);
        let mut writer = self.pool.iter().cloned().fold(writer, PartWriter::pool);
        while let Some(outcome) = input.next_block(|block| writer.write_all(block))? {
            outcome.map_err(|error| writer.get_ref().failure(error))?;
            self.console.reach(writer.total_in());
        }
        self.finish_parts(&mut writer).map_err(|error| writer.get_ref().failure(error))?;
        Ok(Transferred { read: writer.total_in(), written: writer.total_out() })
    }

    fn finish_parts(&self, writer: &mut PartWriter<impl Write>) -> io::Result<()> {
        writer.end_part()?;
        loop {
            self.console.reach(writer.total_in());
            if !writer.write_oldest_part()? {
                return writer.finish();
            }
        }
    }
}

/// Gathers the wire of many flushes into one write, so that short lines cost no system call each.
struct Batch<'a>(BufWriter<&'a mut Output>);

impl Write for Batch<'_> {
    fn write(&mut self, wire: &[u8]) -> io::Result<usize> {
        self.0.write(wire)
    }

    /// [`Pump::step`] delivers the batch.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Pump<'a> {
    encoder: Encoder<Batch<'a>>,
    flushing: Flushing,
    console: &'a Console,
}

impl<'a> Pump<'a> {
    /// Feeds input as it comes, until it ends or a signal asks for the end.
    fn follow(&mut self, input: &Input<'_>) -> Result<(), Failure> {
        let failure = |error| Failure::new(input.source, error);
        let live = LiveInput::new(input.reader.get_ref().try_clone().map_err(failure)?);
        let mut patience = None;
        loop {
            patience = match live.wait(patience).map_err(failure)? {
                Arrival::Bytes(block) => self.feed(&block).map(|()| self.flushing.idle)?,
                Arrival::Pause => self.step(Encoder::flush).map(|()| None)?,
                Arrival::End => return Ok(()),
            };
        }
    }

    fn feed(&mut self, mut block: &[u8]) -> Result<(), Failure> {
        let flushing = self.flushing;
        self.step(|encoder| {
            while let Some(len) = flushing.next(block, encoder.total_in()) {
                encoder.write_all(&block[..len])?;
                encoder.flush()?;
                block = &block[len..];
            }
            encoder.write_all(block)
        })
    }

    /// Does `work`, and writes out its wire.
    fn step(
        &mut self,
        work: impl FnOnce(&mut Encoder<Batch<'a>>) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let outcome = work(&mut self.encoder);
        self.console.reach(self.encoder.total_in());
        let Batch(batch) = self.encoder.get_mut();
        outcome.and_then(|()| batch.flush()).map_err(|error| batch.get_ref().failure(error))
    }
}
