//! Parsing a message against a primer that is indexed once and only read.

use alloc::{vec, vec::Vec};

use fearless_simd::Simd;

use crate::models::lz::search::index::{HashIndex, ShortKey, long_hash};
use crate::models::lz::search::lazy::{PricedMatch, recent_price, sent_price};
use crate::models::lz::search::lookback::{LzMatch, MatchWindow, Sequences, common};
use crate::models::lz::sequence::{LEAST_MATCH, Recent};
use crate::simd::vectorized;

/// The candidates in the primer for each short key and for each long one.
const SHORT: usize = 1;
const LONG: usize = 4;
const KEY: ShortKey = ShortKey::of(5);
/// The short key is tried only while no match has this length.
const SHORT_BELOW: usize = 8;
/// The quarter bits that a literal takes under a trained code.
const LITERAL_PRICE: u32 = 18;
/// Zeros after a primer and a message, so that wide reads stay within them.
const PADDING: usize = 48;
/// The bits of a hash that index the message's own places.
const OWN_BITS: u32 = 12;
/// After each 2^5 literals in a row, one more place is skipped between two looks.
const SKIP_SHIFT: u32 = 5;

#[derive(Debug)]
pub(super) struct IndexedPrimer {
    padded: Vec<u8>,
    index: HashIndex<SHORT, LONG>,
}

impl IndexedPrimer {
    pub fn new(primer: &[u8]) -> Self {
        let padded = [primer, &[0; PADDING]].concat();
        Self { index: HashIndex::of(MatchWindow::flat(&padded, primer.len()), KEY), padded }
    }

    #[inline(always)]
    pub fn primer(&self) -> &[u8] {
        &self.padded[..self.padded.len() - PADDING]
    }
}

#[derive(Debug, Default)]
pub(super) struct PacketParser {
    parse: Sequences,
    padded: Vec<u8>,
    /// The newest place of each hash, plus the `base` of its message. So no entry of an earlier
    /// message counts, and the table need not be cleared.
    own: Vec<u32>,
    base: u32,
}

impl PacketParser {
    pub fn parse(&mut self, dictionary: &IndexedPrimer, message: &[u8]) -> &Sequences {
        if self.own.is_empty() {
            self.own = vec![0; 1 << OWN_BITS];
        }
        if self.base == 0 || self.base.checked_add(message.len() as u32).is_none() {
            self.own.fill(0);
            self.base = 1;
        }
        self.padded.clear();
        self.padded.reserve(message.len() + PADDING);
        self.padded.extend_from_slice(message);
        self.padded.extend_from_slice(&[0; PADDING]);
        self.parse.restart(0, Recent::START);
        self.parse.sequences.reserve(message.len() / LEAST_MATCH);
        vectorized!(simd => {
            let searcher = PacketSearch {
                simd,
                index: &dictionary.index,
                primer: MatchWindow::flat(&dictionary.padded, dictionary.primer().len()),
                message: MatchWindow::flat(&self.padded, message.len()),
                own: self.own.first_chunk_mut().expect("the table was allocated"),
                base: self.base,
            };
            searcher.run(&mut self.parse);
        });
        self.base += message.len() as u32;
        &self.parse
    }
}

struct PacketSearch<'a, S> {
    simd: S,
    index: &'a HashIndex<SHORT, LONG>,
    primer: MatchWindow<'a>,
    message: MatchWindow<'a>,
    own: &'a mut [u32; 1 << OWN_BITS],
    base: u32,
}

impl<'a, S: Simd> PacketSearch<'a, S> {
    #[inline(always)]
    fn run(mut self, parse: &mut Sequences) {
        let mut at = 0;
        while at + LEAST_MATCH <= self.message.end {
            let offer = self.search(at, &parse.recent);
            if offer.found.len == 0 {
                at += 1 + ((at - parse.anchor) >> SKIP_SHIFT);
                continue;
            }
            let mut best = self.extended_back(offer.found, parse.anchor);
            // Whatever is longer holds the key that reaches just past the match's end.
            if let Some(at) = best.last_key().filter(|_| best.at + best.len < self.message.end) {
                let mut further = PricedMatch::at(at);
                self.try_long(&mut further);
                if further.found.len > 0 {
                    let other = self.extended_back(further.found, parse.anchor);
                    if other.len > best.len + 1 && other.covers(best) {
                        best = other;
                    }
                }
            }
            parse.push(best.at, best.len, best.distance);
            at = parse.anchor;
        }
    }

    /// The bytes that `distance` leads to from `at`, and the index in them.
    #[inline(always)]
    fn source(&self, at: usize, distance: u32) -> (MatchWindow<'a>, usize) {
        match at.checked_sub(distance as usize) {
            Some(from) => (self.message, from),
            None => (self.primer, (self.primer.end + at).saturating_sub(distance as usize)),
        }
    }

    #[inline(always)]
    fn extended_back(&self, found: LzMatch, anchor: usize) -> LzMatch {
        let (source, from) = self.source(found.at, found.distance);
        let pairs =
            self.message.ring[anchor..found.at].iter().rev().zip(source.ring[..from].iter().rev());
        let back = pairs.take_while(|(a, b)| a == b).count();
        LzMatch { at: found.at - back, len: found.len + back, ..found }
    }

    #[inline(always)]
    fn search(&mut self, at: usize, recent: &Recent) -> PricedMatch {
        let (mut offer, word) = (PricedMatch::at(at), self.message.word(at));
        for (rank, distance) in recent.0.into_iter().enumerate() {
            let (source, from) = self.source(at, distance);
            let is_there = distance as usize <= self.primer.end + at;
            if (source.word(from) ^ word) << (64 - 8 * LEAST_MATCH) == 0 && is_there {
                self.weigh(&mut offer, source, from, distance, recent_price(rank));
            }
        }
        let hash = KEY.hash(word);
        let slot = &mut self.own[(hash >> (u64::BITS - OWN_BITS)) as usize];
        if let Some(from) = core::mem::replace(slot, self.base + at as u32).checked_sub(self.base) {
            let distance = at as u32 - from;
            self.weigh(&mut offer, self.message, from as usize, distance, sent_price(distance));
        }
        self.try_long(&mut offer);
        if offer.found.len < SHORT_BELOW {
            for from in self.index.short.find(hash, self.primer.reach()).places() {
                self.try_primer(&mut offer, from);
            }
        }
        offer
    }

    #[inline(always)]
    fn try_long(&self, offer: &mut PricedMatch) {
        let hash = long_hash(self.message, offer.found.at);
        for from in self.index.long.find(hash, self.primer.reach()).places() {
            self.try_primer(offer, from);
        }
    }

    #[inline(always)]
    fn try_primer(&self, offer: &mut PricedMatch, from: usize) {
        // An empty entry may pass for the first place, even of an empty primer.
        if from < self.primer.end {
            let distance = (self.primer.end - from + offer.found.at) as u32;
            self.weigh(offer, self.primer, from, distance, sent_price(distance));
        }
    }

    #[inline(always)]
    fn weigh(
        &self,
        offer: &mut PricedMatch,
        source: MatchWindow<'_>,
        from: usize,
        distance: u32,
        price: i32,
    ) {
        let at = offer.found.at;
        let most = (self.message.end - at).min(source.end - from);
        let len = common(self.simd, source.ring, from, self.message.ring, at, most);
        offer.weigh(len, distance, (len as u32 * LITERAL_PRICE) as i32 - price);
    }
}
