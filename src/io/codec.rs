//! Messages for tokio-util's `Framed`: `Bytes` in, the same messages out.
//!
//! Each direction is one stream with a flush after every message, so the messages share their
//! models and need no length prefix.
//!
//! A codec is not polled, so it cannot yield inside a message: a large one blocks the thread for as
//! long as it takes to code. Its work is charged to tokio's cooperative budget, which makes the task
//! yield at its next read or write. For bulk data, use [`Duplex`](crate::tokio::Duplex).
//!
//! ```
//! use bytes::Bytes;
//! use futures_util::{SinkExt, TryStreamExt};
//! use switchback::codec::Codec;
//! use tokio_util::codec::Framed;
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> std::io::Result<()> {
//! let (near, far) = tokio::io::duplex(1024);
//! let (mut near, mut far) = (Framed::new(near, Codec::new()), Framed::new(far, Codec::new()));
//! near.send(Bytes::from("ping")).await?;
//! assert_eq!(far.try_next().await?.unwrap(), "ping");
//! # Ok(())
//! # }
//! ```

use alloc::vec::Vec;
use core::fmt;
use std::io;

use bytes::{Buf, Bytes, BytesMut};

use super::adapter::Totals;
use super::drive::{Drive, Pace};
use crate::format::{Error, Layout};
use crate::stream::{DecodeOptions, Decoder, Encoder, Flush, Options, Stop};

/// The bytes that one call of the core may produce.
const PIECE: usize = 2048;

/// Turns messages into one stream, and one stream into messages.
///
/// `Framed` does not tell its codec when it is closed, so no trailer is written then, and input
/// that ends between messages is a clean end. The checksum of the last messages stands in the
/// trailer: to have them checked, use [`Check::Flush`](crate::Check::Flush), or
/// [`finish`](Self::finish) on one side and [`must_finish`](Self::must_finish) on the other.
///
/// An end of the input is not final, wherever it falls: if more comes, as in a file that grows,
/// decoding goes on.
pub struct Codec {
    sending: Drive<Encoder>,
    receiving: Drive<Decoder>,
    max_message: usize,
    ending: Ending,
    /// The start of the next message.
    partial: Vec<u8>,
    /// Why no more is decoded, where the decoder itself could go on.
    refusal: Option<Error>,
}

/// Where the input may end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Ending {
    BetweenMessages,
    AfterTrailer,
}

impl Codec {
    /// The default limit on a message, 8 MiB, as in tokio-util's `LengthDelimitedCodec`.
    pub const DEFAULT_MAX_MESSAGE: usize = 8 << 20;

    /// A codec with the default options.
    pub fn new() -> Self {
        Self::with_options(&Options::new(), &DecodeOptions::new())
    }

    /// A codec with these options.
    ///
    /// Under [`DecodeOptions::verified`] the peer must write with
    /// [`Check::Flush`](crate::Check::Flush), or decoding fails with [`Error::UncheckedFlushes`].
    /// Under [`DecodeOptions::single_stream`], bytes after the stream stay in the read buffer and are
    /// reported as [`Error::TrailingJunk`], since a codec has no other way to stop `Framed` reading.
    pub fn with_options(sending: &Options, receiving: &DecodeOptions) -> Self {
        let decoder = Decoder::with_options(&receiving.for_conversation());
        Self {
            sending: Drive::new(Encoder::with_options(sending), Pace::Unpolled),
            receiving: Drive::new(decoder, Pace::Unpolled),
            max_message: Self::DEFAULT_MAX_MESSAGE,
            ending: Ending::BetweenMessages,
            partial: Vec::new(),
            refusal: None,
        }
    }

    /// Refuses longer messages, both ways, with [`Error::MessageLimit`]. Sending one does no harm to
    /// the stream; receiving one ends it.
    #[must_use]
    pub fn max_message(self, bytes: usize) -> Self {
        Self { max_message: bytes, ..self }
    }

    /// Fails with `UnexpectedEof` if the input ends before the peer has finished its stream.
    #[must_use]
    pub fn must_finish(self) -> Self {
        Self { ending: Ending::AfterTrailer, ..self }
    }

    /// Changes the layout of later messages; see [`Encoder::set_layout`].
    pub fn set_layout(&mut self, layout: Layout) {
        self.sending.core.set_layout(layout);
    }

    /// Ends the outgoing stream and returns its trailer, or nothing if it was ended before. Append
    /// that to `Framed::write_buffer_mut` and flush.
    #[must_use = "the trailer has to be sent"]
    pub fn finish(&mut self) -> Bytes {
        let mut trailer = BytesMut::new();
        self.write(&[], Flush::Finish, &mut trailer).expect("no content follows the end");
        trailer.freeze()
    }

    /// The bytes of the messages that were encoded, and of their wire.
    pub fn sent(&self) -> Totals {
        Totals { content: self.sending.core.total_in(), wire: self.sending.core.total_out() }
    }

    /// The bytes of content that were decoded, and of their wire.
    pub fn received(&self) -> Totals {
        Totals { content: self.receiving.core.total_out(), wire: self.receiving.core.total_in() }
    }

    fn write(&mut self, mut content: &[u8], then: Flush, wire: &mut BytesMut) -> Result<(), Error> {
        let mut piece = [0; PIECE];
        loop {
            let progress = self.sending.run(content, &mut piece, then)?;
            content = &content[progress.consumed..];
            wire.extend_from_slice(&piece[..progress.produced]);
            match progress.stop {
                Stop::Finished if then != Flush::Finish => return Err(Error::WriteAfterFinish),
                Stop::Flushed | Stop::Finished => return Ok(()),
                Stop::NeedsInput | Stop::NeedsRoom | Stop::Yield => {}
            }
        }
    }

    fn read(&mut self, wire: &mut BytesMut) -> Result<Option<Bytes>, Error> {
        let (Drive { core: decoder, turn }, mut piece) = (&mut self.receiving, [0; PIECE]);
        loop {
            if let Some(error) = &self.refusal {
                return Err(error.clone());
            } else if decoder.is_done() && wire.is_empty() {
                return Ok(None);
            } else if decoder.is_done() {
                return Err(Error::TrailingJunk { offset: decoder.total_in() });
            }
            let progress = decoder.decode(wire, &mut piece)?;
            turn.charge(&progress);
            wire.advance(progress.consumed);
            if progress.produced > self.max_message.saturating_sub(self.partial.len()) {
                self.refusal = Some(Error::MessageLimit { limit: self.max_message });
                continue;
            }
            self.partial.extend_from_slice(&piece[..progress.produced]);
            match progress.stop {
                Stop::NeedsInput => return Ok(None),
                Stop::NeedsRoom | Stop::Yield => {}
                Stop::Finished if self.partial.is_empty() => {}
                Stop::Flushed | Stop::Finished => {
                    return Ok(Some(core::mem::take(&mut self.partial).into()));
                }
            }
        }
    }
}

impl Default for Codec {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Codec")
            .field("sent", &self.sent())
            .field("received", &self.received())
            .field("max_message", &self.max_message)
            .finish_non_exhaustive()
    }
}

impl tokio_util::codec::Encoder<Bytes> for Codec {
    type Error = io::Error;

    fn encode(&mut self, message: Bytes, wire: &mut BytesMut) -> io::Result<()> {
        if message.len() > self.max_message {
            let error = Error::MessageLimit { limit: self.max_message };
            return Err(io::Error::new(io::ErrorKind::InvalidInput, error));
        }
        if message.is_empty() {
            self.sending.core.repeat_flush();
        }
        Ok(self.write(&message, Flush::Sync, wire)?)
    }
}

impl tokio_util::codec::Decoder for Codec {
    type Item = Bytes;
    type Error = io::Error;

    fn decode(&mut self, wire: &mut BytesMut) -> io::Result<Option<Bytes>> {
        Ok(self.read(wire)?)
    }

    fn decode_eof(&mut self, wire: &mut BytesMut) -> io::Result<Option<Bytes>> {
        let outcome = match self.read(wire) {
            Ok(None) => self.receiving.core.check_end().map(|()| None),
            outcome => outcome,
        };
        match outcome {
            Err(Error::Empty | Error::Unfinished { .. })
                if self.ending == Ending::BetweenMessages =>
            {
                Ok(None)
            }
            outcome => Ok(outcome?),
        }
    }
}
