//! How a task lets others run, under each runtime.

use core::task::{Context, Poll};

use crate::pace::Pacer;
use crate::stream::Progress;

/// How a task gives way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// It has a thread to itself.
    Blocking,
    /// It wakes itself and returns `Pending`.
    #[cfg(any(feature = "futures", all(feature = "stream", not(feature = "tokio"))))]
    Waking,
    /// It yields as tokio's `yield_now` does. A task that only wakes itself goes straight back on
    /// the queue, and tokio then looks at its timers and sockets only every 61 polls.
    #[cfg(feature = "tokio")]
    Cooperative,
    /// It is not polled, so it cannot yield. A turn spends all of tokio's cooperative budget, which
    /// makes the task yield at its next read or write.
    #[cfg(feature = "codec")]
    Unpolled,
}

/// A task's turn under its runtime.
#[derive(Debug)]
pub(in crate::io) struct TaskTurn {
    pub pace: Pace,
    pacer: Pacer,
}

impl TaskTurn {
    pub fn new(pace: Pace) -> Self {
        Self { pace, pacer: Pacer::new() }
    }

    pub fn charge(&mut self, progress: &Progress) {
        #[cfg(feature = "tokio")]
        let before = self.pacer.work;
        self.pacer.charge(progress);
        match self.pace {
            #[cfg(feature = "tokio")]
            Pace::Cooperative => coop::spend(before, self.pacer.work, coop::UNITS_OF_A_TURN),
            #[cfg(feature = "codec")]
            Pace::Unpolled => {
                coop::spend(before, self.pacer.work, coop::UNITS_OF_A_POLL);
                if !self.pacer.has_time() {
                    self.pacer.end_turn();
                }
            }
            _ => {}
        }
    }

    /// Whether the turn goes on.
    pub fn has_time(&self) -> bool {
        self.pace == Pace::Blocking || self.pacer.has_time() && !self.is_cut_short()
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
    pub fn poll(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        if self.has_time() {
            return Poll::Ready(());
        }
        #[cfg(feature = "tokio")]
        if self.pace == Pace::Cooperative {
            self.pacer.end_turn();
            return coop::defer(cx);
        }
        self.pacer.poll_turn(cx)
    }
}

#[cfg(feature = "tokio")]
mod coop {
    use core::pin::pin;
    use core::task::{Context, Poll, Waker};

    use tokio::task::coop::{has_budget_remaining, poll_proceed};

    use crate::pace::TURN;

    /// The budget that tokio gives a task for each poll.
    pub const UNITS_OF_A_POLL: usize = 128;
    /// What a turn spends of it. Once the budget is gone, no timer or socket of the task is ready,
    /// so a turn must leave most of it for the other branches of a `select!` or `join!`. It spends
    /// some, so that a task which goes through many short-lived adapters yields too.
    pub const UNITS_OF_A_TURN: usize = UNITS_OF_A_POLL / 32;

    /// Spends the units that the work from `before` to `after` begins, if a turn has `units`.
    pub fn spend(before: usize, after: usize, units: usize) {
        let begun = |work: usize| (work.min(TURN) * units).div_ceil(TURN);
        // While budget remains, no waker is needed.
        let mut cx = Context::from_waker(Waker::noop());
        for _ in (begun(before)..begun(after)).take_while(|_| has_budget_remaining()) {
            if let Poll::Ready(unit) = poll_proceed(&mut cx) {
                unit.made_progress();
            }
        }
    }

    /// Has the task woken once tokio has run the others and looked at its timers and sockets, or at
    /// once outside a runtime. The first poll of `yield_now` arranges that, and keeps no state.
    pub fn defer(cx: &mut Context<'_>) -> Poll<()> {
        pin!(tokio::task::yield_now()).poll(cx)
    }
}
