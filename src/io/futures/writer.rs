//! The traits of a [`Writer`].

use core::pin::Pin;
use core::task::{Context, Poll};
use std::io::{self, IoSlice};

use futures_io::{AsyncBufRead, AsyncRead, AsyncWrite};

use super::Polled;
use crate::io::adapter::{Futures, Writer};
use crate::io::drive::{Engine, Sink};

impl<W: AsyncWrite> Sink for Polled<'_, W> {
    fn poll_write(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.0.as_mut().poll_write(cx, bytes)
    }

    fn poll_flush(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.0.as_mut().poll_flush(cx)
    }
}

impl<W: AsyncWrite, C: Engine> Writer<W, C, Futures> {
    /// Ends the stream and flushes the transport, but leaves it open.
    pub fn poll_finish(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let (inner, push) = self.parts();
        push.poll_finish(cx, &mut Polled(inner))
    }

    /// Waits for [`poll_finish`](Self::poll_finish). If it is dropped, a later flush completes it.
    ///
    /// # Errors
    /// If the transport fails, or a decoder's input is bad or cut short.
    pub async fn finish(&mut self) -> io::Result<()>
    where
        W: Unpin,
    {
        core::future::poll_fn(|cx| Pin::new(&mut *self).poll_finish(cx)).await
    }
}

impl<W: AsyncWrite, C: Engine> AsyncWrite for Writer<W, C, Futures> {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(cx, &[IoSlice::new(buf)])
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bufs: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let (inner, push) = self.parts();
        push.poll_write(cx, &mut Polled(inner), bufs)
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let (inner, push) = self.parts();
        push.poll_flush(cx, &mut Polled(inner))
    }

    fn poll_close(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let (inner, push) = self.parts();
        push.poll_close(cx, &mut Polled(inner), |sink, cx| sink.0.as_mut().poll_close(cx))
    }
}

impl<W: AsyncRead, C: Engine> AsyncRead for Writer<W, C, Futures> {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        self.get_pin_mut().poll_read(cx, buf)
    }
}

impl<W: AsyncBufRead, C: Engine> AsyncBufRead for Writer<W, C, Futures> {
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        self.get_pin_mut().poll_fill_buf(cx)
    }

    fn consume(self: Pin<&mut Self>, len: usize) {
        self.get_pin_mut().consume(len);
    }
}
