//! Both directions of a connection, as far as they are the same for every runtime.

use alloc::vec::Vec;
use core::pin::Pin;

use pin_project_lite::pin_project;

use super::read_ahead::ReadAhead;
use super::reader::Reader;
use super::runtime::Runtime;
use super::totals::Totals;
use super::writer::Writer;
use crate::format::{Effort, Error, Layout};
use crate::io::drive::Buffer;
use crate::pace::Governor;
use crate::plan::Level;
use crate::stream::{DecodeOptions, Decoder, Encoder, Options};

type Incoming<R, M> = Reader<ReadAhead<R>, Decoder, M>;
type Outgoing<W, M> = Writer<W, Encoder, M>;
/// Reads pass through the outgoing adapter.
type Stack<T, M> = Incoming<Outgoing<T, M>, M>;

pin_project! {
    /// A connection that encodes what is written to it and decodes what is read from it.
    ///
    /// It writes as a [`Writer`] does and reads as a [`Reader`] does, and needs no `BufReader`. The
    /// two directions are separate streams, which end and fail separately.
    #[derive(Debug)]
    pub struct Duplex<T, M> {
        #[pin]
        incoming: Stack<T, M>,
    }
}

impl<T, M: Runtime> Duplex<T, M> {
    /// Wraps `inner`, with the default options.
    pub fn new(inner: T) -> Self {
        Self::with_options(inner, &Options::new(), &DecodeOptions::new())
    }

    /// Wraps `inner`.
    ///
    /// Under [`DecodeOptions::verified`] the peer must write with
    /// [`Check::Flush`](crate::Check::Flush). Otherwise both would wait for ever, so the first read
    /// fails with [`Error::UncheckedFlushes`](crate::Error::UncheckedFlushes).
    pub fn with_options(inner: T, sending: &Options, receiving: &DecodeOptions) -> Self {
        let inner = Outgoing::with_options(inner, sending);
        let source = ReadAhead { inner, unread: Buffer::default() };
        Self { incoming: Incoming::with_options(source, &receiving.for_conversation()) }
    }

    /// Changes the layout of what is written from now on; see [`Encoder::set_layout`].
    pub fn set_layout(&mut self, layout: Layout) {
        self.incoming.inner.inner.set_layout(layout);
    }

    /// Changes the effort for what is written from now on; see [`Encoder::set_effort`].
    ///
    /// # Errors
    /// [`Error::NotInFormat`] if the stream is in format 1 and the effort is not.
    pub fn set_effort(&mut self, effort: Effort) -> Result<(), Error> {
        self.incoming.inner.inner.set_effort(effort)
    }

    /// Goes to [`Effort::Adaptive`], within the limits of `governor`.
    ///
    /// # Errors
    /// [`Error::NotInFormat`] if the stream is in format 1.
    pub fn set_governor(&mut self, governor: Governor) -> Result<(), Error> {
        self.incoming.inner.inner.set_governor(governor)
    }

    /// The level that the encoder runs at, whose [`effort`](Level::effort) names it.
    pub fn level(&self) -> Level {
        self.incoming.inner.inner.level()
    }

    /// The bytes that were written, and that the transport has taken for them.
    pub fn sent(&self) -> Totals {
        let outgoing = &self.incoming.inner.inner;
        Totals { content: outgoing.total_in(), wire: outgoing.total_out() }
    }

    /// The bytes that were read, and that were decoded for them.
    pub fn received(&self) -> Totals {
        Totals { content: self.incoming.total_out(), wire: self.incoming.total_in() }
    }

    /// The transport.
    pub fn get_ref(&self) -> &T {
        self.incoming.inner.inner.get_ref()
    }

    /// The transport. Reading or writing it directly damages a stream that is not finished.
    pub fn get_mut(&mut self) -> &mut T {
        self.incoming.inner.inner.get_mut()
    }

    /// The transport, pinned.
    pub fn get_pin_mut(self: Pin<&mut Self>) -> Pin<&mut T> {
        self.outgoing().get_pin_mut()
    }

    /// Gives the transport back. Bytes that were read ahead are lost; to keep them, use
    /// [`into_parts`](Self::into_parts).
    pub fn into_inner(self) -> T {
        self.into_parts().0
    }

    /// Gives back the transport, and the bytes that were read from it but not decoded.
    ///
    /// To go on uncompressed, set [`DecodeOptions::single_stream`], finish the outgoing stream, and
    /// read the incoming one to its end. The bytes returned are then the first that follow it.
    pub fn into_parts(self) -> (T, Vec<u8>) {
        let (outgoing, unread) = self.incoming.inner.into_parts();
        (outgoing.inner, unread)
    }

    /// Splits the connection, at any point, into halves that share nothing and take no lock.
    /// `split` does that for the transport: `TcpStream::into_split` or `tokio::io::split`, say.
    ///
    /// The halves are the runtime's `bufread::Decoder<ReadAhead<R>>` and `write::Encoder<W>`.
    pub fn split<R, W>(self, split: impl FnOnce(T) -> (R, W)) -> (Incoming<R, M>, Outgoing<W, M>) {
        let Reader { inner: ReadAhead { inner: outgoing, unread }, pull, runtime } = self.incoming;
        let (read, write) = split(outgoing.inner);
        (
            Reader { inner: ReadAhead { inner: read, unread }, pull, runtime },
            Writer { inner: write, push: outgoing.push, runtime },
        )
    }

    pub(in crate::io) fn incoming(self: Pin<&mut Self>) -> Pin<&mut Stack<T, M>> {
        self.project().incoming
    }

    pub(in crate::io) fn outgoing(self: Pin<&mut Self>) -> Pin<&mut Outgoing<T, M>> {
        self.incoming().get_pin_mut().get_pin_mut()
    }
}
