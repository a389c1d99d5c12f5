//! A `Sink` and `Stream` of messages that yields inside one.

use core::pin::Pin;
use core::task::{Context, Poll, ready};
use std::io::{self, ErrorKind, IoSlice};

use bytes::{Buf, Bytes};
use futures_core::Stream;
use pin_project_lite::pin_project;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use super::framed::Codec;
use super::receiver::{Received, Receiver};
use crate::format::{Effort, Error, Layout};
use crate::io::adapter::Totals;
use crate::io::drive::{Buffer, Pace, Push};
use crate::io::tokio::Polled;
use crate::pace::Governor;
use crate::plan::Level;
use crate::stream::Encoder;

pin_project! {
    /// Sends and receives messages on a tokio transport, as `Framed` does with a [`Codec`], but
    /// lets other work run while it codes a long one.
    ///
    /// It is a `Sink` if `T` can be written, and a `Stream` if `T` can be read. Dropping a `next`
    /// loses nothing. Once `start_send` has taken a message, the next send or flush completes it.
    /// Closing finishes the stream and shuts `T` down. An error is the stream's last item.
    #[derive(Debug)]
    #[must_use = "sinks and streams do nothing unless polled"]
    pub struct Messages<T> {
        #[pin]
        inner: T,
        push: Push<Encoder>,
        outgoing: MessagesOut,
        receiver: Receiver,
        incoming: MessagesIn,
        unread: Buffer,
    }
}

#[derive(Debug)]
enum MessagesOut {
    Ready,
    /// What the encoder has not taken of a message, whose flush is still to come.
    Sending(Bytes),
    Closed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum MessagesIn {
    /// The receiver may have more to give without input, so the transport is not asked.
    Running,
    Hungry,
    Failed,
}

impl<T> Messages<T> {
    /// Wraps `inner`, with the settings and the state of `codec`.
    pub fn new(inner: T, codec: Codec) -> Self {
        let Codec { mut sending, mut receiver } = codec;
        (sending.turn.pace, receiver.drive.turn.pace) = (Pace::Cooperative, Pace::Cooperative);
        Self {
            inner,
            push: Push::from(sending),
            outgoing: MessagesOut::Ready,
            receiver,
            incoming: MessagesIn::Running,
            unread: Buffer::default(),
        }
    }

    /// Changes the layout of the content that is not yet taken; see [`Encoder::set_layout`].
    pub fn set_layout(&mut self, layout: Layout) {
        self.push.drive.core.set_layout(layout);
    }

    /// Changes the effort for the content that is not yet taken; see [`Encoder::set_effort`].
    ///
    /// # Errors
    /// [`Error::NotInFormat`] if the stream is in format 1 and the effort is not.
    pub fn set_effort(&mut self, effort: Effort) -> Result<(), Error> {
        self.push.drive.set_effort(effort)
    }

    /// Goes to [`Effort::Adaptive`], within the limits of `governor`.
    ///
    /// # Errors
    /// [`Error::NotInFormat`] if the stream is in format 1.
    pub fn set_governor(&mut self, governor: Governor) -> Result<(), Error> {
        self.push.drive.set_governor(governor)
    }

    /// The level that the encoder runs at, whose [`effort`](Level::effort) names it.
    pub fn level(&self) -> Level {
        self.push.drive.core.level()
    }

    /// The bytes of messages that were encoded, and that the transport has taken for them.
    pub fn sent(&self) -> Totals {
        let (encoder, unsent) = (&self.push.drive.core, self.push.unsent.filled().len());
        Totals { content: encoder.total_in(), wire: encoder.total_out() - unsent as u64 }
    }

    /// The bytes of content that were decoded, and of their wire.
    pub fn received(&self) -> Totals {
        self.receiver.totals()
    }

    /// The transport.
    pub fn get_ref(&self) -> &T {
        &self.inner
    }

    /// The transport. Reading or writing it directly damages a stream that is not finished.
    pub fn get_mut(&mut self) -> &mut T {
        &mut self.inner
    }

    /// Gives back the transport, and the bytes that were read from it but not decoded: under
    /// [`DecodeOptions::single_stream`](crate::DecodeOptions::single_stream), the first after the
    /// stream. What was not flushed is lost.
    pub fn into_parts(self) -> (T, Bytes) {
        (self.inner, Bytes::copy_from_slice(self.unread.filled()))
    }
}

impl<T: AsyncRead> Messages<T> {
    fn poll_message(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<Option<Bytes>>> {
        let mut this = self.project();
        loop {
            ready!(this.receiver.drive.turn.poll(cx));
            if *this.incoming == MessagesIn::Hungry {
                let mut spare = ReadBuf::new(this.unread.spare());
                match ready!(this.inner.as_mut().poll_read(cx, &mut spare)) {
                    Err(error) if error.kind() != ErrorKind::Interrupted => {
                        return Poll::Ready(Err(error));
                    }
                    Ok(()) if spare.filled().is_empty() => {
                        this.receiver.check_end()?;
                        return Poll::Ready(Ok(None));
                    }
                    Ok(()) | Err(_) => {}
                }
                let len = spare.filled().len();
                this.unread.fill(len);
                *this.incoming = MessagesIn::Running;
            }
            let (taken, received) = this.receiver.step(this.unread.filled())?;
            this.unread.consume(taken);
            match received {
                Received::Message(message) => return Poll::Ready(Ok(Some(message))),
                Received::Ended => return Poll::Ready(Ok(None)),
                Received::Hungry => *this.incoming = MessagesIn::Hungry,
                Received::Busy => {}
            }
        }
    }
}

impl<T: AsyncRead> Stream for Messages<T> {
    type Item = io::Result<Bytes>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        if self.incoming == MessagesIn::Failed {
            return Poll::Ready(None);
        }
        let outcome = ready!(self.as_mut().poll_message(cx));
        if outcome.is_err() {
            *self.project().incoming = MessagesIn::Failed;
        }
        Poll::Ready(outcome.transpose())
    }
}

impl<T: AsyncWrite> futures_sink::Sink<Bytes> for Messages<T> {
    type Error = io::Error;

    fn poll_ready(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let this = self.project();
        if let MessagesOut::Sending(rest) = this.outgoing {
            let sink = &mut Polled(this.inner);
            while !rest.is_empty() {
                let taken = ready!(this.push.poll_write(cx, sink, &[IoSlice::new(rest)]))?;
                rest.advance(taken);
            }
            ready!(this.push.poll_end_message(cx, sink))?;
            *this.outgoing = MessagesOut::Ready;
        }
        Poll::Ready(Ok(()))
    }

    fn start_send(self: Pin<&mut Self>, message: Bytes) -> io::Result<()> {
        let this = self.project();
        this.receiver.check_length(&message)?;
        match this.outgoing {
            MessagesOut::Ready => {}
            MessagesOut::Closed => return Err(Error::WriteAfterFinish.into()),
            MessagesOut::Sending(_) => {
                let cause = "start_send was called before poll_ready was ready";
                return Err(io::Error::new(ErrorKind::InvalidInput, cause));
            }
        }
        if message.is_empty() {
            this.push.drive.core.repeat_flush();
        }
        *this.outgoing = MessagesOut::Sending(message);
        Ok(())
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.as_mut().poll_ready(cx))?;
        let this = self.project();
        this.push.poll_flush(cx, &mut Polled(this.inner))
    }

    fn poll_close(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.as_mut().poll_ready(cx))?;
        let this = self.project();
        *this.outgoing = MessagesOut::Closed;
        let shut_down =
            |sink: &mut Polled<'_, T>, cx: &mut Context<'_>| sink.0.as_mut().poll_shutdown(cx);
        this.push.poll_close(cx, &mut Polled(this.inner), shut_down)
    }
}
