//! The traits of a [`Reader`].

use core::pin::Pin;
use core::task::{Context, Poll};
use std::io::{self, IoSlice};

use tokio::io::{AsyncBufRead, AsyncRead, AsyncWrite, ReadBuf};

use super::Polled;
use crate::io::adapter::{Reader, Tokio};
use crate::io::drive::{Engine, Source};
use crate::stream::Decoder;

/// The most of a caller's buffer that one read initialises. A large one would otherwise be zeroed
/// anew for every short message.
const LONGEST_READ: usize = 64 << 10;

impl<R: AsyncBufRead> Source for Polled<'_, R> {
    fn poll_fill(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        self.0.as_mut().poll_fill_buf(cx)
    }

    fn consume(&mut self, len: usize) {
        self.0.as_mut().consume(len);
    }
}

impl<R: AsyncBufRead, C: Engine> AsyncRead for Reader<R, C, Tokio> {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let (inner, pull) = self.parts();
        let output = buf.initialize_unfilled_to(buf.remaining().min(LONGEST_READ));
        pull.poll_read(cx, &mut Polled(inner), output).map_ok(|len| buf.advance(len))
    }
}

impl<R: AsyncBufRead> AsyncBufRead for Reader<R, Decoder, Tokio> {
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        let (inner, pull) = self.parts();
        pull.poll_fill(cx, &mut Polled(inner))
    }

    fn consume(self: Pin<&mut Self>, len: usize) {
        self.parts().1.offered.consume(len);
    }
}

impl<R: AsyncWrite, C: Engine> AsyncWrite for Reader<R, C, Tokio> {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.get_pin_mut().poll_write(cx, buf)
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bufs: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        self.get_pin_mut().poll_write_vectored(cx, bufs)
    }

    fn is_write_vectored(&self) -> bool {
        self.inner.is_write_vectored()
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.get_pin_mut().poll_flush(cx)
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.get_pin_mut().poll_shutdown(cx)
    }
}
