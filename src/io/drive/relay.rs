//! Driving a core between chunks: `Bytes` in, `Bytes` out.

use core::task::{Context, Poll, ready};

use bytes::{Buf, Bytes};

use super::buffer::Buffer;
use super::clock::Activity;
use super::engine::Engine;
use super::run::Drive;
use crate::format::Error;
use crate::stream::{Flush, Stop};

/// What a [`Relay`] has for its caller.
#[derive(Debug)]
pub(in crate::io) enum Relayed {
    /// Output, which is never empty.
    Chunk(Bytes),
    /// All that the input so far stands for was handed out.
    Hungry,
    Ended,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum RelayState {
    Hungry,
    Running(Flush),
    Ended,
}

#[derive(Debug)]
pub(in crate::io) struct Relay<C> {
    pub drive: Drive<C>,
    state: RelayState,
    /// What the core has not taken of the last chunk.
    pub input: Bytes,
    pub output: Buffer,
}

impl<C> From<Drive<C>> for Relay<C> {
    fn from(drive: Drive<C>) -> Self {
        Self { drive, state: RelayState::Hungry, input: Bytes::new(), output: Buffer::default() }
    }
}

impl<C> Relay<C> {
    pub fn has_ended(&self) -> bool {
        self.state == RelayState::Ended
    }
}

impl<C: Engine> Relay<C> {
    /// Asks the source for a hungry relay's next chunk.
    pub fn poll_source<T>(&mut self, poll: impl FnOnce() -> Poll<T>) -> Poll<T> {
        let outcome = poll();
        if outcome.is_pending() {
            self.drive.note_pending_source();
        }
        outcome
    }

    /// Gives a hungry relay its next chunk, and says what is to follow it.
    pub fn feed(&mut self, chunk: Bytes, then: Flush) {
        (self.input, self.state) = (chunk, RelayState::Running(then));
    }

    /// Says that no chunk follows the last.
    pub fn finish(&mut self) {
        if !self.has_ended() {
            self.state = RelayState::Running(Flush::Finish);
        }
    }

    /// Ends with no more output.
    pub fn abandon(&mut self) {
        self.state = RelayState::Ended;
    }

    /// An error comes after the output before it, and ends the relay.
    pub fn poll(&mut self, cx: &mut Context<'_>) -> Poll<Result<Relayed, Error>> {
        self.drive.note(Activity::Idle);
        loop {
            if self.has_ended() {
                return Poll::Ready(Ok(Relayed::Ended));
            }
            ready!(self.drive.poll_turn(cx));
            let RelayState::Running(then) = self.state else {
                return Poll::Ready(Ok(Relayed::Hungry));
            };
            match self.drive.run(&self.input, self.output.spare(), then) {
                Ok(progress) => {
                    self.input.advance(progress.consumed);
                    self.output.fill(progress.produced);
                    match progress.stop {
                        Stop::Yield => continue,
                        Stop::NeedsRoom => {}
                        Stop::NeedsInput | Stop::Flushed => self.state = RelayState::Hungry,
                        Stop::Finished => self.state = RelayState::Ended,
                    }
                }
                Err(error) if self.output.is_empty() => {
                    self.abandon();
                    return Poll::Ready(Err(error));
                }
                Err(_) => {}
            }
            if !self.output.is_empty() {
                let chunk = Bytes::copy_from_slice(self.output.filled());
                self.output.consume(chunk.len());
                self.drive.note(Activity::Away);
                return Poll::Ready(Ok(Relayed::Chunk(chunk)));
            }
        }
    }
}
