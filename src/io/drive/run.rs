//! Calling a core until it stops.

use alloc::boxed::Box;
use core::task::{Context, Poll};

use super::clock::{Activity, Clock};
use super::engine::Engine;
use super::pace::{Pace, TaskTurn};
use crate::format::{Effort, Error};
use crate::pace::Governor;
use crate::stream::{DecodeOptions, Decoder, Encoder, Flush, Options, Progress, Stop};

/// A core, and the account of the work that it has done.
#[derive(Debug)]
pub(in crate::io) struct Drive<C> {
    pub core: C,
    pub turn: TaskTurn,
    /// Only while a governor chooses the level.
    clock: Option<Box<Clock>>,
}

impl Drive<Encoder> {
    pub fn encoding(options: &Options, pace: Pace) -> Self {
        let clock = (options.effort == Effort::Adaptive).then(Governor::new).and_then(Clock::start);
        Self {
            core: Encoder::with_options(options),
            turn: TaskTurn::new(pace),
            clock: clock.map(Box::new),
        }
    }

    pub fn set_effort(&mut self, effort: Effort) -> Result<(), Error> {
        match (effort, &self.clock) {
            (Effort::Adaptive, Some(_)) => Ok(()),
            (Effort::Adaptive, None) => self.set_governor(Governor::new()),
            _ => self.core.set_effort(effort).map(|()| self.clock = None),
        }
    }

    pub fn set_governor(&mut self, governor: Governor) -> Result<(), Error> {
        self.core.set_effort(Effort::Adaptive)?;
        self.core.set_level(governor.level())?;
        self.clock = Clock::start(governor).map(Box::new);
        Ok(())
    }
}

impl Drive<Decoder> {
    pub fn decoding(options: &DecodeOptions, pace: Pace) -> Self {
        Self { core: Decoder::with_options(options), turn: TaskTurn::new(pace), clock: None }
    }
}

impl<C: Engine> Drive<C> {
    /// Yields if the turn is over.
    pub fn poll_turn(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        let turn = self.turn.poll(cx);
        if turn.is_pending() {
            self.note(Activity::Queued);
        }
        turn
    }

    pub fn note(&mut self, activity: Activity) {
        if let Some(clock) = &mut self.clock {
            clock.note(activity);
        }
    }

    /// Notes that the source said `Pending`.
    pub fn note_pending_source(&mut self) {
        match &mut self.clock {
            Some(clock) if self.turn.is_cut_short() => clock.note(Activity::Queued),
            Some(clock) => clock.note_starved(),
            None => {}
        }
    }

    /// Calls the core until it has a reason to stop or the task's turn is over. An error that
    /// follows progress is left for the next call, since the core's errors stick.
    pub fn run(&mut self, input: &[u8], output: &mut [u8], then: Flush) -> Result<Progress, Error> {
        let mut total = Progress { consumed: 0, produced: 0, stop: Stop::Yield, work: 0 };
        loop {
            match self.step(&input[total.consumed..], &mut output[total.produced..], then) {
                Ok(step) => {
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

    fn step(&mut self, input: &[u8], output: &mut [u8], then: Flush) -> Result<Progress, Error> {
        if let Some(clock) = &mut self.clock {
            self.core.follow(clock.start_call())?;
        }
        let progress = self.core.step(input, output, then)?;
        if let Some(clock) = &mut self.clock {
            clock.end_call(&progress);
        }
        self.turn.charge(&progress);
        Ok(progress)
    }
}
