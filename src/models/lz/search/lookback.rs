//! The history as a parser sees it, and the parse that it writes.

use alloc::vec::Vec;

use fearless_simd::{prelude::*, u8x32};

use crate::model::History;
use crate::models::lz::chunk::chunk;
use crate::models::lz::sequence::{LEAST_MATCH, MARGIN, NO_WRAP, Recent, Sequence};

/// The bytes that are compared at a time.
const WIDE: usize = 32;

/// A long key at the end of a match has so many bytes within it.
const KEY_OVERLAP: usize = 8;
/// A match that starts this little after another may replace it, at the cost of as many literals.
const LATE_START: usize = 2;

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::models::lz) struct LzMatch {
    pub at: usize,
    pub len: usize,
    pub distance: u32,
}

impl LzMatch {
    /// The place whose long key reaches just past the end, if it lies after the start.
    #[inline(always)]
    pub fn last_key(self) -> Option<usize> {
        (self.len > KEY_OVERLAP).then(|| self.at + self.len - KEY_OVERLAP)
    }

    /// Whether it starts early enough to replace `other`.
    #[inline(always)]
    pub fn covers(self, other: Self) -> bool {
        self.at <= other.at + LATE_START
    }
}

/// The ring of the history, in which places are indices.
#[derive(Clone, Copy, Debug)]
pub(in crate::models::lz) struct MatchWindow<'a> {
    pub ring: &'a [u8],
    /// Turns a difference of indices into an index or a distance. Until the ring has been filled
    /// once, what lies before the first byte lands beyond any ring.
    mask: u32,
    /// The largest distance, whose source no block can have overwritten.
    farthest: u32,
    /// Where the block starts.
    pub start: usize,
    /// No match passes this index.
    pub end: usize,
}

impl<'a> MatchWindow<'a> {
    /// For a block of the newest `len` bytes, in a stream whose blocks have at most `most`.
    #[inline(always)]
    pub fn of(history: &'a History, len: usize, most: usize) -> Self {
        let (reach, start) = (history.reach(), history.end() - len as u64);
        Self {
            ring: history.ring(),
            mask: if start < reach as u64 { NO_WRAP } else { reach as u32 - 1 },
            farthest: (reach - most.max(MARGIN as usize)) as u32,
            start: history.index(start),
            end: history.index(start) + len,
        }
    }

    /// The first `len` of `bytes`, which do not wrap.
    #[inline(always)]
    pub fn flat(bytes: &'a [u8], len: usize) -> Self {
        Self { ring: bytes, mask: NO_WRAP, farthest: len as u32, start: 0, end: len }
    }

    /// A power of two above every place of a flat lookback.
    #[inline(always)]
    pub fn reach(&self) -> usize {
        self.ring.len().next_power_of_two()
    }

    #[inline(always)]
    pub fn ending_at(self, end: usize) -> Self {
        Self { end, ..self }
    }

    /// The eight bytes from `at` on, with zeros beyond the ring.
    #[inline(always)]
    pub fn word(&self, at: usize) -> u64 {
        #[cold]
        #[inline(never)]
        fn padded(ring: &[u8], at: usize) -> u64 {
            ring.iter().skip(at).rfold(0, |word, &byte| word << 8 | u64::from(byte))
        }
        match chunk(self.ring, at) {
            Some(bytes) => u64::from_le_bytes(*bytes),
            None => padded(self.ring, at),
        }
    }

    /// The index that lies `distance` before `at`.
    #[inline(always)]
    pub fn before(&self, at: usize, distance: u32) -> usize {
        ((at as u32).wrapping_sub(distance) & self.mask) as usize
    }

    /// The distance from `from` to `at`, if a match may have it.
    #[inline(always)]
    pub fn distance(&self, from: usize, at: usize) -> Option<u32> {
        let distance = self.before(at, from as u32) as u32;
        self.allows(distance).then_some(distance)
    }

    #[inline(always)]
    pub fn allows(&self, distance: u32) -> bool {
        distance.wrapping_sub(1) < self.farthest
    }

    /// How many bytes from `at` on equal those from `from` on.
    #[inline(always)]
    pub fn common<S: Simd>(&self, simd: S, from: usize, at: usize) -> usize {
        common(simd, self.ring, from, self.ring, at, self.end - at)
    }

    /// `found` with as many of the bytes from `anchor` on before it as match too.
    #[inline(always)]
    pub fn extended_back<S: Simd>(&self, simd: S, found: LzMatch, anchor: usize) -> LzMatch {
        let from = self.before(found.at, found.distance);
        let back = self.common_before(simd, from, found.at, found.at - anchor);
        LzMatch { at: found.at - back, len: found.len + back, ..found }
    }

    /// The match from `anchor` on in which `at` has its source at `from`, if that is allowed.
    #[inline(always)]
    pub fn match_around<S: Simd>(
        &self,
        simd: S,
        from: usize,
        at: usize,
        anchor: usize,
    ) -> Option<LzMatch> {
        let distance = self.distance(from, at)?;
        Some(self.extended_back(
            simd,
            LzMatch { at, len: self.common(simd, from, at), distance },
            anchor,
        ))
    }

    /// How many bytes before `at` equal those before `from`, up to `most`.
    #[inline(always)]
    pub fn common_before<S: Simd>(&self, simd: S, from: usize, at: usize, most: usize) -> usize {
        let mut len = 0;
        loop {
            let (from, at) = (from - len, at - len);
            let before = |end: usize| chunk::<WIDE>(self.ring, end.wrapping_sub(WIDE));
            let (Some(x), Some(y)) = (before(from), before(at)) else {
                return most.min(len + bytewise_before(&self.ring[..from], &self.ring[..at]));
            };
            let equal = u8x32::from_slice(simd, x).simd_eq(u8x32::from_slice(simd, y));
            let equal = (equal.to_bitmask() as u32).leading_ones() as usize;
            len += equal;
            if equal < WIDE || len >= most {
                return len.min(most);
            }
        }
    }
}

/// How many bytes `a` and `b` end with in common, one of which is short.
#[cold]
#[inline(never)]
fn bytewise_before(a: &[u8], b: &[u8]) -> usize {
    a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count()
}

/// How many bytes of `a` from `a_at` on equal those of `b` from `b_at` on, up to `most`.
#[inline(always)]
pub(in crate::models::lz) fn common<S: Simd>(
    simd: S,
    a: &[u8],
    a_at: usize,
    b: &[u8],
    b_at: usize,
    most: usize,
) -> usize {
    #[cold]
    #[inline(never)]
    fn bytewise(a: &[u8], a_at: usize, b: &[u8], b_at: usize) -> usize {
        a.iter().skip(a_at).zip(b.iter().skip(b_at)).take_while(|(a, b)| a == b).count()
    }
    let mut len = 0;
    loop {
        let (a_at, b_at) = (a_at + len, b_at + len);
        let (Some(x), Some(y)) = (chunk::<WIDE>(a, a_at), chunk::<WIDE>(b, b_at)) else {
            return most.min(len + bytewise(a, a_at, b, b_at));
        };
        let equal = u8x32::from_slice(simd, x).simd_eq(u8x32::from_slice(simd, y));
        let equal = (equal.to_bitmask() as u32).trailing_ones() as usize;
        len += equal;
        if equal < WIDE || len >= most {
            return len.min(most);
        }
    }
}

/// The sequences of a block so far.
#[derive(Debug, Default)]
pub(in crate::models::lz) struct Sequences {
    pub sequences: Vec<Sequence>,
    pub recent: Recent,
    /// Where the last match ended.
    pub anchor: usize,
    /// The next place to look at.
    pub next: usize,
    /// The bytes that matches cover.
    pub matched: usize,
}

impl Sequences {
    #[inline(always)]
    pub fn restart(&mut self, anchor: usize, recent: Recent) {
        self.sequences.clear();
        (self.anchor, self.next, self.recent, self.matched) = (anchor, anchor, recent, 0);
    }

    /// Adds a match at `at`, and the literals before it.
    #[inline(always)]
    pub fn push(&mut self, at: usize, len: usize, distance: u32) {
        let source = self.recent.encode(distance);
        let (run, length) = ((at - self.anchor) as u32, (len - LEAST_MATCH) as u32);
        self.sequences.push(Sequence { run, length, source, distance });
        (self.anchor, self.matched) = (at + len, self.matched + len);
    }
}
