//! What the waits of an encoder tell of its transport.

use super::tally::TimeTally;

/// Two measurements of a rate agree if the smaller is this much of the larger.
pub(super) const AGREEMENT: f64 = 0.75;
/// The range of guesses at a send buffer: from a Linux pipe to the most that its TCP grows to.
const LEAST_BUFFER: f64 = (64 << 10) as f64;
const MOST_BUFFER: f64 = (4 << 20) as f64;
/// How much of the buffer the account of its room may be off by. TCP wakes a writer only once a
/// third of it is free.
const SLACK: f64 = 0.5;
/// A wait is overdue after this many times the longest recent gap between two,
const OVERDUE_GAPS: f64 = 2.0;
/// and this many seconds.
const LEAST_PATIENCE: f64 = 0.15;

/// How a transport stands that has not made the encoder wait for a while.
#[derive(Clone, Copy, Debug)]
pub(super) enum LinkOutlook {
    /// It still has wire to carry.
    Busy,
    /// It is running dry, and could carry this many bytes a second.
    Draining(f64),
    /// It should have been full for some time, so it may have become faster.
    Overdue,
    /// It is faster than was thought, or has never been full.
    Unknown,
}

/// The transport as a queue, which is full at the end of each wait and drains at a steady rate.
#[derive(Clone, Debug, Default)]
pub(super) struct Link {
    /// Wire bytes a second, when the transport was last kept full.
    rate: Option<f64>,
    /// The bytes that it should take now without a wait.
    room: f64,
    /// What it took before its first wait.
    buffer: Option<f64>,
    since_wait: TimeTally,
    /// The longest time from one wait's end to the next: in this period, and in the last.
    gap: f64,
    last_gap: f64,
}

impl Link {
    pub fn note(&mut self, event: TimeTally) {
        self.since_wait += event;
        if event.waiting > 0.0 {
            self.buffer.get_or_insert(self.since_wait.wire.clamp(LEAST_BUFFER, MOST_BUFFER));
            self.gap = self.gap.max(self.since_wait.elapsed());
            (self.since_wait, self.room) = (TimeTally::default(), 0.0);
        } else if let Some(rate) = self.rate {
            self.room = (self.room + rate * event.elapsed() - event.wire).min(self.buffer());
            if self.room < -SLACK * self.buffer() {
                self.rate = None;
            }
        }
    }

    /// Takes the rate of a period with waits, and says whether it agrees with the last. The first
    /// such period includes filling the buffer, so it does not.
    pub fn measure(&mut self, period: &TimeTally) -> bool {
        let rate = period.rates().wire;
        self.last_gap = core::mem::take(&mut self.gap);
        self.rate.replace(rate).is_some_and(|last| last.min(rate) > AGREEMENT * last.max(rate))
    }

    pub fn outlook(&self, period: &TimeTally) -> LinkOutlook {
        let patience = (OVERDUE_GAPS * self.last_gap.max(self.gap)).max(LEAST_PATIENCE);
        match self.rate {
            Some(rate) if self.room > SLACK * self.buffer() => LinkOutlook::Draining(rate),
            Some(_) if self.room < 0.0 && period.elapsed() > patience => LinkOutlook::Overdue,
            Some(_) => LinkOutlook::Busy,
            None => LinkOutlook::Unknown,
        }
    }

    /// About how many bytes the send buffer holds.
    pub fn buffer(&self) -> f64 {
        self.buffer.unwrap_or(LEAST_BUFFER)
    }
}
