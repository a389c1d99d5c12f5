//! The shell for `std::io`.

use core::task::{Context, Poll, Waker};
use std::io::{self, BufRead, ErrorKind, IoSlice, Read, Write};

use super::adapter::{Blocking, Reader, Writer};
use super::drive::{Engine, Sink, Source};
use crate::stream::Decoder;

pub mod bufread {
    //! Adapters that read from a [`BufRead`](std::io::BufRead).
    //!
    //! A source is idle when it fails with `WouldBlock` or `TimedOut`, as a socket does that is
    //! non-blocking or has a timeout. Those errors and `Interrupted` are passed on and do not stick.
    //! An encoder cannot tell that a blocking source will block, so use
    //! [`write::Encoder`](crate::write::Encoder) and flush it where messages end.

    use crate::io::adapter::{Blocking, Reader};

    /// Reads the wire for the content of `R`.
    pub type Encoder<R> = Reader<R, crate::stream::Encoder, Blocking>;

    /// Reads the content for the wire in `R`.
    ///
    /// ```
    /// use std::io::BufRead;
    ///
    /// let wire = switchback::compress(b"one\ntwo\n");
    /// let lines = switchback::bufread::Decoder::new(&wire[..]).lines();
    /// assert_eq!(lines.collect::<Result<Vec<_>, _>>()?, ["one", "two"]);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub type Decoder<R> = Reader<R, crate::stream::Decoder, Blocking>;
}

pub mod write {
    //! Adapters that write to a [`Write`](std::io::Write).
    //!
    //! `WouldBlock` and `TimedOut` are passed on and do not stick: the call took nothing, and may be
    //! repeated. A write that is `Interrupted` is repeated at once, as `BufWriter` does.

    use crate::io::adapter::{Blocking, Writer};

    /// Takes content, and writes the wire to `W`.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// let mut encoder = switchback::write::Encoder::new(Vec::new());
    /// encoder.write_all(b"a rose is a rose is a rose")?;
    /// encoder.finish()?;
    /// assert_eq!(switchback::decompress(encoder.get_ref())?, b"a rose is a rose is a rose");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub type Encoder<W> = Writer<W, crate::stream::Encoder, Blocking>;

    /// Takes wire, and writes the content to `W`.
    pub type Decoder<W> = Writer<W, crate::stream::Decoder, Blocking>;
}

/// A transport as the drive loop sees it: `Pending` when it is not ready.
struct Polled<'a, T> {
    transport: &'a mut T,
    /// How it last said so.
    not_ready: io::Error,
}

/// Whether the call may succeed later. A socket's timeout is `WouldBlock` on Unix and `TimedOut` on
/// Windows. When a Unix kernel itself says `TimedOut`, the connection is dead.
fn is_not_ready(error: &io::Error) -> bool {
    match error.kind() {
        ErrorKind::WouldBlock => true,
        ErrorKind::TimedOut => !cfg!(unix) || error.raw_os_error().is_none(),
        _ => false,
    }
}

fn polled<T>(outcome: io::Result<T>, not_ready: &mut io::Error) -> Poll<io::Result<T>> {
    match outcome {
        Err(error) if is_not_ready(&error) => {
            *not_ready = error;
            Poll::Pending
        }
        outcome => Poll::Ready(outcome),
    }
}

/// Polls once, and turns `Pending` back into the transport's own error.
fn once<T, U>(
    transport: &mut T,
    poll: impl FnOnce(&mut Context<'_>, &mut Polled<'_, T>) -> Poll<io::Result<U>>,
) -> io::Result<U> {
    let mut polled = Polled { transport, not_ready: ErrorKind::WouldBlock.into() };
    match poll(&mut Context::from_waker(Waker::noop()), &mut polled) {
        Poll::Ready(outcome) => outcome,
        Poll::Pending => Err(polled.not_ready),
    }
}

impl<R: BufRead> Source for Polled<'_, R> {
    fn poll_fill(&mut self, _: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        polled(self.transport.fill_buf(), &mut self.not_ready)
    }

    fn consume(&mut self, len: usize) {
        self.transport.consume(len);
    }
}

impl<W: Write> Sink for Polled<'_, W> {
    fn poll_write(&mut self, _: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        polled(self.transport.write(bytes), &mut self.not_ready)
    }

    fn poll_flush(&mut self, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        polled(self.transport.flush(), &mut self.not_ready)
    }
}

impl<R: BufRead, C: Engine> Read for Reader<R, C, Blocking> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        once(&mut self.inner, |cx, source| self.pull.poll_read(cx, source, buf))
    }
}

impl<R: BufRead> BufRead for Reader<R, Decoder, Blocking> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        once(&mut self.inner, |cx, source| self.pull.poll_fill(cx, source))
    }

    fn consume(&mut self, len: usize) {
        self.pull.offered.consume(len);
    }
}

impl<W: Write, C: Engine> Writer<W, C, Blocking> {
    /// Ends the stream and flushes the transport.
    ///
    /// # Errors
    /// If the transport fails, or a decoder's input is bad or cut short.
    pub fn finish(&mut self) -> io::Result<()> {
        once(&mut self.inner, |cx, sink| self.push.poll_finish(cx, sink))
    }
}

impl<W: Write, C: Engine> Write for Writer<W, C, Blocking> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.write_vectored(&[IoSlice::new(buf)])
    }

    fn write_vectored(&mut self, bufs: &[IoSlice<'_>]) -> io::Result<usize> {
        once(&mut self.inner, |cx, sink| self.push.poll_write(cx, sink, bufs))
    }

    fn flush(&mut self) -> io::Result<()> {
        once(&mut self.inner, |cx, sink| self.push.poll_flush(cx, sink))
    }
}

impl<R: Write, C> Write for Reader<R, C, Blocking> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.inner.write(buf)
    }

    fn write_vectored(&mut self, bufs: &[IoSlice<'_>]) -> io::Result<usize> {
        self.inner.write_vectored(bufs)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

impl<W: Read, C> Read for Writer<W, C, Blocking> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buf)
    }
}

impl<W: BufRead, C> BufRead for Writer<W, C, Blocking> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.inner.fill_buf()
    }

    fn consume(&mut self, len: usize) {
        self.inner.consume(len);
    }
}
