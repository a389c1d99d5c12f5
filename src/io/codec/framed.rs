//! The codec for tokio-util's `Framed`.

use core::fmt;
use std::io;

use bytes::{Buf, Bytes, BytesMut};

use super::receiver::{MessageEnding, PIECE, Received, Receiver};
use crate::format::{Check, Effort, Error, Layout};
use crate::io::adapter::Totals;
use crate::io::drive::{Drive, Pace};
use crate::pace::Governor;
use crate::plan::Level;
use crate::stream::{DecodeOptions, Encoder, Flush, Options, Stop};

/// Turns messages into one stream, and one stream into messages.
///
/// Each message is sent with a check, for four bytes, and is handed out only once that has passed:
/// it is right, or there is an error. To save those bytes, ask for [`Check::Periodic`]. Messages of a
/// peer that does so, as the first release did by default, are handed out unchecked, unless
/// [`DecodeOptions::verified`] refuses such a peer.
///
/// `Framed` does not tell its codec when it is closed, so no trailer is written then, and input
/// that ends between messages is a clean end. To notice that the last messages are missing, use
/// [`finish`](Self::finish) on one side and [`must_finish`](Self::must_finish) on the other.
///
/// An end of the input is not final, wherever it falls: if more comes, as in a file that grows,
/// decoding goes on.
///
/// Its work is charged to tokio's cooperative budget, which makes the task yield at its next read
/// or write. For long messages, use it through [`Messages`](super::Messages).
pub struct Codec {
    pub(super) sending: Drive<Encoder>,
    pub(super) receiver: Receiver,
}

impl Codec {
    /// The default limit on a message, 8 MiB, as in tokio-util's `LengthDelimitedCodec`.
    pub const DEFAULT_MAX_MESSAGE: usize = 8 << 20;

    /// A codec with the default options.
    pub fn new() -> Self {
        Self::with_options(&Options::new(), &DecodeOptions::new())
    }

    /// A codec with these options. Unless `sending` names a [`Check`], it is [`Check::Flush`].
    ///
    /// Under [`DecodeOptions::verified`] the peer must write with [`Check::Flush`], or decoding
    /// fails with [`Error::UncheckedFlushes`]. Under [`DecodeOptions::single_stream`], bytes after
    /// the stream stay in the read buffer and are reported as [`Error::TrailingJunk`], since a codec
    /// has no other way to stop `Framed` reading.
    pub fn with_options(sending: &Options, receiving: &DecodeOptions) -> Self {
        let sending = sending.clone().check(sending.check.unwrap_or(Check::Flush));
        Self {
            sending: Drive::encoding(&sending, Pace::Unpolled),
            receiver: Receiver::new(receiving, Self::DEFAULT_MAX_MESSAGE),
        }
    }

    /// Refuses longer messages, both ways, with [`Error::MessageLimit`]. Sending one does no harm to
    /// the stream; receiving one ends it.
    #[must_use]
    pub fn max_message(mut self, bytes: usize) -> Self {
        self.receiver.max_message = bytes;
        self
    }

    /// Fails with `UnexpectedEof` if the input ends before the peer has finished its stream.
    #[must_use]
    pub fn must_finish(mut self) -> Self {
        self.receiver.ending = MessageEnding::AfterTrailer;
        self
    }

    /// Changes the layout of later messages; see [`Encoder::set_layout`].
    pub fn set_layout(&mut self, layout: Layout) {
        self.sending.core.set_layout(layout);
    }

    /// Changes the effort for later messages; see [`Encoder::set_effort`].
    ///
    /// # Errors
    /// [`Error::NotInFormat`] if the stream is in format 1 and the effort is not.
    pub fn set_effort(&mut self, effort: Effort) -> Result<(), Error> {
        self.sending.set_effort(effort)
    }

    /// Goes to [`Effort::Adaptive`], within the limits of `governor`. A codec never sees
    /// its link wait, so it runs the strongest level that fits the governor's share of a core.
    ///
    /// # Errors
    /// [`Error::NotInFormat`] if the stream is in format 1.
    pub fn set_governor(&mut self, governor: Governor) -> Result<(), Error> {
        self.sending.set_governor(governor)
    }

    /// The level that the encoder runs at, whose [`effort`](Level::effort) names it.
    pub fn level(&self) -> Level {
        self.sending.core.level()
    }

    /// Ends the outgoing stream and returns its trailer, or nothing if it was ended before. Append
    /// that to `Framed::write_buffer_mut` and flush.
    #[must_use = "the trailer has to be sent"]
    pub fn finish(&mut self) -> Bytes {
        let mut trailer = BytesMut::new();
        // Only options that contradict each other fail here, and they failed every message too.
        let _ = self.write(&[], Flush::Finish, &mut trailer);
        trailer.freeze()
    }

    /// The bytes of the messages that were encoded, and of their wire.
    pub fn sent(&self) -> Totals {
        Totals { content: self.sending.core.total_in(), wire: self.sending.core.total_out() }
    }

    /// The bytes of content that were decoded, and of their wire.
    pub fn received(&self) -> Totals {
        self.receiver.totals()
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
            .field("max_message", &self.receiver.max_message)
            .finish_non_exhaustive()
    }
}

impl tokio_util::codec::Encoder<Bytes> for Codec {
    type Error = io::Error;

    fn encode(&mut self, message: Bytes, wire: &mut BytesMut) -> io::Result<()> {
        self.receiver.check_length(&message)?;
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
        loop {
            let (taken, received) = self.receiver.step(wire)?;
            wire.advance(taken);
            match received {
                Received::Message(message) => return Ok(Some(message)),
                Received::Ended if !wire.is_empty() => {
                    return Err(Error::TrailingJunk { offset: self.received().wire }.into());
                }
                Received::Hungry | Received::Ended => return Ok(None),
                Received::Busy => {}
            }
        }
    }

    fn decode_eof(&mut self, wire: &mut BytesMut) -> io::Result<Option<Bytes>> {
        let message = self.decode(wire)?;
        if message.is_none() {
            self.receiver.check_end()?;
        }
        Ok(message)
    }
}
