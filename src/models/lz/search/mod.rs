//! Finding matches: the parsers, their tables, and the copies that lie beyond those tables.

mod greedy;
pub(super) mod index;
pub(super) mod lazy;
pub(super) mod lookback;
mod table;

use alloc::vec::Vec;

use self::index::{HashIndex, IndexUse, ShortKey};
use self::lazy::Tries;
use self::lookback::{MatchWindow, Sequences};
use super::sequence::Recent;
use crate::model::{Budget, FarIndex, History, Parse};
use crate::simd::vectorized;

/// The most cells that one block enters into the far index, which lags after other models' spans.
const MOST_CELLS: usize = 2048;
/// A far copy is taken without a parse if it has this length, or half the block's and at least the
/// second. Shorter ones would displace better matches.
const FAR_LEN: usize = 4096;
const LEAST_FAR_LEN: usize = 16;
/// Nearer copies are left to the parser, which knows cheaper distances.
const LEAST_FAR_DISTANCE: u32 = 8192;

/// What a search costs, and how it is cut up.
#[derive(Clone, Copy, Debug)]
struct ParseWork {
    /// The bytes that are parsed between two looks at the budget.
    step: usize,
    /// Nominal nanoseconds for each sequence, and for each literal that is not skipped.
    sequence: usize,
    literal: usize,
}

impl ParseWork {
    const fn of(search: Parse) -> Self {
        match search {
            Parse::Sparse => Self { step: 16 << 10, sequence: 35, literal: 2 },
            Parse::Greedy => Self { step: 16 << 10, sequence: 55, literal: 4 },
            Parse::Lazy => Self { step: 2 << 10, sequence: 350, literal: 30 },
            Parse::Thorough => Self { step: 1 << 10, sequence: 900, literal: 60 },
        }
    }
}

/// A shorter block is taken for a message, where cold tables would cost more than they find.
const LEAST_BULK: usize = 16 << 10;
/// From this many quarter bits a literal on, as in machine code, matches of five bytes pay.
const DEAR_LITERAL: u32 = 25;

/// The key and the tables for a block of `len` bytes. A single candidate needs a longer key than
/// one of many, to be as likely to be good.
#[inline(always)]
fn sizes(search: Parse, len: usize, literal_price: u32) -> IndexUse {
    let (key, entries) = match search {
        Parse::Sparse | Parse::Greedy if literal_price >= DEAR_LITERAL => (5, 1 << 14),
        Parse::Sparse | Parse::Greedy => (6, 1 << 14),
        Parse::Lazy if len < LEAST_BULK => (4, 1 << 14),
        Parse::Lazy => (4, 1 << 17),
        Parse::Thorough => (4, 1 << 18),
    };
    IndexUse { key: ShortKey::of(key), entries }
}

/// What the lazy parser does with a block of `len` bytes.
#[inline(always)]
fn tries(search: Parse, len: usize) -> Tries {
    match search {
        Parse::Thorough => Tries { waits: 3, searches: 2, front: 64, rear: 64, short_below: 32 },
        _ if len < LEAST_BULK => Tries { waits: 2, searches: 1, front: 1, rear: 8, short_below: 6 },
        _ => Tries { waits: 3, searches: 1, front: 4, rear: 12, short_below: 10 },
    }
}

/// A match that the far index led to.
#[derive(Clone, Copy, Debug)]
struct FarMatch {
    at: usize,
    len: usize,
    distance: u32,
}

/// Whether a block's parse is complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Parsed {
    Partly,
    Wholly,
}

/// Everything that parses blocks. A table is allocated when a search first uses it.
#[derive(Debug, Default)]
pub(super) struct Finder {
    pub parse: Sequences,
    quick: HashIndex<1, 1>,
    medium: HashIndex<8, 4>,
    deep: HashIndex<16, 16>,
    far: FarIndex,
    /// The block's far matches that the parse has not reached, the last first.
    far_matches: Vec<FarMatch>,
}

impl Finder {
    /// Begins the parse of the lookback's block, after matches with these `recent` distances.
    #[inline(always)]
    pub fn begin(
        &mut self,
        history: &History,
        lookback: MatchWindow<'_>,
        recent: Recent,
        budget: &mut Budget,
    ) {
        self.parse.restart(lookback.start, recent);
        if self.far.pending(history) > 0 {
            self.find_far_matches(history, lookback, budget);
        }
    }

    #[inline(never)]
    fn find_far_matches(
        &mut self,
        history: &History,
        lookback: MatchWindow<'_>,
        budget: &mut Budget,
    ) {
        let cells = self.far.pending(history).min(MOST_CELLS);
        budget.spend(cells * FarIndex::CELL_WORK);
        let (first, mut free) =
            (history.end() - (lookback.end - lookback.start) as u64, lookback.start);
        let least = ((lookback.end - lookback.start) / 2).clamp(LEAST_FAR_LEN, FAR_LEN);
        vectorized!(simd => for _ in 0..cells {
            let Some(hint) = self.far.enter(simd, history) else { continue };
            // A copy that began before the block may go on in it.
            let at = lookback.start + hint.position.saturating_sub(first) as usize;
            if at < free || hint.distance < LEAST_FAR_DISTANCE || !lookback.allows(hint.distance) {
                continue;
            }
            let from = lookback.before(at, hint.distance);
            let ahead = lookback.common(simd, from, at);
            let back = if ahead > 0 { lookback.common_before(simd, from, at, at - free) } else { 0 };
            if ahead + back >= least {
                let (at, len) = (at - back, ahead + back);
                self.far_matches.push(FarMatch { at, len, distance: hint.distance });
                free = at + len;
            }
        });
        self.far_matches.reverse();
    }

    /// Parses on until the block is done or the budget spent. Where it pauses has no effect on the
    /// parse. A literal takes `literal_price` quarter bits.
    #[inline(always)]
    pub fn resume(
        &mut self,
        history: &History,
        lookback: MatchWindow<'_>,
        search: Parse,
        literal_price: u32,
        budget: &mut Budget,
    ) -> Parsed {
        let (costs, parse, len) =
            (ParseWork::of(search), &mut self.parse, lookback.end - lookback.start);
        loop {
            let end = self.far_matches.last().map_or(lookback.end, |far| far.at);
            let (before, first, matched) = (parse.sequences.len(), parse.next, parse.matched);
            if first < end {
                let (part, limit) = (lookback.ending_at(end), end.min(first + costs.step));
                let (sizes, tries) = (sizes(search, len, literal_price), tries(search, len));
                match search {
                    Parse::Sparse => {
                        let tables = self.quick.open(history, lookback, sizes, budget);
                        greedy::parse::<false>(tables, part, limit, parse);
                    }
                    Parse::Greedy => {
                        let tables = self.quick.open(history, lookback, sizes, budget);
                        greedy::parse::<true>(tables, part, limit, parse);
                    }
                    Parse::Lazy => {
                        let tables = self.medium.open(history, lookback, sizes, budget);
                        lazy::parse(tables, part, limit, tries, literal_price, parse);
                    }
                    Parse::Thorough => {
                        let tables = self.deep.open(history, lookback, sizes, budget);
                        lazy::parse(tables, part, limit, tries, literal_price, parse);
                    }
                }
            }
            if parse.next >= end
                && let Some(far) = self.far_matches.pop()
            {
                parse.push(far.at, far.len, far.distance);
                parse.next = parse.anchor;
            }
            // The parsers skip ever more of a long run of literals.
            let (sequences, passed) = (parse.sequences.len() - before, parse.next - first);
            let literals = passed.saturating_sub(parse.matched - matched).min(64 * sequences + 512);
            budget.spend(costs.sequence * sequences + costs.literal * literals + passed / 8);
            if parse.next >= lookback.end && self.far_matches.is_empty() {
                return Parsed::Wholly;
            }
            if budget.is_spent() {
                return Parsed::Partly;
            }
        }
    }
}
