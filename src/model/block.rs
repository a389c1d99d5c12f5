//! What a block model must do, and what it is given.

use alloc::vec::Vec;
use core::fmt;

use super::budget::Budget;
use super::contract::{Entry, Halt, Setup};
use super::history::History;
use super::tuning::Tuning;

/// The content that a [`BlockModel`] is to encode.
#[derive(Clone, Copy, Debug)]
pub struct Block<'a> {
    /// The content is already there, as the newest `len` bytes.
    pub(crate) history: &'a History,
    pub(crate) len: usize,
    pub(crate) tuning: &'static Tuning,
}

impl<'a> Block<'a> {
    /// The position in the history at which it starts.
    #[inline]
    pub(crate) fn start(self) -> u64 {
        self.history.end() - self.len as u64
    }

    /// The bytes; at least one.
    #[inline]
    pub fn content(self) -> &'a [u8] {
        self.history.piece(self.start(), self.len)
    }

    /// Up to three stretches of `len` bytes that stand for the whole, each with its position. Each
    /// is the middle of its part of the block. A shorter block is its own stretch.
    pub(crate) fn stretches(self, len: usize) -> impl Iterator<Item = (u64, &'a [u8])> {
        let (len, count) = (len.min(self.len), (self.len / len).clamp(1, 3));
        let part = self.len / count;
        (0..count).map(move |index| {
            let position = self.start() + (index * part + (part - len) / 2) as u64;
            (position, self.history.piece(position, len))
        })
    }
}

/// What a model spends on content, in bits for each kibibyte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rate(u32);

impl Rate {
    /// So many `bits` for so many `bytes`, at least one.
    pub const fn of(bits: u64, bytes: u64) -> Self {
        Self(((bits << 10) / bytes) as u32)
    }

    pub const fn percent(self, percent: u32) -> Self {
        Self(self.0 * percent / 100)
    }
}

/// What became of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// Its payload was appended.
    Coded,
    /// It is to be stored. Nothing was appended, and nothing changed that the decoder must know.
    Declined,
    /// The budget is spent and nothing was appended. The next call brings the same block.
    Unfinished,
}

/// A payload says something that no encoder writes, such as "a match passes its block".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Invalid(pub &'static str);

impl fmt::Display for Invalid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl core::error::Error for Invalid {}

impl From<Invalid> for Halt {
    fn from(Invalid(cause): Invalid) -> Self {
        Self::Invalid(cause)
    }
}

/// A model for the quick efforts, which codes a whole block at once to a payload of whole bytes.
///
/// A block has at most a thirty-second of the memory class, and at most 128 KiB. The model keeps
/// these rules:
///
/// 1. It takes any bytes, and a block of any length, though it may decline them.
/// 2. The payload tells the content's length. It has at least one byte, and at most one more than
///    the content.
/// 3. Decoding appends the content to the history. No payload makes it panic.
/// 4. It charges the budget for its work. Encoding may return unfinished, which has no effect on the
///    payload. Decoding cannot, so it should get through a block within a millisecond.
/// 5. What it decodes is the same on every platform.
// A block never crosses the end of the history's ring, and may start at any phase. A model that
// decodes in place leaves every other byte of the ring as it was. One that uses floats must not
// depend on subnormal ones, and declines its blocks while the rounding is not the default.
pub trait BlockModel: Send + Sync + Sized + 'static {
    /// As [`SymbolModel::footprint`](super::SymbolModel::footprint).
    fn footprint(setup: &Setup<'_>) -> Option<usize>;

    /// Builds the model, quickly. What only the encoder needs is allocated when it first encodes.
    fn new(setup: &Setup<'_>) -> Self;

    /// Called on both sides before each block, even one that is then stored. After a stored block
    /// the model is entered anew.
    fn begin(&mut self, _entry: Entry) {}

    /// Appends the block's payload to what `payload` holds, which it must leave alone.
    fn encode(&mut self, block: Block<'_>, payload: &mut Vec<u8>, budget: &mut Budget) -> Outcome;

    /// [Appends](History::extend) from 1 to `most` bytes to the history.
    ///
    /// # Errors
    /// If the model never writes such a payload, or if it stands for more than `most` bytes.
    fn decode(
        &mut self,
        payload: &[u8],
        most: usize,
        history: &mut History,
        budget: &mut Budget,
    ) -> Result<(), Invalid>;
}
