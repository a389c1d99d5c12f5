//! Every runtime's adapters behind the same two faces.

use std::io::{self, ErrorKind, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker, ready};

use switchback::{DecodeOptions, Error, Options, futures as f, tokio as t};
use tokio::io::ReadBuf;

use crate::mock::Handle;

type Polled<T> = Poll<io::Result<T>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Std,
    Tokio,
    Futures,
    TokioDuplex,
    FuturesDuplex,
}

impl Kind {
    pub const ALL: [Self; 5] =
        [Self::Std, Self::Tokio, Self::Futures, Self::TokioDuplex, Self::FuturesDuplex];
    /// A duplex has no encoder on its read side, and no decoder on its write side.
    pub const ONE_WAY: [Self; 3] = [Self::Std, Self::Tokio, Self::Futures];

    pub fn read_encoder(self, handle: &Handle, options: &Options) -> Input {
        let mock = handle.mock();
        match self {
            Self::Std => read_std(switchback::bufread::Encoder::with_options(mock, options)),
            Self::Tokio => read_tokio(t::bufread::Encoder::with_options(mock, options)),
            _ => read_futures(f::bufread::Encoder::with_options(mock, options)),
        }
    }

    pub fn read_decoder(self, handle: &Handle, options: &DecodeOptions, how: Reading) -> Input {
        let (mock, sending) = (handle.mock(), &Options::new());
        match self {
            Self::Std => how.std(switchback::bufread::Decoder::with_options(mock, options)),
            Self::Tokio => how.tokio(t::bufread::Decoder::with_options(mock, options)),
            Self::Futures => how.futures(f::bufread::Decoder::with_options(mock, options)),
            Self::TokioDuplex => how.tokio(t::Duplex::with_options(mock, sending, options)),
            Self::FuturesDuplex => how.futures(f::Duplex::with_options(mock, sending, options)),
        }
    }

    pub fn write_encoder(self, handle: &Handle) -> Output {
        let mock = handle.mock();
        match self {
            Self::Std => {
                write_std(switchback::write::Encoder::new(mock), switchback::write::Encoder::finish)
            }
            Self::Tokio => {
                write_tokio(t::write::Encoder::new(mock), t::write::Encoder::poll_finish)
            }
            Self::Futures => {
                write_futures(f::write::Encoder::new(mock), f::write::Encoder::poll_finish)
            }
            Self::TokioDuplex => write_tokio(t::Duplex::new(mock), t::Duplex::poll_finish),
            Self::FuturesDuplex => write_futures(f::Duplex::new(mock), f::Duplex::poll_finish),
        }
    }

    pub fn write_decoder(self, handle: &Handle, options: &DecodeOptions) -> Output {
        let mock = handle.mock();
        match self {
            Self::Std => write_std(
                switchback::write::Decoder::with_options(mock, options),
                switchback::write::Decoder::finish,
            ),
            Self::Tokio => write_tokio(
                t::write::Decoder::with_options(mock, options),
                t::write::Decoder::poll_finish,
            ),
            _ => write_futures(
                f::write::Decoder::with_options(mock, options),
                f::write::Decoder::poll_finish,
            ),
        }
    }
}

/// The bounds on the two faces show that every adapter is `Send` and `Sync`.
pub struct Input(Box<ReadFn>, Style);
pub struct Output(Box<WriteFn>);
type ReadFn = dyn FnMut(&mut Context<'_>, &mut [u8]) -> Polled<usize> + Send + Sync;
type WriteFn = dyn FnMut(&mut Context<'_>, Call<'_>) -> Polled<usize> + Send + Sync;

#[derive(Clone, Copy, Debug)]
pub enum Call<'a> {
    Write(&'a [u8]),
    Vectored(&'a [IoSlice<'a>]),
    Flush,
    Finish,
    /// For `std`, the same as `Finish`.
    Shutdown,
}

#[derive(Default)]
struct Alarm(AtomicBool);

impl Wake for Alarm {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Polls once, and says whether the task was woken.
pub fn poll_once<T>(poll: impl FnOnce(&mut Context<'_>) -> Poll<T>) -> (Poll<T>, bool) {
    let alarm = Arc::new(Alarm::default());
    let outcome = poll(&mut Context::from_waker(&Waker::from(alarm.clone())));
    (outcome, alarm.0.load(Ordering::Relaxed))
}

/// Polls for as long as the task is woken.
pub fn settle<T>(mut poll: impl FnMut(&mut Context<'_>) -> Poll<T>) -> Poll<T> {
    loop {
        if let (outcome @ Poll::Ready(_), _) | (outcome, false) = poll_once(&mut poll) {
            return outcome;
        }
    }
}

/// The stream's error inside an I/O error.
pub fn cause(error: io::Error) -> (ErrorKind, Error) {
    (error.kind(), error.downcast().unwrap())
}

impl Input {
    pub fn poll(&mut self, buf: &mut [u8]) -> (Polled<usize>, bool) {
        poll_once(|cx| self.0(cx, buf))
    }

    /// Reads in pieces of `size`, up to the end, an error, or a wait on the silence of `handle`.
    pub fn read_all(&mut self, handle: &Handle, size: usize) -> (Vec<u8>, Polled<()>) {
        let (mut all, mut buf) = (Vec::new(), vec![0; size]);
        loop {
            let (outcome, is_woken) = self.poll(&mut buf);
            let is_waiting = handle.state().sleeper.take().is_some();
            match outcome {
                Poll::Ready(Ok(0)) => return (all, Poll::Ready(Ok(()))),
                Poll::Ready(Ok(len)) => all.extend(&buf[..len]),
                Poll::Ready(Err(error)) => return (all, Poll::Ready(Err(error))),
                Poll::Pending if is_waiting && (!is_woken || self.1 == Style::Blocking) => {
                    return (all, Poll::Pending);
                }
                Poll::Pending => assert!(is_woken, "nothing will wake the task"),
            }
        }
    }
}

impl Output {
    pub fn poll(&mut self, call: Call<'_>) -> (Polled<usize>, bool) {
        poll_once(|cx| self.0(cx, call))
    }

    pub fn call(&mut self, call: Call<'_>) -> io::Result<usize> {
        let Poll::Ready(outcome) = settle(|cx| self.0(cx, call)) else {
            panic!("nothing will wake the task")
        };
        outcome
    }

    pub fn write_all(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            let len = self.call(Call::Write(bytes))?;
            assert_ne!(len, 0);
            bytes = &bytes[len..];
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Style {
    Blocking,
    Async,
}

/// A caller of `std` simply tries again after `WouldBlock` or `Interrupted`.
fn retrying<T>(cx: &Context<'_>, outcome: io::Result<T>) -> Polled<T> {
    let kind = outcome.as_ref().err().map(io::Error::kind);
    if matches!(kind, Some(ErrorKind::WouldBlock | ErrorKind::Interrupted)) {
        cx.waker().wake_by_ref();
        return Poll::Pending;
    }
    Poll::Ready(outcome)
}

fn read_std(mut reader: impl io::Read + Send + Sync + 'static) -> Input {
    Input(Box::new(move |cx, buf| retrying(cx, reader.read(buf))), Style::Blocking)
}

fn read_tokio(reader: impl tokio::io::AsyncRead + Send + Sync + 'static) -> Input {
    let mut reader = Box::pin(reader);
    let read = move |cx: &mut Context<'_>, buf: &mut [u8]| {
        let mut buf = ReadBuf::new(buf);
        reader.as_mut().poll_read(cx, &mut buf).map_ok(|()| buf.filled().len())
    };
    Input(Box::new(read), Style::Async)
}

fn read_futures(reader: impl futures_io::AsyncRead + Send + Sync + 'static) -> Input {
    let mut reader = Box::pin(reader);
    Input(Box::new(move |cx, buf| reader.as_mut().poll_read(cx, buf)), Style::Async)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    Plain,
    /// Each read first fills the decoder's own buffer.
    Buffered,
}

impl Reading {
    fn std(self, mut reader: impl io::BufRead + Send + Sync + 'static) -> Input {
        if self == Self::Plain {
            return read_std(reader);
        }
        let read = move |cx: &mut Context<'_>, buf: &mut [u8]| {
            let len = io::Read::read(&mut ready!(retrying(cx, reader.fill_buf()))?, buf)?;
            reader.consume(len);
            Poll::Ready(Ok(len))
        };
        Input(Box::new(read), Style::Blocking)
    }

    fn tokio(self, reader: impl tokio::io::AsyncBufRead + Send + Sync + 'static) -> Input {
        match self {
            Self::Plain => read_tokio(reader),
            Self::Buffered => {
                buffered(reader, |r, cx| r.poll_fill_buf(cx), |r, len| r.consume(len))
            }
        }
    }

    fn futures(self, reader: impl futures_io::AsyncBufRead + Send + Sync + 'static) -> Input {
        match self {
            Self::Plain => read_futures(reader),
            Self::Buffered => {
                buffered(reader, |r, cx| r.poll_fill_buf(cx), |r, len| r.consume(len))
            }
        }
    }
}

fn buffered<R: Send + Sync + 'static>(
    reader: R,
    fill: for<'a> fn(Pin<&'a mut R>, &mut Context<'_>) -> Polled<&'a [u8]>,
    consume: fn(Pin<&mut R>, usize),
) -> Input {
    let mut reader = Box::pin(reader);
    let read = move |cx: &mut Context<'_>, buf: &mut [u8]| {
        let len = io::Read::read(&mut ready!(fill(reader.as_mut(), cx))?, buf)?;
        consume(reader.as_mut(), len);
        Poll::Ready(Ok(len))
    };
    Input(Box::new(read), Style::Async)
}

fn write_std<W: io::Write + Send + Sync + 'static>(
    mut writer: W,
    finish: fn(&mut W) -> io::Result<()>,
) -> Output {
    Output(Box::new(move |cx, call| {
        let outcome = match call {
            Call::Write(bytes) => writer.write(bytes),
            Call::Vectored(slices) => writer.write_vectored(slices),
            Call::Flush => writer.flush().map(|()| 0),
            Call::Finish | Call::Shutdown => finish(&mut writer).map(|()| 0),
        };
        retrying(cx, outcome)
    }))
}

macro_rules! write_async {
    ($name:ident, $bound:path, $close:ident) => {
        fn $name<W: $bound + Send + Sync + 'static>(
            writer: W,
            finish: fn(Pin<&mut W>, &mut Context<'_>) -> Polled<()>,
        ) -> Output {
            let mut writer = Box::pin(writer);
            Output(Box::new(move |cx, call| match call {
                Call::Write(bytes) => writer.as_mut().poll_write(cx, bytes),
                Call::Vectored(slices) => writer.as_mut().poll_write_vectored(cx, slices),
                Call::Flush => writer.as_mut().poll_flush(cx).map_ok(|()| 0),
                Call::Finish => finish(writer.as_mut(), cx).map_ok(|()| 0),
                Call::Shutdown => writer.as_mut().$close(cx).map_ok(|()| 0),
            }))
        }
    };
}
write_async!(write_tokio, tokio::io::AsyncWrite, poll_shutdown);
write_async!(write_futures, futures_io::AsyncWrite, poll_close);
