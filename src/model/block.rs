//! What a block model must do, and what it is given.
//!
//! A *block* is a stretch of content that is coded at once, to a payload of whole bytes. It has at
//! most [`Memory::longest_block`](crate::format::Memory) bytes and never crosses the end of the
//! history's ring, so it lies there in one piece. A block model keeps these rules:
//!
//! 1. It takes any bytes, and a block of any length that starts at any phase.
//! 2. The payload tells the content's length. It has at least one byte, and at most one more than
//!    the content.
//! 3. Decoding appends the content to the history, and leaves every other byte of the ring as it
//!    was. No payload makes it panic.
//! 4. It charges the budget for its work, and no call takes much longer than the budget's share.
//!    Where a call returns has no effect on the payload.
//! 5. What it decodes is the same on every platform, and whether or not subnormal floats are
//!    flushed to zero.

use alloc::vec::Vec;

use super::budget::Budget;
use super::contract::{Entry, Halt, Setup};
use super::float_mode::Arithmetic;
use super::history::History;
use super::priors::{Prepared, Primer};
use super::tuning::Tuning;

/// The content to encode. It is already in the history: the newest `len` bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block<'a> {
    pub history: &'a History,
    pub len: usize,
    pub tuning: &'static Tuning,
}

impl<'a> Block<'a> {
    /// The position in the history at which it starts.
    #[inline]
    pub fn start(self) -> u64 {
        self.history.end() - self.len as u64
    }

    #[inline]
    pub fn content(self) -> &'a [u8] {
        self.history.piece(self.start(), self.len)
    }

    /// Up to three stretches of `len` bytes that stand for the whole, each with its position. Each
    /// is the middle of its part of the block. A shorter block is its own stretch.
    pub fn stretches(self, len: usize) -> impl Iterator<Item = (u64, &'a [u8])> {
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
pub(crate) enum Outcome {
    /// Its payload was appended.
    Coded,
    /// It is to be stored. Nothing was appended, and nothing changed that the decoder must know.
    Declined,
    /// The budget is spent and nothing was appended. The next call brings the same block.
    Unfinished,
}

/// A payload says something that no encoder writes, such as "a match passes its block".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Invalid(pub &'static str);

impl From<Invalid> for Halt {
    fn from(Invalid(cause): Invalid) -> Self {
        Self::Invalid(cause)
    }
}

/// A model that codes a whole block at once, without the range coder.
pub(crate) trait BlockModel: Send + Sync + Sized + 'static {
    /// A model that uses floats must decline its blocks while their mode bears on it.
    const ARITHMETIC: Arithmetic = Arithmetic::Integers;

    /// As [`SymbolModel::footprint`](super::SymbolModel::footprint).
    fn footprint(setup: &Setup<'_>) -> Option<usize>;

    /// Builds the model, quickly. What only the encoder needs is allocated when it first encodes.
    fn new(setup: &Setup<'_>) -> Self;

    /// As [`SymbolModel::prepare`](super::SymbolModel::prepare).
    fn prepare(_primer: Primer<'_>) -> Option<Prepared> {
        None
    }

    /// Called on both sides before each block, even one that is then stored. After a stored block
    /// the model is entered anew.
    fn begin(&mut self, _entry: Entry) {}

    /// About what a model in `setup` would spend on content like `block`, which starts `phase`
    /// bytes into a frame or a row. It should take no longer than coding a few kibibytes.
    fn price(setup: &Setup<'_>, block: Block<'_>, phase: usize, budget: &mut Budget) -> Rate;

    /// Appends the block's payload to what `payload` holds, which it must leave alone.
    fn encode(&mut self, block: Block<'_>, payload: &mut Vec<u8>, budget: &mut Budget) -> Outcome;

    /// Appends from 1 to `most` bytes to the history. So many fit before the end of the ring.
    fn decode(
        &mut self,
        payload: &[u8],
        most: usize,
        history: &mut History,
        budget: &mut Budget,
    ) -> Result<(), Invalid>;
}
