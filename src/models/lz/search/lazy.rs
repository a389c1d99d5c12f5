//! The parser that weighs many candidates, and takes a literal if a better match follows.

use core::hint::select_unpredictable;

use fearless_simd::Simd;

use super::index::{OpenIndex, long_hash};
use super::lookback::{LzMatch, MatchWindow, Sequences};
use crate::models::lz::sequence::{LEAST_MATCH, Recent};
use crate::simd::{prefetch, vectorized};

/// After each 2^7 literals in a row, one more place is skipped between two looks.
const SKIP_SHIFT: u32 = 7;
/// A match this long is taken at once.
const LONG_ENOUGH: usize = 256;
/// The quarter bits that a later match must gain for each place that it is later.
const WAIT_PRICE: u32 = 4;
/// How often the end of a match is looked up for a longer one.
const MOST_IMPROVEMENTS: usize = 3;

/// How hard the parser tries.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tries {
    /// A match waits while so many places after its start are tried.
    pub waits: u32,
    /// Of those, so many are looked up in the tables. The others try only the recent distances.
    pub searches: u32,
    /// So many places at a match's front and at its rear are entered.
    pub front: usize,
    pub rear: usize,
    /// The short key is tried only while no match has this length.
    pub short_below: usize,
}

/// A match, and the quarter bits that it saves.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::models::lz) struct PricedMatch {
    pub found: LzMatch,
    pub gain: i32,
}

impl PricedMatch {
    /// No match yet at this place.
    #[inline(always)]
    pub fn at(at: usize) -> Self {
        Self { found: LzMatch { at, len: 0, distance: 0 }, gain: 0 }
    }

    /// Takes a match of `len` bytes at its own place, if that gains more.
    #[inline(always)]
    pub fn weigh(&mut self, len: usize, distance: u32, gain: i32) {
        let is_better = (gain > self.gain) & (len >= LEAST_MATCH);
        self.found.len = select_unpredictable(is_better, len, self.found.len);
        self.found.distance = select_unpredictable(is_better, distance, self.found.distance);
        self.gain = select_unpredictable(is_better, gain, self.gain);
    }
}

/// About the quarter bits of a sequence that sends its distance.
#[inline(always)]
pub(in crate::models::lz) fn sent_price(distance: u32) -> i32 {
    48 + 4 * distance.ilog2() as i32
}

/// The same for a sequence with the recent distance of this rank.
#[inline(always)]
pub(in crate::models::lz) fn recent_price(rank: usize) -> i32 {
    24 + 4 * rank as i32
}

/// Parses the places from the next up to `limit`. A literal takes `literal_price` quarter bits.
#[inline(never)]
pub(super) fn parse<const SHORT: usize, const LONG: usize>(
    tables: OpenIndex<'_, SHORT, LONG>,
    lookback: MatchWindow<'_>,
    limit: usize,
    tries: Tries,
    literal_price: u32,
    parse: &mut Sequences,
) {
    vectorized!(simd => {
        LazyParser { simd, tables, lookback, tries, literal_price }.run(limit, parse);
    });
}

struct LazyParser<'a, S, const SHORT: usize, const LONG: usize> {
    simd: S,
    tables: OpenIndex<'a, SHORT, LONG>,
    lookback: MatchWindow<'a>,
    tries: Tries,
    literal_price: u32,
}

impl<S: Simd, const SHORT: usize, const LONG: usize> LazyParser<'_, S, SHORT, LONG> {
    #[inline(always)]
    fn run(mut self, limit: usize, parse: &mut Sequences) {
        let (lookback, tries) = (self.lookback, self.tries);
        let last = lookback.end.saturating_sub(LEAST_MATCH - 1);
        let (mut at, mut waiting) = (parse.next, PricedMatch::default());
        while at < last && (at < limit || waiting.found.len > 0) {
            let waited = if waiting.found.len > 0 { (at - waiting.found.at) as u32 } else { 0 };
            let gain = waiting.gain + (WAIT_PRICE * waited) as i32;
            let mut offer = PricedMatch { gain, ..PricedMatch::at(at) };
            self.try_recent(&mut offer, &parse.recent);
            if waited <= tries.searches {
                self.try_tables(&mut offer, waiting.found.len);
            } else {
                self.tables.enter(lookback, at);
            }
            at += 1;
            let goes_on = if offer.found.len > 0 {
                waiting = offer;
                offer.found.len < LONG_ENOUGH
            } else if waiting.found.len > 0 {
                waited < tries.waits && waited as usize + 1 < waiting.found.len
            } else {
                at += (at - parse.anchor) >> SKIP_SHIFT;
                continue;
            };
            if goes_on && at < last {
                continue;
            }
            let best = self.improved(core::mem::take(&mut waiting), parse.anchor);
            parse.push(best.at, best.len, best.distance);
            self.prefetch(parse.anchor);
            let front = parse.anchor.min(at + tries.front);
            let rear = front.max(parse.anchor.saturating_sub(tries.rear));
            for inside in at..front {
                self.tables.enter(lookback, inside);
            }
            for inside in rear..parse.anchor {
                self.tables.enter(lookback, inside);
            }
            at = parse.anchor;
        }
        parse.next = at.clamp(limit, lookback.end);
    }

    #[inline(always)]
    fn prefetch(&self, at: usize) {
        prefetch(
            self.simd,
            self.tables.short.address(self.tables.key.hash(self.lookback.word(at))),
        );
        prefetch(self.simd, self.tables.long.address(long_hash(self.lookback, at)));
    }

    #[inline(always)]
    fn worth(&self, len: usize) -> i32 {
        len as i32 * self.literal_price as i32
    }

    #[inline(always)]
    fn try_recent(&self, offer: &mut PricedMatch, recent: &Recent) {
        let (lookback, at) = (self.lookback, offer.found.at);
        for (rank, distance) in recent.0.into_iter().enumerate() {
            let from = lookback.before(at, distance);
            if (lookback.word(from) ^ lookback.word(at)) << (64 - 8 * LEAST_MATCH) == 0 {
                let len = lookback.common(self.simd, from, at);
                offer.weigh(len, distance, self.worth(len) - recent_price(rank));
            }
        }
    }

    /// Enters the offer's place, and weighs its candidates. A match of `known` bytes is at hand.
    #[inline(always)]
    fn try_tables(&mut self, offer: &mut PricedMatch, known: usize) {
        let (lookback, at) = (self.lookback, offer.found.at);
        let short = self.tables.short.insert(self.tables.key.hash(lookback.word(at)), at);
        let long = self.tables.long.insert(long_hash(lookback, at), at);
        self.prefetch(at + 1);
        for from in long.places() {
            self.try_place(offer, from);
        }
        if offer.found.len.max(known) < self.tries.short_below {
            for from in short.places() {
                self.try_place(offer, from);
            }
        }
    }

    #[inline(always)]
    fn try_place(&self, offer: &mut PricedMatch, from: usize) {
        if let Some(distance) = self.lookback.distance(from, offer.found.at) {
            let len = self.lookback.common(self.simd, from, offer.found.at);
            offer.weigh(len, distance, self.worth(len) - sent_price(distance));
        }
    }

    /// The offer's match or a better one, extended back towards `anchor`. Whatever is longer holds
    /// the key that reaches just past the match's end, so that key has few and good candidates.
    #[inline(always)]
    fn improved(&self, offer: PricedMatch, anchor: usize) -> LzMatch {
        let (simd, lookback) = (self.simd, self.lookback);
        let mut best = lookback.extended_back(simd, offer.found, anchor);
        let (mut gain, mut asked) = (offer.gain + self.worth(best.len - offer.found.len), 0);
        for _ in 0..MOST_IMPROVEMENTS {
            let Some(at) = best.last_key().filter(|&at| at != asked) else { break };
            asked = at;
            for from in self.tables.long.find(long_hash(lookback, at)).places() {
                let Some(other) = lookback.match_around(simd, from, at, anchor) else { continue };
                let other_gain = self.worth(other.len) - sent_price(other.distance);
                if other_gain > gain && other.covers(best) {
                    (best, gain) = (other, other_gain);
                }
            }
        }
        best
    }
}
