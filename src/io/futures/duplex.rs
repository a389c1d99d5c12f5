//! The traits of a [`Duplex`], and of its read buffer.

use core::pin::Pin;
use core::task::{Context, Poll, ready};
use std::io::{self, IoSlice};

use futures_io::{AsyncBufRead, AsyncRead, AsyncWrite};

use crate::io::adapter::{Duplex, Futures, ReadAhead};

impl<T: AsyncWrite> Duplex<T, Futures> {
    /// Ends the outgoing stream and flushes the transport, but leaves it open.
    pub fn poll_finish(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.outgoing().poll_finish(cx)
    }

    /// Waits for [`poll_finish`](Self::poll_finish). If it is dropped, a later flush completes it.
    ///
    /// # Errors
    /// If the transport fails.
    pub async fn finish(&mut self) -> io::Result<()>
    where
        T: Unpin,
    {
        core::future::poll_fn(|cx| Pin::new(&mut *self).poll_finish(cx)).await
    }
}

impl<T: AsyncRead> AsyncRead for Duplex<T, Futures> {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        self.incoming().poll_read(cx, buf)
    }
}

impl<T: AsyncRead> AsyncBufRead for Duplex<T, Futures> {
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        self.incoming().poll_fill_buf(cx)
    }

    fn consume(self: Pin<&mut Self>, len: usize) {
        self.incoming().consume(len);
    }
}

impl<T: AsyncWrite> AsyncWrite for Duplex<T, Futures> {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.outgoing().poll_write(cx, buf)
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bufs: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        self.outgoing().poll_write_vectored(cx, bufs)
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.outgoing().poll_flush(cx)
    }

    fn poll_close(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.outgoing().poll_close(cx)
    }
}

impl<R: AsyncRead> AsyncRead for ReadAhead<R> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        ready!(self.as_mut().poll_fill_buf(cx))?;
        Poll::Ready(Ok(self.unread().move_to(buf)))
    }
}

impl<R: AsyncRead> AsyncBufRead for ReadAhead<R> {
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        self.poll_buffer(|inner, spare| inner.poll_read(cx, spare))
    }

    fn consume(self: Pin<&mut Self>, len: usize) {
        self.unread().consume(len);
    }
}
