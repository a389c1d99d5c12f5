//! A code that both sides fit to the symbols that it has coded.

use super::lengths::{PrefixCode, SymbolCounts};
use super::tables::CodeTable;

/// The counts grow by this many symbols before the first refit, and each interval is [`GROWTH`]
/// times the last, up to [`LAST_INTERVAL`]. A refit takes as long as coding a thousand symbols.
const FIRST_INTERVAL: u32 = 64;
const GROWTH: u32 = 4;
const LAST_INTERVAL: u32 = 8192;
/// The interval after a code that was sent.
const SENT_INTERVAL: u32 = 192;
/// A symbol counts as this much, so that a prior or an old count can be a fraction of one.
const UNIT: u32 = 4;

#[derive(Clone, Debug)]
pub(crate) struct AdaptiveCode<T> {
    pub table: T,
    counts: SymbolCounts,
    /// The symbols until the next refit; it is due from zero down.
    left: i32,
    /// What `left` was after the last refit; zero before the first.
    interval: u32,
}

impl<T: CodeTable> AdaptiveCode<T> {
    /// A code that starts from `prior`, in quarters of a symbol. It is fitted at its first use.
    pub const fn new(prior: SymbolCounts) -> Self {
        Self { table: T::BLANK, counts: prior, left: 0, interval: 0 }
    }

    /// Refits the code if that is due. It changes nothing that a later call would not.
    #[inline(always)]
    pub fn refresh(&mut self) {
        if self.left <= 0 {
            self.refit();
        }
    }

    #[cold]
    fn refit(&mut self) {
        self.table.set(&PrefixCode::fit(&self.counts, UNIT));
        if self.interval > 0 {
            self.counts.iter_mut().for_each(|count| *count = count.div_ceil(2));
        }
        self.interval = (GROWTH * self.interval).clamp(FIRST_INTERVAL, LAST_INTERVAL);
        self.left = self.interval as i32;
    }

    /// Takes a code that was sent, in place of all that was learnt.
    pub fn replace(&mut self, code: &PrefixCode) {
        self.table.set(code);
        self.counts = code.implied_counts();
        self.interval = SENT_INTERVAL;
        self.left = self.interval as i32;
    }

    /// Counts a symbol. The caller must also [advance](Self::advance) by it.
    #[inline(always)]
    pub fn count(&mut self, symbol: u8) {
        self.counts[usize::from(symbol)] += UNIT;
    }

    /// Takes back a [count](Self::count).
    pub fn uncount(&mut self, symbol: u8) {
        self.counts[usize::from(symbol)] -= UNIT;
    }

    /// Brings the next refit nearer by so many counted symbols.
    #[inline(always)]
    pub fn advance(&mut self, symbols: usize) {
        self.left -= symbols as i32;
    }
}
