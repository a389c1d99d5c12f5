//! Driving a core from the write side: input from the caller, output to a transport.

use core::task::{Context, Poll, ready};
use std::io::{self, ErrorKind, IoSlice};

use super::buffer::Buffer;
use super::clock::Activity;
use super::engine::Engine;
use super::failure::Failure;
use super::pace::Pace;
use super::run::Drive;
use crate::format::Error;
use crate::stream::{Flush, Stop};

/// A writer of any runtime.
pub(in crate::io) trait Sink {
    fn poll_write(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>>;

    fn poll_flush(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum PushStage {
    Open,
    Finishing,
    /// The whole stream is in the transport, which may be closing.
    #[cfg(any(feature = "tokio", feature = "futures"))]
    Closing,
    #[cfg(any(feature = "tokio", feature = "futures"))]
    Closed,
}

#[derive(Debug)]
pub(in crate::io) struct Push<C> {
    pub drive: Drive<C>,
    pub unsent: Buffer,
    stage: PushStage,
    failure: Failure,
}

impl<C> From<Drive<C>> for Push<C> {
    fn from(drive: Drive<C>) -> Self {
        Self {
            drive,
            unsent: Buffer::default(),
            stage: PushStage::Open,
            failure: Failure::default(),
        }
    }
}

impl<C: Engine> Push<C> {
    /// Takes as much of `slices` as it can without waiting, and waits only if that is nothing.
    pub fn poll_write(
        &mut self,
        cx: &mut Context<'_>,
        sink: &mut impl Sink,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let mut slices = slices.iter().filter(|slice| !slice.is_empty());
        let Some(first) = slices.next() else { return Poll::Ready(Ok(0)) };
        let mut taken = match self.stage {
            PushStage::Open => ready!(self.poll_run(cx, sink, first, Flush::None))?,
            _ => 0,
        };
        if taken == 0 {
            return Poll::Ready(Err(Error::WriteAfterFinish.into()));
        }
        let mut offered = first.len();
        for slice in slices {
            if taken < offered || !self.drive.turn.has_time() {
                break;
            }
            // An error sticks in the core, for the next call to report.
            let Ok(progress) = self.drive.run(slice, self.unsent.spare(), Flush::None) else {
                break;
            };
            self.unsent.fill(progress.produced);
            (taken, offered) = (taken + progress.consumed, offered + slice.len());
        }
        Poll::Ready(Ok(taken))
    }

    /// Flushes the core but not the transport, so that several messages can share a write.
    #[cfg(feature = "codec")]
    pub fn poll_end_message(
        &mut self,
        cx: &mut Context<'_>,
        sink: &mut impl Sink,
    ) -> Poll<io::Result<()>> {
        self.poll_run(cx, sink, &[], Flush::Sync).map_ok(drop)
    }

    /// A finish that has begun is completed instead.
    pub fn poll_flush(
        &mut self,
        cx: &mut Context<'_>,
        sink: &mut impl Sink,
    ) -> Poll<io::Result<()>> {
        if self.stage > PushStage::Finishing {
            return Poll::Ready(self.failure.check());
        }
        let then = if self.stage == PushStage::Open { Flush::Sync } else { Flush::Finish };
        ready!(self.poll_run(cx, sink, &[], then))?;
        self.poll_deliver(cx, sink)
    }

    pub fn poll_finish(
        &mut self,
        cx: &mut Context<'_>,
        sink: &mut impl Sink,
    ) -> Poll<io::Result<()>> {
        self.stage = self.stage.max(PushStage::Finishing);
        self.poll_flush(cx, sink)
    }

    /// Finishes, and then calls `close` until it has succeeded once.
    #[cfg(any(feature = "tokio", feature = "futures"))]
    pub fn poll_close<S: Sink>(
        &mut self,
        cx: &mut Context<'_>,
        sink: &mut S,
        close: impl Fn(&mut S, &mut Context<'_>) -> Poll<io::Result<()>>,
    ) -> Poll<io::Result<()>> {
        ready!(self.poll_finish(cx, sink))?;
        if self.stage != PushStage::Closed {
            self.stage = PushStage::Closing;
            ready!(poll_transport(&mut self.drive, &mut self.failure, || close(sink, cx)))?;
            self.stage = PushStage::Closed;
        }
        Poll::Ready(Ok(()))
    }

    /// Runs the core until it has taken some of `input` or done what `then` asks.
    fn poll_run(
        &mut self,
        cx: &mut Context<'_>,
        sink: &mut impl Sink,
        input: &[u8],
        then: Flush,
    ) -> Poll<io::Result<usize>> {
        self.failure.check()?;
        loop {
            if self.unsent.is_full() {
                ready!(self.poll_drain(cx, sink))?;
            }
            ready!(self.drive.poll_turn(cx));
            let progress = match self.drive.run(input, self.unsent.spare(), then) {
                Ok(progress) => progress,
                Err(error) => {
                    ready!(self.poll_deliver(cx, sink))?;
                    return Poll::Ready(Err(error.into()));
                }
            };
            self.unsent.fill(progress.produced);
            if progress.consumed > 0 || !matches!(progress.stop, Stop::NeedsRoom | Stop::Yield) {
                return Poll::Ready(Ok(progress.consumed));
            }
        }
    }

    fn poll_drain(&mut self, cx: &mut Context<'_>, sink: &mut impl Sink) -> Poll<io::Result<()>> {
        while !self.unsent.is_empty() {
            let write = || match ready!(sink.poll_write(cx, self.unsent.filled())) {
                Ok(0) => Poll::Ready(Err(ErrorKind::WriteZero.into())),
                outcome => Poll::Ready(outcome),
            };
            let written = ready!(poll_transport(&mut self.drive, &mut self.failure, write))?;
            self.unsent.consume(written);
        }
        Poll::Ready(Ok(()))
    }

    fn poll_deliver(&mut self, cx: &mut Context<'_>, sink: &mut impl Sink) -> Poll<io::Result<()>> {
        ready!(self.poll_drain(cx, sink))?;
        poll_transport(&mut self.drive, &mut self.failure, || sink.poll_flush(cx))
    }
}

/// Repeats a call that was interrupted, and makes any other error stick.
fn poll_transport<T>(
    drive: &mut Drive<impl Engine>,
    failure: &mut Failure,
    mut call: impl FnMut() -> Poll<io::Result<T>>,
) -> Poll<io::Result<T>> {
    loop {
        failure.check()?;
        // A blocking transport waits inside the call, and any other after saying `Pending`.
        if drive.turn.pace == Pace::Blocking {
            drive.note(Activity::Waiting);
        }
        let outcome = call();
        drive.note(match outcome {
            Poll::Ready(_) => Activity::Idle,
            Poll::Pending if drive.turn.is_cut_short() => Activity::Queued,
            Poll::Pending => Activity::Waiting,
        });
        match ready!(outcome) {
            Ok(value) => return Poll::Ready(Ok(value)),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => failure.set(error),
        }
    }
}
