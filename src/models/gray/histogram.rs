//! The encoder's count of values, which decides whether they are worth a table.
//!
//! A short span shows few values of any image, so gaps between them prove nothing. But where the
//! histogram is smooth, two pixels differ by one as often as they are equal, however few are drawn.
//! The histogram counts both kinds of pair.

use alloc::{vec, vec::Vec};

use super::depth::Depth;
use super::values::Values;

/// Where a count stops, so that a background weighs no more than any other common value.
const MOST_COUNTED: u8 = 15;
/// Fewer pairs than this decide nothing.
const LEAST_PAIRS: u32 = 64;
/// Adjacent pairs for 100 equal ones: below the first a table is made, from the second on dropped.
const SPARSE_PERCENT: u32 = 75;
const DENSE_PERCENT: u32 = 90;
/// Without a table the count starts again after this many pixels, since another image may follow.
const PATIENCE: usize = 1 << 19;

#[derive(Clone, Debug)]
pub(super) struct ValueCounts {
    /// The count of each value, between two that stay zero.
    counts: Vec<u8>,
    distinct: usize,
    /// Twice the pairs of equal pixels, and the pairs that differ by one in either direction. Each
    /// is below 2^16 * 15^2.
    equal: u32,
    adjacent: u32,
    pixels: usize,
    last: Option<u16>,
    /// Whether the list that is being sent is to be empty.
    drops_table: bool,
}

impl ValueCounts {
    pub fn new(depth: Depth) -> Self {
        Self {
            counts: vec![0; depth.values() + 2],
            distinct: 0,
            equal: 0,
            adjacent: 0,
            pixels: 0,
            last: None,
            drops_table: false,
        }
    }

    pub fn begin_span(&mut self, depth: Depth, values: &Values) {
        if self.pixels >= PATIENCE && !values.has_table() {
            *self = Self::new(depth);
        }
    }

    /// Counts whole pixels. A run counts once: it says nothing about the histogram's gaps.
    pub fn count(&mut self, depth: Depth, bytes: &[u8]) {
        match depth {
            Depth::One => bytes.iter().for_each(|&byte| self.add(byte.into())),
            Depth::Two(_) => bytes.chunks_exact(2).for_each(|pixel| self.add(depth.read(pixel))),
        }
        self.pixels = self.pixels.saturating_add(bytes.len() / depth.bytes());
    }

    #[inline(always)]
    fn add(&mut self, value: u16) {
        let at = usize::from(value) + 1;
        let count = self.counts[at];
        if count < MOST_COUNTED && self.last.replace(value) != Some(value) {
            self.distinct += usize::from(count == 0);
            self.equal += 2 * u32::from(count);
            self.adjacent += u32::from(self.counts[at - 1] + self.counts[at + 1]);
            self.counts[at] = count + 1;
        }
    }

    /// Whether the span that has been counted should start with a list.
    pub fn wants_list(&mut self, values: &Values) -> bool {
        let fits = self.distinct <= values.capacity();
        let is_below = |percent| 100 * self.adjacent < percent * self.equal;
        if values.has_table() {
            self.drops_table = !fits || !is_below(DENSE_PERCENT);
            self.drops_table || self.distinct > values.len()
        } else {
            // While most values have come only once, listing them costs more than it saves.
            let recurs = self.equal >= 2 * LEAST_PAIRS.max(self.distinct as u32);
            self.drops_table = false;
            fits && recurs && is_below(SPARSE_PERCENT)
        }
    }

    /// The next value of the list, which is at least `from`.
    pub fn next_new(&self, values: &Values, from: usize) -> Option<usize> {
        let counts = if self.drops_table { &[] } else { &self.counts[1..] };
        (from..counts.len()).find(|&value| counts[value] > 0 && !values.is_listed(value))
    }
}
