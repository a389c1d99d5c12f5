//! The traits of a [`Reader`].

use core::pin::Pin;
use core::task::{Context, Poll};
use std::io::{self, IoSlice};

use futures_io::{AsyncBufRead, AsyncRead, AsyncWrite};

use super::Polled;
use crate::io::adapter::{Futures, Reader};
use crate::io::drive::{Engine, Source};
use crate::stream::Decoder;

impl<R: AsyncBufRead> Source for Polled<'_, R> {
    fn poll_fill(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        self.0.as_mut().poll_fill_buf(cx)
    }

    fn consume(&mut self, len: usize) {
        self.0.as_mut().consume(len);
    }
}

impl<R: AsyncBufRead, C: Engine> AsyncRead for Reader<R, C, Futures> {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        let (inner, pull) = self.parts();
        pull.poll_read(cx, &mut Polled(inner), buf)
    }
}

impl<R: AsyncBufRead> AsyncBufRead for Reader<R, Decoder, Futures> {
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        let (inner, pull) = self.parts();
        pull.poll_fill(cx, &mut Polled(inner))
    }

    fn consume(self: Pin<&mut Self>, len: usize) {
        self.parts().1.offered.consume(len);
    }
}

impl<R: AsyncWrite, C: Engine> AsyncWrite for Reader<R, C, Futures> {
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

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.get_pin_mut().poll_flush(cx)
    }

    fn poll_close(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.get_pin_mut().poll_close(cx)
    }
}
