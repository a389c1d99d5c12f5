//! What a call of the core is asked to do, and what it reports.

use core::time::Duration;

/// What the encoder does once it has taken all the input of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Flush {
    /// Nothing: it may hold up to a window of content.
    None,
    /// It writes enough for a decoder to give back all content so far. The models live on.
    Sync,
    /// It ends the stream.
    Finish,
}

/// Why a call of the core returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stop {
    /// It took all the input, and has no more output until it gets more.
    NeedsInput,
    /// The output is full. Call again with room, and with the input that was not consumed.
    NeedsRoom,
    /// It did its share of work. Let others run, and call again.
    Yield,
    /// The encoder wrote all of the flush that was asked for, or the decoder all content before one.
    Flushed,
    /// The stream is complete.
    Finished,
}

/// What a call of the core did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
#[non_exhaustive]
pub struct Progress {
    /// How many bytes it took from the start of the input. The next call's input must start with
    /// the first byte that it did not take.
    pub consumed: usize,
    /// How many bytes it wrote to the start of the output.
    pub produced: usize,
    /// Why it returned.
    pub stop: Stop,
    /// The work that it charged to its budget.
    pub(crate) work: usize,
}

impl Progress {
    /// About how long the call would take on a current server core. The figure is counted, not
    /// timed, so it is the same everywhere; a later release may count differently. A
    /// [`Pacer`](crate::Pacer) adds it up.
    pub fn work(&self) -> Duration {
        Duration::from_nanos(self.work as u64)
    }
}
