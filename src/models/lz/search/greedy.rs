//! The quick parser: one candidate for each place, taken as soon as it matches.

use fearless_simd::Simd;

use super::index::{OpenIndex, long_hash};
use super::lookback::{LzMatch, MatchWindow, Sequences};
use crate::simd::vectorized;

/// The shortest match that is taken.
const LEAST_TAKEN: usize = 4;
/// After each 2^6 literals in a row, one more place is skipped between two looks.
const SKIP_SHIFT: u32 = 6;

/// Parses the places from the next up to `limit`. Without `LONG`, only the short key is used.
#[inline(never)]
pub(super) fn parse<const LONG: bool>(
    tables: OpenIndex<'_, 1, 1>,
    lookback: MatchWindow<'_>,
    limit: usize,
    parse: &mut Sequences,
) {
    vectorized!(simd => {
        let (mut tables, lookback) = (tables, lookback);
        let (mut at, last) = (parse.next, limit.min(lookback.end.saturating_sub(LEAST_TAKEN)));
        while at < last {
            let word = lookback.word(at);
            let mut candidates = tables.short.insert(tables.key.hash(word), at);
            if LONG {
                candidates = tables.long.insert(long_hash(lookback, at), at).or(candidates);
            }
            let mut distance = parse.recent.0[0];
            let mut from = lookback.before(at + 1, distance);
            if lookback.word(from) as u32 == (word >> 8) as u32 {
                at += 1;
            } else if let Some(place) = candidates.only()
                && let Some(found) = lookback.distance(place, at)
            {
                (from, distance) = (place, found);
            } else {
                at += 1 + ((at - parse.anchor) >> SKIP_SHIFT);
                continue;
            }
            let mut best = LzMatch { at, len: lookback.common(simd, from, at), distance };
            if best.len < LEAST_TAKEN {
                at += 1;
                continue;
            }
            tables.short.insert(tables.key.hash(lookback.word(at + 1)), at + 1);
            best = if LONG {
                improved(simd, &mut tables, lookback, best, parse.anchor)
            } else {
                lookback.extended_back(simd, best, parse.anchor)
            };
            parse.push(best.at, best.len, best.distance);
            at = parse.anchor;
            tables.short.insert(tables.key.hash(lookback.word(at - 1)), at - 1);
            if LONG {
                tables.long.insert(long_hash(lookback, at - 2), at - 2);
            }
            // Records often go back to the distance before the last.
            let distance = parse.recent.0[1];
            let from = lookback.before(at, distance);
            if lookback.word(from) as u32 == lookback.word(at) as u32 {
                let len = lookback.common(simd, from, at);
                if len >= LEAST_TAKEN {
                    parse.push(at, len, distance);
                    at += len;
                }
            }
        }
        parse.next = at.clamp(limit, lookback.end);
    });
}

/// `best` or a longer match, extended back towards `anchor`. It asks the long table about the next
/// place, and about the key that reaches just past the match's end.
#[inline(always)]
fn improved<S: Simd>(
    simd: S,
    tables: &mut OpenIndex<'_, 1, 1>,
    lookback: MatchWindow<'_>,
    mut best: LzMatch,
    anchor: usize,
) -> LzMatch {
    let at = best.at + 1;
    if let Some(from) = tables.long.insert(long_hash(lookback, at), at).only()
        && let Some(distance) = lookback.distance(from, at)
        && distance != best.distance
    {
        let len = lookback.common(simd, from, at);
        if len > best.len {
            best = LzMatch { at, len, distance };
        }
    }
    best = lookback.extended_back(simd, best, anchor);
    if let Some(at) = best.last_key()
        && let Some(from) = tables.long.insert(long_hash(lookback, at), at).only()
        && let Some(other) = lookback.match_around(simd, from, at, anchor)
        && other.len > best.len
        && other.covers(best)
    {
        best = other;
    }
    best
}
