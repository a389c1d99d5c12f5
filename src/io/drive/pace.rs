//! When a task has worked long enough that others should run.

use core::task::{Context, Poll};

use crate::model::Budget;

/// The work after which a task yields. The call that passes it may add a whole share.
const TURN: usize = Budget::SHARE / 2;
/// What a call of the core is charged beside its work, so that even empty calls end a turn.
const CALL_WORK: usize = 100;

/// How a task gives way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// It has a thread to itself.
    Blocking,
    /// It wakes itself and returns `Pending`.
    #[cfg(any(feature = "futures", all(feature = "stream", not(feature = "tokio"))))]
    Waking,
    /// It also spends tokio's cooperative budget. A task that only wakes itself goes straight back
    /// on the queue, and tokio then looks at its timers and sockets only every 61 polls.
    #[cfg(feature = "tokio")]
    Cooperative,
}

#[derive(Debug)]
pub(in crate::io) struct Pacer {
    pace: Pace,
    /// The work since the last yield.
    work: usize,
}

impl Pacer {
    pub fn new(pace: Pace) -> Self {
        Self { pace, work: 0 }
    }

    pub fn charge(&mut self, work: usize) {
        let before = self.work;
        self.work = before.wrapping_add(work + CALL_WORK);
        #[cfg(feature = "tokio")]
        if self.pace == Pace::Cooperative {
            coop::spend(before, work + CALL_WORK);
        }
    }

    /// Whether the turn goes on.
    pub fn has_time(&self) -> bool {
        self.pace == Pace::Blocking || self.work < TURN && !self.is_cut_short()
    }

    /// Whether the runtime has ended the turn, so that even a busy transport says `Pending`.
    pub fn is_cut_short(&self) -> bool {
        #[cfg(feature = "tokio")]
        if self.pace == Pace::Cooperative {
            return !tokio::task::coop::has_budget_remaining();
        }
        false
    }

    /// Yields if the turn is over.
    pub fn poll_turn(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        if self.has_time() {
            return Poll::Ready(());
        }
        self.work = 0;
        #[cfg(feature = "tokio")]
        if self.is_cut_short() && tokio::task::coop::poll_proceed(cx).is_pending() {
            return Poll::Pending;
        }
        cx.waker().wake_by_ref();
        Poll::Pending
    }
}

#[cfg(feature = "tokio")]
mod coop {
    use core::task::{Context, Poll, Waker};

    use tokio::task::coop::{has_budget_remaining, poll_proceed};

    /// What tokio gives a task for each poll.
    const UNITS: usize = 128;
    const UNIT: usize = super::TURN / UNITS;

    /// Spends the units that `work` completes after `before`, or as many as are left.
    pub fn spend(before: usize, work: usize) {
        let units = ((before % UNIT + work) / UNIT).min(UNITS);
        // While budget remains, no waker is needed.
        let mut cx = Context::from_waker(Waker::noop());
        for _ in (0..units).take_while(|_| has_budget_remaining()) {
            if let Poll::Ready(unit) = poll_proceed(&mut cx) {
                unit.made_progress();
            }
        }
    }
}
