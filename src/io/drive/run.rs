//! Calling a core until it stops.

use super::engine::Engine;
use super::pace::{Pace, Turn};
use crate::format::Error;
use crate::stream::{Flush, Progress, Stop};

/// A core, and the account of the work that it has done.
#[derive(Debug)]
pub(in crate::io) struct Drive<C> {
    pub core: C,
    pub turn: Turn,
}

impl<C: Engine> Drive<C> {
    pub fn new(core: C, pace: Pace) -> Self {
        Self { core, turn: Turn::new(pace) }
    }

    /// Calls the core until it has a reason to stop or the task's turn is over. An error that
    /// follows progress is left for the next call, since the core's errors stick.
    pub fn run(&mut self, input: &[u8], output: &mut [u8], then: Flush) -> Result<Progress, Error> {
        let mut total = Progress { consumed: 0, produced: 0, stop: Stop::Yield, work: 0 };
        loop {
            match self.core.step(&input[total.consumed..], &mut output[total.produced..], then) {
                Ok(step) => {
                    self.turn.charge(&step);
                    total.consumed += step.consumed;
                    total.produced += step.produced;
                    total.stop = step.stop;
                }
                Err(error) if total.consumed + total.produced == 0 => return Err(error),
                Err(_) => return Ok(total),
            }
            if total.stop != Stop::Yield || !self.turn.has_time() {
                return Ok(total);
            }
        }
    }
}
