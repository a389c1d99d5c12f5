//! The drive loop. [`Pull`] feeds it from a transport, and [`Push`] empties it into one.

mod buffer;
mod engine;
mod failure;
mod pace;
mod pull;
mod push;
#[cfg(feature = "stream")]
mod relay;

pub(super) use self::buffer::Buffer;
pub(super) use self::engine::Engine;
pub(super) use self::pace::{Pace, Pacer};
pub(super) use self::pull::{Pull, Source};
pub(super) use self::push::{Push, Sink};
#[cfg(feature = "stream")]
pub(super) use self::relay::{Relay, Relayed};
use crate::{Error, Flush, Progress, Stop};

/// A core, and the account of the work that it has done.
#[derive(Debug)]
pub(super) struct Drive<C> {
    pub core: C,
    pub pacer: Pacer,
}

impl<C: Engine> Drive<C> {
    pub fn new(core: C, pace: Pace) -> Self {
        Self { core, pacer: Pacer::new(pace) }
    }

    /// Calls the core until it has a reason to stop or the task's turn is over. An error that
    /// follows progress is left for the next call, since the core's errors stick.
    pub fn run(&mut self, input: &[u8], output: &mut [u8], then: Flush) -> Result<Progress, Error> {
        let mut total = Progress { consumed: 0, produced: 0, stop: Stop::Yield, work: 0 };
        loop {
            match self.core.step(&input[total.consumed..], &mut output[total.produced..], then) {
                Ok(step) => {
                    self.pacer.charge(step.work);
                    total.consumed += step.consumed;
                    total.produced += step.produced;
                    total.stop = step.stop;
                }
                Err(error) if total.consumed + total.produced == 0 => return Err(error),
                Err(_) => return Ok(total),
            }
            if total.stop != Stop::Yield || !self.pacer.has_time() {
                return Ok(total);
            }
        }
    }
}
