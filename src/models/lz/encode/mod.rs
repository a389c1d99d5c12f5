//! The encoder's side.

mod array_plan;
mod long;
pub(super) mod short;

use alloc::{boxed::Box, vec::Vec};

use self::long::Arrays;
use self::short::Undo;
use super::codes::{Alphabets, LzCodes};
use super::search::lookback::MatchWindow;
use super::search::{Finder, Parsed};
use super::sequence::Recent;
use crate::entropy::prefix::WriteTable;
use crate::model::{Budget, History, Outcome, Parse};
use crate::simd::vectorized;

/// From so many symbols on, the long form repays its 50 bytes or so of counts and sizes.
const LEAST_LONG: usize = 1200;
/// Without a match, so many literals are judged by their counts, which is quicker than coding them.
const LEAST_LONG_UNMATCHED: usize = 256;
/// The quarter bits that a literal is taken to cost until a long block tells, and the number of
/// literals that this guess then counts as.
const LITERAL_PRICE: u32 = 24;
const GUESS_WEIGHT: usize = 64;
/// Nominal nanoseconds for a block of each form, for a sequence and for a literal.
const SHORT_WORK: usize = 80;
const LONG_WORK: usize = 8000;
const SEQUENCE_WORK: usize = 12;
const LITERAL_WORK: usize = 1;

#[derive(Debug)]
pub(super) struct LzEncoder {
    codes: LzCodes<WriteTable>,
    /// As the decoder has them, so without those of a declined block.
    recent: Recent,
    finder: Finder,
    /// How far the parse is, while a block is unfinished.
    parsed: Option<Parsed>,
    arrays: Option<Box<Arrays>>,
    literal_price: u32,
    /// The most content of any block in this stream.
    longest_block: usize,
}

impl LzEncoder {
    #[cold]
    pub fn new(longest_block: usize) -> Box<Self> {
        Box::new(Self {
            codes: LzCodes::START,
            recent: Recent::START,
            finder: Finder::default(),
            parsed: None,
            arrays: None,
            literal_price: LITERAL_PRICE,
            longest_block,
        })
    }

    /// Codes the newest `len` bytes of `history`, or goes on with that.
    pub fn encode(
        &mut self,
        history: &History,
        len: usize,
        search: Parse,
        payload: &mut Vec<u8>,
        budget: &mut Budget,
    ) -> Outcome {
        let lookback = MatchWindow::of(history, len, self.longest_block);
        if self.parsed.is_none() {
            self.finder.begin(history, lookback, self.recent, budget);
        }
        if self.parsed != Some(Parsed::Wholly) {
            self.parsed =
                Some(self.finder.resume(history, lookback, search, self.literal_price, budget));
            if budget.is_spent() {
                return Outcome::Unfinished;
            }
        }
        self.parsed = None;

        let content = &lookback.ring[lookback.start..lookback.end];
        let (sequences, literals) =
            (self.finder.parse.sequences.len(), len - self.finder.parse.matched);
        let least_long = if sequences == 0 { LEAST_LONG_UNMATCHED } else { LEAST_LONG };
        budget.spend(SHORT_WORK + SEQUENCE_WORK * sequences + LITERAL_WORK * literals);
        let outcome = if literals + 3 * sequences >= least_long {
            budget.spend(LONG_WORK);
            self.write_long(content, literals, payload)
        } else {
            self.write_short(content, literals, payload)
        };
        if outcome == Outcome::Coded {
            self.recent = self.finder.parse.recent;
        }
        outcome
    }

    fn write_long(&mut self, content: &[u8], literals: usize, payload: &mut Vec<u8>) -> Outcome {
        let (arrays, sequences) =
            (self.arrays.get_or_insert_default(), &self.finder.parse.sequences);
        let Some(bits) = arrays.write(content, sequences, literals, &mut self.codes, payload)
        else {
            return Outcome::Declined;
        };
        let guessed = LITERAL_PRICE as usize * GUESS_WEIGHT;
        self.literal_price = ((4 * bits + guessed) / (literals + GUESS_WEIGHT)) as u32;
        Outcome::Coded
    }

    fn write_short(&mut self, content: &[u8], literals: usize, payload: &mut Vec<u8>) -> Outcome {
        let (start, sequences, codes) =
            (payload.len(), &self.finder.parse.sequences, &mut self.codes);
        codes.refresh();
        let counted =
            vectorized!(_simd => short::write(content, sequences, literals, codes, payload));
        // A stored block takes about a byte more framing, and would teach the codes nothing.
        if payload.len() - start <= content.len() + 1 {
            codes.advance(&counted, content.len());
            return Outcome::Coded;
        }
        let [a, b, c, d] = codes.each_mut().map(Undo);
        let mut undo = Alphabets { literals: a, heads: b, lengths: c, distances: d };
        short::write(content, sequences, literals, &mut undo, payload);
        payload.truncate(start);
        Outcome::Declined
    }
}
