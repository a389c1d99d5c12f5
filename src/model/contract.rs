//! What a model must do, and what it is given.
//!
//! The stream is a list of *spans*, each a stretch of bytes under one model. The stream layer codes
//! which model that is and how long the span is; the model codes the bytes, and any parameters of
//! its own. A model is written once, for both sides of the coder, and keeps these rules:
//!
//! 1. It takes any bytes, and a span of any length that starts at any phase. A sample or pixel that
//!    the span's end cuts is coded raw, and learnt from once it is whole.
//! 2. It pushes every byte of the span to the history, on both sides, as soon as the byte is known,
//!    and no byte beyond the span. It codes no symbol after pushing the last one, but for the end
//!    of a [flagged](SpanEnd::Flagged) span.
//! 3. A step reads its symbols, commits, and only then learns or pushes. After [`Halt::Starved`]
//!    the same step is read again, so what it did before the commit must be harmless to repeat. A
//!    step without symbols does not commit.
//! 4. It validates and allocates only after the commit, and no wire makes it panic.
//! 5. It charges the budget for its work and returns when that is spent. Each call makes progress,
//!    and where a call returns has no effect on the wire.
//! 6. What it decodes depends on integers and on IEEE `+ - * /` in a fixed order, nothing else.

use alloc::sync::Arc;

use fearless_simd::Simd;

use super::budget::Budget;
use super::float_mode::Arithmetic;
use super::history::History;
use super::priors::{Prepared, Primer, Priors};
use crate::entropy::{Side, Starved};
use crate::format::{Layout, Memory};

/// What a model is built for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setup<'a> {
    /// The geometry that the switch carried; [`Layout::Bytes`] for a model that has none.
    pub layout: Layout,
    pub memory: Memory,
    /// The stream's profile. Its primer is already at the start of the history.
    pub priors: Option<&'a Arc<Priors>>,
}

/// Where a span stands in relation to the model's last one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Entry {
    /// It follows it directly.
    Continues,
    /// It is the first, or other bytes came between. It starts `phase` bytes into a frame or a
    /// row, where `phase` is less than [`Layout::period`].
    Enters { phase: usize },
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

/// The span that is being coded.
#[derive(Debug)]
pub(crate) struct Span<'a> {
    /// When encoding, the whole span, coded or not. When decoding, nothing.
    pub input: &'a [u8],
    /// The position in the history at which the span ends.
    pub end: u64,
    pub ending: SpanEnd,
    /// When encoding, what the search chose. When decoding, a forward model leaves here
    /// something that differs whenever what was sent does.
    pub choice: Choice,
    pub history: &'a mut History,
    pub budget: &'a mut Budget,
}

impl<'a> Span<'a> {
    /// How many bytes are still to be pushed.
    #[inline(always)]
    pub fn left(&self) -> usize {
        (self.end - self.history.end()) as usize
    }

    /// The byte after which the model must return, if there is one.
    #[inline(always)]
    pub fn delimiter(&self) -> Option<u8> {
        if let SpanEnd::Delimiter(byte) = self.ending { Some(byte) } else { None }
    }

    /// Ends a [flagged](SpanEnd::Flagged) span after the bytes that are pushed.
    #[inline(always)]
    pub fn close(&mut self) {
        (self.end, self.ending) = (self.history.end(), SpanEnd::Length);
    }

    /// Whether the span is complete or the budget spent.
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
pub(crate) enum Halt {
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
pub(crate) trait SymbolModel: Send + Sync + Sized + 'static {
    const DELIMITING: Delimiting = Delimiting::Never;

    /// Whether floats decide any of what it decodes. The mixer's bells are worked out in floats.
    const ARITHMETIC: Arithmetic = Arithmetic::Integers;

    /// The most that the model will ever hold when decoding, itself included, or `None` if it has
    /// no use for the setup. The figure is part of the format: it is a formula, the same on every
    /// platform, and never a `size_of`. The model is built only if it is within
    /// [`Memory::for_models`].
    fn footprint(setup: &Setup<'_>) -> Option<usize>;

    /// Builds the model, in well under a millisecond. What only the encoder needs is allocated
    /// when it first encodes.
    fn new(setup: &Setup<'_>) -> Self;

    /// What the model makes of a profile's primer, once for all streams. [`Priors::get`] finds it.
    fn prepare(_primer: Primer<'_>) -> Option<Prepared> {
        None
    }

    fn alignment(_layout: Layout) -> Alignment {
        Alignment::Prefers(1)
    }

    /// Called before each span. It must be quick; long work belongs in [`code`](Self::code).
    fn begin(&mut self, _entry: Entry, _history: &History) {}

    /// Codes more of the span, which is not yet complete. It must be `#[inline(always)]`.
    fn code<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
    ) -> Result<(), Halt>;
}
