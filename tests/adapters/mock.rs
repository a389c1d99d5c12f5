//! A scripted transport that implements every runtime's traits, and is not `Unpin`.

use std::collections::VecDeque;
use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::marker::PhantomPinned;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard};
use std::task::{Context, Poll, Waker, ready};

use tokio::io::ReadBuf;

/// What a read finds.
#[derive(Clone, Debug)]
pub enum Arrival {
    Data(Vec<u8>),
    /// `Pending` once, with a wake.
    Hiccup,
    /// `Pending` for as long as it stands first.
    Silence,
    Failure(ErrorKind),
}

/// What a write, flush or shutdown meets.
#[derive(Clone, Copy, Debug)]
pub enum Reception {
    Takes(usize),
    Hiccup,
    Failure(ErrorKind),
}

#[derive(Debug, Default)]
pub struct State {
    /// The input ends when these run out.
    pub arrivals: VecDeque<Arrival>,
    /// These repeat. Without any, everything is taken.
    pub receptions: VecDeque<Reception>,
    pub written: Vec<u8>,
    /// How much of `written` was flushed.
    pub flushed: usize,
    pub shutdowns: usize,
    pub consumed: usize,
    /// The waker of a read that met silence.
    pub sleeper: Option<Waker>,
}

/// The test's hold on a transport that an adapter owns.
#[derive(Clone, Debug, Default)]
pub struct Handle(Arc<Mutex<State>>);

impl Handle {
    pub fn reading(arrivals: impl IntoIterator<Item = Arrival>) -> Self {
        let handle = Self::default();
        handle.state().arrivals.extend(arrivals);
        handle
    }

    pub fn writing(receptions: impl IntoIterator<Item = Reception>) -> Self {
        let handle = Self::default();
        handle.state().receptions.extend(receptions);
        handle
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    pub fn mock(&self) -> Mock {
        Mock { handle: self.clone(), offer: Mutex::default(), _pinned: PhantomPinned }
    }
}

/// A byte at a time, with a hiccup after each.
pub fn trickle(bytes: &[u8]) -> impl Iterator<Item = Arrival> {
    bytes.iter().flat_map(|&byte| [Arrival::Data(vec![byte]), Arrival::Hiccup])
}

#[derive(Debug)]
pub struct Mock {
    handle: Handle,
    /// What the last fill gave and is not consumed, or `None` if it failed. The bytes are leaked,
    /// so that a pinned mock can lend them without `unsafe`.
    offer: Mutex<Option<&'static [u8]>>,
    _pinned: PhantomPinned,
}

impl Mock {
    fn fill(&self, cx: &Context<'_>) -> Poll<io::Result<&'static [u8]>> {
        let (mut offer, mut state) = (self.offer.lock().unwrap(), self.handle.state());
        if let Some(bytes) = offer.filter(|bytes| !bytes.is_empty()) {
            return Poll::Ready(Ok(bytes));
        }
        *offer = None;
        match state.arrivals.pop_front() {
            None => return Poll::Ready(Ok(offer.insert(&[]))),
            Some(Arrival::Data(bytes)) => return Poll::Ready(Ok(offer.insert(bytes.leak()))),
            Some(Arrival::Failure(kind)) => return Poll::Ready(Err(kind.into())),
            Some(Arrival::Hiccup) => cx.waker().wake_by_ref(),
            Some(Arrival::Silence) => {
                state.arrivals.push_front(Arrival::Silence);
                state.sleeper = Some(cx.waker().clone());
            }
        }
        Poll::Pending
    }

    fn advance(&self, len: usize) {
        let mut offer = self.offer.lock().unwrap();
        *offer = Some(&offer.expect("`consume` follows a successful fill")[len..]);
        self.handle.state().consumed += len;
    }

    fn copy(&self, cx: &Context<'_>, into: &mut [u8]) -> Poll<io::Result<usize>> {
        let len = ready!(self.fill(cx))?.read(into)?;
        self.advance(len);
        Poll::Ready(Ok(len))
    }

    /// Meets the next reception, and calls `act` with the most that may be taken.
    fn receive<T>(
        &self,
        cx: &Context<'_>,
        act: impl FnOnce(&mut State, usize) -> T,
    ) -> Poll<io::Result<T>> {
        let mut state = self.handle.state();
        assert_eq!(state.shutdowns, 0, "a transport that was shut down is left alone");
        let reception = state.receptions.pop_front();
        state.receptions.extend(reception);
        match reception.unwrap_or(Reception::Takes(usize::MAX)) {
            Reception::Takes(most) => Poll::Ready(Ok(act(&mut state, most))),
            Reception::Failure(kind) => Poll::Ready(Err(kind.into())),
            Reception::Hiccup => {
                cx.waker().wake_by_ref();
                Poll::Pending
            }
        }
    }

    fn put(&self, cx: &Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.receive(cx, |state, most| {
            state.written.write(&bytes[..most.min(bytes.len())]).unwrap()
        })
    }

    fn push(&self, cx: &Context<'_>) -> Poll<io::Result<()>> {
        self.receive(cx, |state, _| state.flushed = state.written.len())
    }

    fn end(&self, cx: &Context<'_>) -> Poll<io::Result<()>> {
        self.receive(cx, |state, _| state.shutdowns += 1)
    }
}

fn blocking<T>(poll: impl FnOnce(&Context<'_>) -> Poll<io::Result<T>>) -> io::Result<T> {
    match poll(&Context::from_waker(Waker::noop())) {
        Poll::Ready(outcome) => outcome,
        Poll::Pending => Err(ErrorKind::WouldBlock.into()),
    }
}

impl Read for Mock {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        blocking(|cx| self.copy(cx, buf))
    }
}

impl BufRead for Mock {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        blocking(|cx| self.fill(cx))
    }

    fn consume(&mut self, len: usize) {
        self.advance(len);
    }
}

impl Write for Mock {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        blocking(|cx| self.put(cx, buf))
    }

    fn flush(&mut self) -> io::Result<()> {
        blocking(|cx| self.push(cx))
    }
}

impl tokio::io::AsyncRead for Mock {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        self.copy(cx, buf.initialize_unfilled()).map_ok(|len| buf.advance(len))
    }
}

impl futures_io::AsyncRead for Mock {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        self.copy(cx, buf)
    }
}

/// The traits that tokio and futures spell alike.
macro_rules! buffered_and_writable {
    ($($path:ident)::+, $close:ident) => {
        impl $($path)::+::AsyncBufRead for Mock {
            fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
                self.fill(cx)
            }

            fn consume(self: Pin<&mut Self>, len: usize) {
                self.advance(len);
            }
        }

        impl $($path)::+::AsyncWrite for Mock {
            fn poll_write(self: Pin<&mut Self>, cx: &mut Context<'_>, buf: &[u8]) -> Poll<io::Result<usize>> {
                self.put(cx, buf)
            }

            fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
                self.push(cx)
            }

            fn $close(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
                self.end(cx)
            }
        }
    };
}
buffered_and_writable!(tokio::io, poll_shutdown);
buffered_and_writable!(futures_io, poll_close);
