//! Cutting a stream into messages.

use alloc::vec::Vec;
use std::io;

use bytes::Bytes;

use crate::format::{Check, Error, Format, Header, Opening};
use crate::io::adapter::Totals;
use crate::io::drive::{Drive, Pace};
use crate::stream::{DecodeOptions, Decoder, Stop};

/// The bytes that one call of the core may produce.
pub(super) const PIECE: usize = 4096;
/// The bytes that hold a header of format 1, with its profile.
const OPENING: usize = 9;

/// Where the input may end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MessageEnding {
    BetweenMessages,
    AfterTrailer,
}

/// What came of a step.
#[derive(Debug)]
pub(super) enum Received {
    Message(Bytes),
    /// It has more to do with the wire that it has.
    Busy,
    /// It has used all the wire.
    Hungry,
    /// The only stream that it reads is over.
    Ended,
}

/// A message is held until its flush, which the decoder reports only once its check has passed.
#[derive(Debug)]
pub(super) struct Receiver {
    pub drive: Drive<Decoder>,
    pub max_message: usize,
    pub ending: MessageEnding,
    /// The start of the next message.
    partial: Vec<u8>,
    /// The first bytes of the wire, until the first message is complete.
    opening: Option<Vec<u8>>,
    /// Why no more is decoded, where the decoder itself could go on.
    refusal: Option<Error>,
}

impl Receiver {
    pub fn new(options: &DecodeOptions, max_message: usize) -> Self {
        Self {
            drive: Drive::decoding(&options.for_conversation(), Pace::Unpolled),
            max_message,
            ending: MessageEnding::BetweenMessages,
            partial: Vec::new(),
            opening: Some(Vec::new()),
            refusal: None,
        }
    }

    pub fn totals(&self) -> Totals {
        Totals { content: self.drive.core.total_out(), wire: self.drive.core.total_in() }
    }

    /// Refuses a message for sending that would be refused if it were received.
    pub fn check_length(&self, message: &[u8]) -> io::Result<()> {
        if message.len() <= self.max_message {
            return Ok(());
        }
        let error = Error::MessageLimit { limit: self.max_message };
        Err(io::Error::new(io::ErrorKind::InvalidInput, error))
    }

    /// Calls the decoder once, and says how much of `wire` it took.
    pub fn step(&mut self, wire: &[u8]) -> Result<(usize, Received), Error> {
        if let Some(error) = &self.refusal {
            return Err(error.clone());
        } else if self.drive.core.is_done() {
            return Ok((0, Received::Ended));
        }
        let mut piece = [0; PIECE];
        let progress = self.drive.core.decode(wire, &mut piece)?;
        self.drive.turn.charge(&progress);
        let (taken, rest) = wire.split_at(progress.consumed);
        if let Some(opening) = &mut self.opening {
            opening.extend(taken.iter().take(OPENING - opening.len()));
        }
        if progress.produced > self.max_message.saturating_sub(self.partial.len()) {
            self.refusal = Some(Error::MessageLimit { limit: self.max_message });
            return Ok((taken.len(), Received::Busy));
        }
        self.partial.extend_from_slice(&piece[..progress.produced]);
        let received = match progress.stop {
            Stop::NeedsInput => Received::Hungry,
            Stop::NeedsRoom | Stop::Yield => Received::Busy,
            Stop::Finished if self.partial.is_empty() => Received::Busy,
            Stop::Flushed | Stop::Finished => {
                let message = Bytes::from(core::mem::take(&mut self.partial));
                if self.opening.take().is_some_and(|opening| hides_check(&opening, &message, rest))
                {
                    let cause = "the header denies the check that follows a flush";
                    self.refusal = Some(Error::Damaged { offset: self.totals().wire, cause });
                }
                Received::Message(message)
            }
        };
        Ok((taken.len(), received))
    }

    /// Whether the input may end here, once the receiver is hungry. More may come all the same.
    pub fn check_end(&self) -> Result<(), Error> {
        match self.drive.core.check_end() {
            Err(Error::Empty | Error::Unfinished { .. })
                if self.ending == MessageEnding::BetweenMessages =>
            {
                Ok(())
            }
            outcome => outcome,
        }
    }
}

/// Whether the header says that flushes have no check, although the first message is followed by
/// the very check that it would have. In format 1 one flipped bit does that, and would let every
/// later message through unchecked. A check is written with its flush, so it is there to be seen.
fn hides_check(opening: &[u8], message: &[u8], rest: &[u8]) -> bool {
    let Ok(Some(Opening::Stream(header))) = Opening::parse(opening, 0) else { return false };
    if (header.format, header.check) != (Format::V1, Check::Periodic) {
        return false;
    }
    let mut crc = crc32fast::Hasher::new();
    crc.update(&Header { check: Check::Flush, ..header }.to_bytes());
    crc.update(message);
    rest.starts_with(&crc.finalize().to_le_bytes())
}
