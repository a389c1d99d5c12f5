//! The codes of a profile's packets, from a parse of its primer.
//!
//! The decoder repeats this parse, so it is part of the format, and shares nothing with the parsers
//! that may be tuned.

use alloc::{vec, vec::Vec};

use crate::entropy::bit_io::BitWriter;
use crate::entropy::prefix::{PrefixCode, SymbolCounts};
use crate::format::GOLDEN;
use crate::model::Primer;
use crate::models::lz::codes::{Alphabets, PRIORS};
use crate::models::lz::encode::short::{SymbolSink, write};
use crate::models::lz::search::lookback::Sequences;
use crate::models::lz::sequence::{DISTANCES, Recent};

/// The lengths of the keys that candidates are found by, and the bits of their hashes.
const KEYS: [usize; 2] = [4, 8];
const HASH_BITS: u32 = 16;
/// The shortest match that is taken.
const LEAST_TAKEN: usize = 4;
/// A primer whose messages are not known is cut into pieces of this size.
const PIECE: usize = 256;
/// A symbol counts this much beside the prior.
const UNIT: u32 = 8;

impl SymbolSink for SymbolCounts {
    fn write(&mut self, symbol: u8, _: &mut BitWriter<'_>) {
        self[usize::from(symbol)] += UNIT;
    }
}

pub(super) fn codes(primer: Primer<'_>) -> Alphabets<PrefixCode> {
    let (bytes, mut counts) = (primer.bytes, PRIORS);
    let mut ends: Vec<usize> = primer.ends.iter().map(|&end| end as usize).collect();
    if ends.is_empty() {
        ends.extend((PIECE..bytes.len()).step_by(PIECE).chain([bytes.len()]));
    }
    let (mut places, mut parse, mut start) = (NewestPlaces::new(bytes), Sequences::default(), 0);
    for end in ends {
        // The first quarter has too little before it to be like a packet.
        if end > bytes.len() / 4 {
            places.parse(start, end, &mut parse);
            let literals = end - start - parse.matched;
            write(&bytes[start..end], &parse.sequences, literals, &mut counts, &mut Vec::new());
        }
        start = end;
    }
    // A packet can reach the whole primer, which no piece of it could.
    let farthest = DISTANCES.split(bytes.len() as u32).symbol;
    counts.distances[..=usize::from(farthest)].iter_mut().for_each(|count| *count += UNIT);
    counts.map(|counts| PrefixCode::fit(counts, UNIT))
}

/// For each length of key, the newest place of each hash.
struct NewestPlaces<'a> {
    bytes: &'a [u8],
    newest: [Vec<Option<u32>>; KEYS.len()],
    /// The first place that has not been entered.
    entered: usize,
}

impl<'a> NewestPlaces<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, newest: KEYS.map(|_| vec![None; 1 << HASH_BITS]), entered: 0 }
    }

    fn hash(&self, at: usize, len: usize) -> Option<usize> {
        let key = self.bytes.get(at..at + len)?;
        let key = key.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
        Some((key.wrapping_mul(GOLDEN) >> (u64::BITS - HASH_BITS)) as usize)
    }

    /// The distances to the newest places before `at` with the same hashes.
    fn distances(&mut self, at: usize) -> [Option<u32>; KEYS.len()] {
        for place in core::mem::replace(&mut self.entered, at)..at {
            for (kind, len) in KEYS.into_iter().enumerate() {
                if let Some(hash) = self.hash(place, len) {
                    self.newest[kind][hash] = Some(place as u32);
                }
            }
        }
        core::array::from_fn(|kind| {
            Some(at as u32 - self.newest[kind][self.hash(at, KEYS[kind])?]?)
        })
    }

    /// Takes at each place the first of the longest matches, recent distances first.
    fn parse(&mut self, mut at: usize, end: usize, parse: &mut Sequences) {
        parse.restart(at, Recent::START);
        while at < end {
            let (mut longest, mut chosen) = (0, 0);
            let distances =
                parse.recent.0.into_iter().chain(self.distances(at).into_iter().flatten());
            for distance in distances.filter(|&distance| distance as usize <= at) {
                let pairs = self.bytes[at..end].iter().zip(&self.bytes[at - distance as usize..]);
                let len = pairs.take_while(|(a, b)| a == b).count();
                if len > longest {
                    (longest, chosen) = (len, distance);
                }
            }
            if longest >= LEAST_TAKEN {
                parse.push(at, longest, chosen);
                at += longest;
            } else {
                at += 1;
            }
        }
    }
}
