//! What a call of the core is asked to do, and what it reports.

use alloc::vec::Vec;

use crate::format::Error;

/// The room that is made in a vector for one call: at first, and at most.
const FIRST_ROOM: usize = 256;
const MOST_ROOM: usize = 64 << 10;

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

/// Repeats `call` while it stops for room or to yield, and appends what it writes to `output`.
pub(super) fn append(
    input: &[u8],
    output: &mut Vec<u8>,
    mut call: impl FnMut(&[u8], &mut [u8]) -> Result<Progress, Error>,
) -> Result<Progress, Error> {
    let mut all = Progress { consumed: 0, produced: 0, stop: Stop::Yield, work: 0 };
    let (start, mut room) = (output.len(), FIRST_ROOM);
    let outcome = loop {
        let end = start + all.produced;
        output.resize(output.len().max(end + room), 0);
        let last = match call(&input[all.consumed..], &mut output[end..]) {
            Ok(progress) => progress,
            Err(error) => break Err(error),
        };
        (all.consumed, all.produced) = (all.consumed + last.consumed, all.produced + last.produced);
        (all.stop, all.work) = (last.stop, all.work.saturating_add(last.work));
        match last.stop {
            Stop::NeedsRoom => room = MOST_ROOM.min(4 * room),
            Stop::Yield => {}
            _ => break Ok(all),
        }
    };
    output.truncate(start + all.produced);
    outcome
}
