//! What an encoder did over a stretch of time.

use core::ops::AddAssign;

/// Times are in seconds, and sizes in bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TimeTally {
    pub coding: f64,
    /// On the transport.
    pub waiting: f64,
    /// For content.
    pub idle: f64,
    pub content: f64,
    pub wire: f64,
}

/// Bytes a second.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rates {
    pub content: f64,
    pub wire: f64,
}

impl TimeTally {
    pub fn elapsed(&self) -> f64 {
        self.coding + self.waiting + self.idle
    }

    /// The same rates, with half the weight.
    pub fn halved(self) -> Self {
        let Self { coding, waiting, idle, content, wire } = self;
        let [coding, waiting, idle, content, wire] =
            [coding, waiting, idle, content, wire].map(|sum| sum / 2.0);
        Self { coding, waiting, idle, content, wire }
    }

    /// Some time must have passed.
    pub fn rates(&self) -> Rates {
        Rates { content: self.content / self.elapsed(), wire: self.wire / self.elapsed() }
    }
}

impl AddAssign for TimeTally {
    fn add_assign(&mut self, other: Self) {
        self.coding += other.coding;
        self.waiting += other.waiting;
        self.idle += other.idle;
        self.content += other.content;
        self.wire += other.wire;
    }
}
