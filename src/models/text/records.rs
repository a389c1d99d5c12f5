//! The structure of tables: fields between separators, and records of a fixed length.

use core::mem::replace;

use super::weights::SET_ROWS;

/// Fields past this many count as the last. Each has a row of weights.
const FIELDS: usize = SET_ROWS;

/// Where the content stands in a line of separated fields.
#[derive(Clone, Debug)]
pub(super) struct TextFields {
    /// Where each field last began.
    starts: [u32; FIELDS],
    pub number: usize,
    /// The position as far into the same field of an earlier line.
    pub above: u32,
}

impl TextFields {
    pub const NEW: Self = Self { starts: [0; FIELDS], number: 0, above: 0 };

    /// Moves past `byte`, which ends at `end`.
    #[inline(always)]
    pub fn push(&mut self, byte: u8, end: u32) {
        self.above = self.above.wrapping_add(1);
        if matches!(byte, b'\n' | b'\t' | b',' | b';' | b'|') {
            self.number = if byte == b'\n' { 0 } else { (self.number + 1).min(FIELDS - 1) };
            self.above = replace(&mut self.starts[self.number], end);
        }
    }
}

/// The lead that makes a rival the record length.
const VOTES: u8 = 8;

/// The length of fixed records, found as in Mahoney's paq8: a byte that recurs twice at the same
/// gap votes for that gap.
#[derive(Clone, Debug)]
pub(super) struct Stride {
    /// For each byte value, the position where it last ended, and its gap then.
    seen: [(u16, u16); 256],
    pub length: u16,
    pub column: u16,
    rival: u16,
    votes: u8,
}

impl Stride {
    pub const NEW: Self = Self { seen: [(0, 0); 256], length: 1, column: 0, rival: 0, votes: 0 };

    /// Moves past `byte`, which ends at `end`.
    #[inline(always)]
    pub fn push(&mut self, byte: u8, end: u16) {
        let seen = &mut self.seen[usize::from(byte)];
        let gap = end.wrapping_sub(seen.0);
        if (replace(seen, (end, gap)).1 == gap) & (gap > 2) {
            self.vote(gap);
        }
        self.column = if self.column + 1 < self.length { self.column + 1 } else { 0 };
    }

    #[inline(always)]
    fn vote(&mut self, gap: u16) {
        if gap == self.length {
            self.votes = 0;
        } else if gap == self.rival {
            self.votes += 1;
            if self.votes == VOTES {
                (self.length, self.column, self.votes) = (gap, 0, 0);
            }
        } else if self.votes > 0 {
            self.votes -= 1;
        } else {
            self.rival = gap;
        }
    }
}
