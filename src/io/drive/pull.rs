//! Driving a core from the read side: input from a transport, output to the caller.

use core::task::{Context, Poll, ready};
use std::io;

use super::buffer::Buffer;
use super::clock::Activity;
use super::engine::Engine;
use super::failure::Failure;
use super::pace::Pace;
use super::run::Drive;
use crate::stream::{Flush, Idle, Stop};

/// A buffered reader of any runtime.
pub(in crate::io) trait Source {
    fn poll_fill(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>>;

    fn consume(&mut self, len: usize);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum PullState {
    /// The core may have more to give without input, so the source is not asked.
    Running(Flush),
    /// The core needs input, and may be holding some back.
    Hungry,
    /// The core needs input, and has given out everything.
    Flushed,
    Ended,
}

#[derive(Debug)]
pub(in crate::io) struct Pull<C> {
    pub drive: Drive<C>,
    state: PullState,
    idle: Idle,
    /// The source's error, which is due once the core is flushed.
    failure: Failure,
    /// Output that was offered for buffered reading.
    pub offered: Buffer,
}

impl<C: Engine> Pull<C> {
    pub fn new(drive: Drive<C>, idle: Idle) -> Self {
        Self {
            drive,
            state: PullState::Flushed,
            idle,
            failure: Failure::default(),
            offered: Buffer::default(),
        }
    }

    /// Goes on as if the source had ended.
    pub fn finish(&mut self) {
        if !self.failure.is_set() {
            self.state = PullState::Running(Flush::Finish);
        }
    }

    pub fn poll_read(
        &mut self,
        cx: &mut Context<'_>,
        source: &mut impl Source,
        output: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        if output.is_empty() || !self.offered.is_empty() {
            return Poll::Ready(Ok(self.offered.move_to(output)));
        }
        self.poll_produce(cx, source, output)
    }

    pub fn poll_fill(
        &mut self,
        cx: &mut Context<'_>,
        source: &mut impl Source,
    ) -> Poll<io::Result<&[u8]>> {
        if self.offered.is_empty() {
            let mut offered = core::mem::take(&mut self.offered);
            let outcome = self.poll_produce(cx, source, offered.spare());
            self.offered = offered;
            self.offered.fill(ready!(outcome)?);
        }
        Poll::Ready(Ok(self.offered.filled()))
    }

    /// Returns as soon as there is output, and with none only at the end.
    fn poll_produce(
        &mut self,
        cx: &mut Context<'_>,
        source: &mut impl Source,
        output: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        self.drive.note(Activity::Idle);
        loop {
            match self.state {
                PullState::Ended => return Poll::Ready(Ok(0)),
                PullState::Flushed => self.failure.check()?,
                PullState::Running(_) | PullState::Hungry => {}
            }
            ready!(self.drive.poll_turn(cx));
            let (input, then) = match self.state {
                PullState::Running(then) => (&[][..], then),
                _ => ready!(self.poll_input(cx, source))?,
            };
            let progress = self.drive.run(input, output, then)?;
            if progress.consumed > 0 {
                source.consume(progress.consumed);
            }
            self.state = match progress.stop {
                Stop::NeedsRoom | Stop::Yield => PullState::Running(then),
                Stop::NeedsInput => PullState::Hungry,
                Stop::Flushed => PullState::Flushed,
                Stop::Finished => PullState::Ended,
            };
            if progress.produced > 0 {
                self.drive.note(Activity::Away);
                return Poll::Ready(Ok(progress.produced));
            }
        }
    }

    /// What to give the core next, and what to ask of it.
    fn poll_input<'a>(
        &mut self,
        cx: &mut Context<'_>,
        source: &'a mut impl Source,
    ) -> Poll<io::Result<(&'a [u8], Flush)>> {
        let may_flush = self.state == PullState::Hungry && self.idle == Idle::Flush;
        let filled = source.poll_fill(cx);
        if filled.is_pending() {
            self.drive.note_pending_source();
        }
        Poll::Ready(Ok(match filled {
            Poll::Ready(Ok([])) => (&[], Flush::Finish),
            Poll::Ready(Ok(input)) => (input, Flush::None),
            Poll::Ready(Err(error)) if error.kind() == io::ErrorKind::Interrupted => {
                // As with `BufReader`, a signal can end a blocking read. No async caller retries.
                if self.drive.turn.pace == Pace::Blocking {
                    return Poll::Ready(Err(error));
                }
                (&[], Flush::None)
            }
            Poll::Ready(Err(error)) => {
                self.failure.set(error);
                (&[], Flush::Sync)
            }
            Poll::Pending if may_flush && !self.drive.turn.is_cut_short() => (&[], Flush::Sync),
            Poll::Pending => return Poll::Pending,
        }))
    }
}
