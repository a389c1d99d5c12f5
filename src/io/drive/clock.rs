//! Telling a governor where an encoder's time goes.

use core::time::Duration;
use std::time::Instant;

use crate::pace::Governor;
use crate::plan::Level;
use crate::stream::Progress;

/// What an adapter is doing between calls of its core.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::io) enum Activity {
    /// It has no content to code.
    Idle,
    /// Its transport is not taking wire.
    Waiting,
    /// It has work, and the task has yielded.
    Queued,
    /// Its reader has taken wire and not come back. That was a wait if content is ready by then.
    Away,
}

#[derive(Debug)]
pub(super) struct Clock {
    governor: Governor,
    activity: Activity,
    since: Instant,
    /// Time that the reader was away, until it is known what that was.
    away: Duration,
}

impl Clock {
    /// `None` on a platform where `Instant` would panic.
    pub fn start(governor: Governor) -> Option<Self> {
        let tells_time = !cfg!(all(target_family = "wasm", target_os = "unknown"));
        let since = tells_time.then(Instant::now)?;
        Some(Self { governor, activity: Activity::Idle, since, away: Duration::ZERO })
    }

    pub fn note(&mut self, activity: Activity) {
        if activity != self.activity {
            self.report();
            self.activity = activity;
        }
    }

    /// Notes that the source has nothing ready, so the reader's absence cost nothing.
    pub fn note_starved(&mut self) {
        self.note(Activity::Idle);
        self.governor.idled(core::mem::take(&mut self.away));
    }

    /// Notes the start of a call of the core, and gives its level.
    pub fn start_call(&mut self) -> Level {
        self.report();
        self.governor.waited(core::mem::take(&mut self.away));
        self.governor.level()
    }

    pub fn end_call(&mut self, progress: &Progress) {
        let time = self.lap();
        self.governor.coded(time, progress.consumed, progress.produced);
        self.activity = Activity::Idle;
    }

    fn report(&mut self) {
        let time = self.lap();
        match self.activity {
            Activity::Idle => self.governor.idled(time),
            Activity::Waiting => self.governor.waited(time),
            Activity::Queued => self.governor.coded(time, 0, 0),
            Activity::Away => self.away += time,
        }
    }

    fn lap(&mut self) -> Duration {
        let now = Instant::now();
        now - core::mem::replace(&mut self.since, now)
    }
}
