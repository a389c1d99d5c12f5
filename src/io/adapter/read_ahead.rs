//! The read buffer of a duplex connection.

use alloc::vec::Vec;
use core::pin::Pin;
use core::task::{Poll, ready};
use std::io;

use pin_project_lite::pin_project;

use crate::io::drive::Buffer;

pin_project! {
    /// A reader, with the bytes that a [`Duplex`](super::Duplex) has read from it and not decoded.
    #[derive(Debug)]
    pub struct ReadAhead<R> {
        #[pin]
        pub(super) inner: R,
        pub(super) unread: Buffer,
    }
}

impl<R> ReadAhead<R> {
    /// The reader.
    pub fn get_ref(&self) -> &R {
        &self.inner
    }

    /// Gives back the reader, and the bytes that were read from it but not used.
    pub fn into_parts(self) -> (R, Vec<u8>) {
        (self.inner, self.unread.filled().to_vec())
    }

    pub(super) fn get_pin_mut(self: Pin<&mut Self>) -> Pin<&mut R> {
        self.project().inner
    }

    /// The buffer, filled by `read` if it was empty.
    pub(in crate::io) fn poll_buffer(
        self: Pin<&mut Self>,
        read: impl FnOnce(Pin<&mut R>, &mut [u8]) -> Poll<io::Result<usize>>,
    ) -> Poll<io::Result<&[u8]>> {
        let this = self.project();
        if this.unread.is_empty() {
            let len = ready!(read(this.inner, this.unread.spare()))?;
            this.unread.fill(len);
        }
        Poll::Ready(Ok(this.unread.filled()))
    }

    pub(in crate::io) fn unread(self: Pin<&mut Self>) -> &mut Buffer {
        self.project().unread
    }
}
