//! A real model that codes to a wire which is only measured.

use alloc::{boxed::Box, vec::Vec};
use core::fmt;

use super::budget::Budget;
use super::contract::{Choice, Entry, Span, SpanEnd};
use super::history::History;
use super::live::SymbolEncoder;
use crate::entropy::{BIT, Encoder, Interval};

pub(crate) struct DryRun<M: ?Sized = dyn SymbolEncoder> {
    pub model: Box<M>,
    pub history: History,
    interval: Interval,
    /// The wire of the open span, and the length of that before it.
    wire: Vec<u8>,
    earlier: u64,
    /// The position in the history at which the open span ends.
    end: u64,
    /// How every span ends. It is never at a delimiter.
    pub ending: SpanEnd,
}

impl<M: SymbolEncoder + ?Sized> DryRun<M> {
    pub fn new(model: Box<M>, history: History) -> Self {
        let (end, ending) = (history.end(), SpanEnd::Length);
        Self { model, history, interval: Interval::FULL, wire: Vec::new(), earlier: 0, end, ending }
    }

    /// Opens a span of `len` bytes.
    pub fn begin(&mut self, entry: Entry, len: usize) {
        self.earlier += self.wire.len() as u64;
        self.wire.clear();
        self.end = self.history.end() + len as u64;
        self.model.begin_encoding(entry, &self.history);
    }

    /// Codes as much of the open span, which is `input`, as the budget affords. Says whether the
    /// span is complete.
    pub fn advance(&mut self, input: &[u8], budget: &mut Budget) -> bool {
        let (history, choice) = (&mut self.history, Choice::default());
        let mut span = Span { input, end: self.end, ending: self.ending, choice, history, budget };
        while !span.is_paused() {
            self.model.encode(&mut self.interval, &mut self.wire, &mut span);
        }
        span.left() == 0
    }

    /// Codes a whole span, however long that takes, and says how much work that was.
    pub fn run(&mut self, entry: Entry, input: &[u8]) -> usize {
        self.begin(entry, input.len());
        let (mut work, mut is_complete) = (0, false);
        while !is_complete {
            let mut budget = Budget::new();
            is_complete = self.advance(input, &mut budget);
            work += budget.spent();
        }
        work
    }

    /// The cost of the last span, to within a word of the coder.
    pub fn span_cost(&self) -> u64 {
        self.wire.len() as u64 * u64::from(u8::BITS * BIT)
    }

    /// The exact cost of all spans so far.
    pub fn cost(&mut self) -> u64 {
        self.earlier * u64::from(u8::BITS * BIT)
            + Encoder::resume(self.interval, &mut self.wire).cost()
    }
}

impl<M: ?Sized> fmt::Debug for DryRun<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DryRun").field("end", &self.end).finish_non_exhaustive()
    }
}
