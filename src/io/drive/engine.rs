//! The encoder and the decoder behind one face.

use crate::format::Error;
use crate::plan::Level;
use crate::stream::{Decoder, Encoder, Flush, Progress, Stop};

/// A sans-io core that behaves as [`Encoder::encode`] does: it stops with [`Stop::Flushed`] only
/// when it was asked to flush, and with [`Stop::Finished`] only when it will never do more.
pub trait Engine {
    fn step(&mut self, input: &[u8], output: &mut [u8], then: Flush) -> Result<Progress, Error>;

    /// The bytes consumed and produced so far.
    fn totals(&self) -> (u64, u64);

    /// Goes to the level that a governor names. Only an encoder has one.
    fn follow(&mut self, _: Level) -> Result<(), Error> {
        Ok(())
    }
}

impl Engine for Encoder {
    fn step(&mut self, input: &[u8], output: &mut [u8], then: Flush) -> Result<Progress, Error> {
        self.encode(input, output, then)
    }

    fn totals(&self) -> (u64, u64) {
        (self.total_in(), self.total_out())
    }

    fn follow(&mut self, level: Level) -> Result<(), Error> {
        self.set_level(level)
    }
}

impl Engine for Decoder {
    fn step(&mut self, input: &[u8], output: &mut [u8], then: Flush) -> Result<Progress, Error> {
        let progress = self.decode(input, output)?;
        let stop = match (progress.stop, then) {
            _ if self.is_done() => Stop::Finished,
            (Stop::NeedsRoom, _) => Stop::NeedsRoom,
            (Stop::NeedsInput, Flush::None) => Stop::NeedsInput,
            (Stop::NeedsInput, Flush::Sync) => Stop::Flushed,
            // A failure sticks, so the next step reports it, after this one's content.
            (Stop::NeedsInput, Flush::Finish) if self.end_of_input().is_ok() => Stop::Finished,
            _ => Stop::Yield,
        };
        Ok(Progress { stop, ..progress })
    }

    fn totals(&self) -> (u64, u64) {
        (self.total_in(), self.total_out())
    }
}
