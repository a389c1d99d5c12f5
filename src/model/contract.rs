//! What a symbol model must do, and what it is given.

use alloc::sync::Arc;
use core::fmt;

use super::budget::Budget;
use super::coder::Coder;
use super::history::History;
use super::priors::Priors;
use crate::entropy::Starved;
use crate::format::{Layout, Memory};

/// What a model is built for.
#[derive(Clone, Copy, Debug)]
pub struct Setup<'a> {
    /// The geometry that the switch carried; [`Layout::Bytes`] for a model that has none.
    pub(crate) layout: Layout,
    pub(crate) memory: Memory,
    /// The stream's profile. Its primer is already at the start of the history.
    pub(crate) priors: Option<&'a Arc<Priors>>,
}

impl Setup<'_> {
    /// The stream's memory class.
    pub fn memory(&self) -> Memory {
        self.memory
    }
}

/// Where a span or a block stands in relation to the model's last one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Entry {
    /// It follows it directly.
    Continues,
    /// It is the first, or other bytes came between.
    #[non_exhaustive]
    Enters {
        /// How many bytes into a frame or a row it starts. Only models of samples and images have
        /// those, so for an application's it is 0.
        phase: usize,
    },
}

/// What the search chose for a span of a forward model, which then sends it. The model and its
/// estimator agree on the meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Choice {
    /// Which of the model's own states of the search.
    pub state: u32,
    /// What the estimator found for the chunk, such as the distance of a copy.
    pub parameter: u32,
}

/// How the decoder learns where a span ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SpanEnd {
    /// From its control.
    Length,
    /// From a flag of the stream's after each such byte, for which the model must return.
    Delimiter(u8),
    /// From the model. The span ends a message. When encoding, the model says so in the same call
    /// in which it pushes the last byte; on both sides it then [closes](Span::close) the span.
    Flagged,
}

/// How a model's spans can end without a length. The wire of such a span must not depend on
/// [`Span::left`], of which the decoder knows only a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Delimiting {
    Never,
    /// At a [`SpanEnd::Delimiter`].
    ByByte,
    /// As [`SpanEnd::Flagged`].
    ByModel,
}

/// The stretch of content that a [`SymbolModel`] is coding.
#[derive(Debug)]
pub struct Span<'a> {
    /// When encoding, the whole span, coded or not. When decoding, nothing.
    pub(crate) input: &'a [u8],
    /// The position in the history at which the span ends.
    pub(crate) end: u64,
    pub(crate) ending: SpanEnd,
    /// When encoding, what the search chose. When decoding, a forward model leaves here
    /// something that differs whenever what was sent does.
    pub(crate) choice: Choice,
    pub(crate) history: &'a mut History,
    pub(crate) budget: &'a mut Budget,
}

impl<'a> Span<'a> {
    /// How many bytes are still to be pushed.
    #[inline(always)]
    pub fn left(&self) -> usize {
        (self.end - self.history.end()) as usize
    }

    /// The content before the next byte, whichever models coded it.
    #[inline(always)]
    pub fn history(&self) -> &History {
        self.history
    }

    /// Gives the stream the next byte, and charges the call's [`Budget`] with the `work` that it took.
    ///
    /// # Panics
    /// If the span is complete.
    #[inline(always)]
    pub fn push(&mut self, byte: u8, work: usize) {
        assert!(self.left() > 0, "a model pushed a byte beyond its span");
        self.history.push(byte);
        self.budget.spend(work);
    }

    /// Charges for work that gave no byte, such as filling a table over several calls.
    #[inline(always)]
    pub fn spend(&mut self, work: usize) {
        self.budget.spend(work);
    }

    /// The byte after which the model must return, if there is one.
    #[inline(always)]
    pub(crate) fn delimiter(&self) -> Option<u8> {
        if let SpanEnd::Delimiter(byte) = self.ending { Some(byte) } else { None }
    }

    /// Ends a [flagged](SpanEnd::Flagged) span after the bytes that are pushed.
    #[inline(always)]
    pub(crate) fn close(&mut self) {
        (self.end, self.ending) = (self.history.end(), SpanEnd::Length);
    }

    /// Whether the model must return: the span is complete, or the budget spent.
    #[inline(always)]
    pub fn is_paused(&self) -> bool {
        self.left() == 0 || self.budget.is_spent()
    }

    /// When encoding, the bytes that are still to be pushed. When decoding, nothing.
    #[inline(always)]
    pub fn ahead(&self) -> &'a [u8] {
        &self.input[self.input.len().saturating_sub(self.left())..]
    }
}

/// Why decoding cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Halt {
    /// The step needs more input.
    Starved,
    /// A committed step says something that no encoder writes, such as "a run passes its span".
    Invalid(&'static str),
}

impl From<Starved> for Halt {
    fn from(Starved: Starved) -> Self {
        Self::Starved
    }
}

impl fmt::Display for Halt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Starved => Starved.fmt(f),
            Self::Invalid(cause) => f.write_str(cause),
        }
    }
}

impl core::error::Error for Halt {}

/// Where the encoder likes to end a model's spans, counted from the start of the first row or frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Alignment {
    /// At multiples of this divisor of the period, if the window is wide enough to wait for them.
    Prefers(usize),
    /// At multiples of this many bytes, even if that means holding more than the window. It is
    /// at most [`Memory::unchecked`].
    Needs(usize),
}

/// A model that codes one step at a time through the range coder, written once for both sides.
///
/// The stream codes which model has a span, and how long that is; the model codes the bytes, and any
/// parameters of its own. It learns only in its own spans, and keeps these rules:
///
/// 1. It takes any bytes, and a span of any length.
/// 2. It [pushes](Span::push) every byte of the span, on both sides, as soon as the byte is known,
///    and no byte beyond the span. It codes no symbol after pushing the last one.
/// 3. A step reads its symbols, [commits](crate::coder::Side::commit), and only then learns or
///    pushes. After [`Halt::Starved`] the same step is read again, so what it did before the commit
///    must be harmless to repeat. A step without symbols does not commit, and none spans more than
///    [`MAX_STEP`](crate::coder::MAX_STEP) bytes, whatever the wire.
/// 4. It validates and allocates only after the commit, and no wire makes it panic.
/// 5. It charges for its work and returns when the span [is paused](Span::is_paused). Each call makes
///    progress, and where a call returns has no effect on the wire.
/// 6. What it decodes is the same on every platform. Integers are the safe way to that.
// A model with a geometry starts at any phase too. It codes a sample or pixel that the span's end
// cuts raw, and learns from it once it is whole. One that ends its own spans does so after the last
// byte. One that computes with floats says so in its definition, and keeps to IEEE `+ - * /` in a
// fixed order.
pub trait SymbolModel: Send + Sync + Sized + 'static {
    /// The most bytes that the model will ever hold when decoding, itself included, or `None` if it
    /// has no use for the setup.
    ///
    /// Both sides drop old models by this figure, so it is part of the format: a formula that is
    /// the same on every platform, and never a `size_of`. The live models share eleven sixteenths
    /// of the class, or 40 KiB of the smallest, and one that needs more is never used. A model of
    /// up to 128 bytes may say 0: it then lives in the stream's reserve, and is never dropped.
    fn footprint(setup: &Setup<'_>) -> Option<usize>;

    /// Builds the model, in well under a millisecond. What only the encoder needs is allocated
    /// when it first encodes.
    fn new(setup: &Setup<'_>) -> Self;

    /// Called before each span. It must be quick; long work belongs in [`code`](Self::code).
    fn begin(&mut self, _entry: Entry, _history: &History) {}

    /// Codes more of the span, which is not yet complete. With `#[inline(always)]`, the coder's
    /// state stays in registers, and the code is compiled for the processor's widest vectors.
    ///
    /// # Errors
    /// Only when decoding: if a step starves, or says something that the model never writes.
    fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt>;
}
