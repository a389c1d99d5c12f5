//! Matches: earlier places in the history that ended as the content does now.

use core::hint::select_unpredictable;

use fearless_simd::Simd;

use super::table::{GOLDEN, Table, hash};
use crate::model::History;
use crate::simd::prefetch;

/// The bits of an index entry that hold a position, enough for the longest history. The rest is a
/// check, which saves most visits to the history.
const POSITION: u32 = (1 << 26) - 1;
/// The most bytes that a candidate is compared over.
const COMPARED: u8 = 32;

/// One cache line of the index. All but the newest byte of a context choose the line, so it can be
/// fetched a byte ahead; the newest chooses the entry.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Line([u32; 16]);

impl Line {
    pub const EMPTY: Self = Self([0; 16]);
}

/// How a match looks for its places.
#[derive(Clone, Copy, Debug)]
pub(super) struct Search {
    /// The bytes of context that the index is asked for are 64 over this, rounded up.
    pub shift: u32,
    /// A candidate must agree over this many bytes.
    pub least: u8,
    /// A match of this length takes no candidates.
    pub enough: u8,
}

/// A place in the history, whose next byte is the guess. It is kept after a wrong guess, since
/// records often differ in a few bytes and then agree again.
#[derive(Clone, Copy, Debug)]
pub(super) struct Match {
    distance: u32,
    pub guess: u8,
    /// How many bytes before the place agree with the newest, up to 255.
    pub length: u8,
    /// A bit for each of the last guesses, set if it was wrong; the newest is lowest.
    pub misses: u8,
    /// The context, short of its newest byte.
    key: u64,
    /// The hash of `key`.
    line: u64,
}

impl Match {
    pub const NONE: Self = Self { distance: 1, guess: 0, length: 0, misses: 0, key: 0, line: 0 };

    /// The length on a scale below 8.
    #[inline(always)]
    pub fn grade(&self) -> usize {
        static GRADES: [u8; 256] = {
            let (mut grades, mut length) = ([0; 256], 1);
            while length < 256 {
                let steps = matches!(length, 1 | 3 | 6 | 8 | 12 | 20 | 40);
                grades[length] = grades[length - 1] + steps as u8;
                length += 1;
            }
            grades
        };
        usize::from(GRADES[usize::from(self.length)] % 8)
    }

    /// Moves past the newest byte of the history, whose last eight are `recent`, and notes the
    /// position in the index.
    #[inline(always)]
    pub fn follow<S: Simd>(
        &mut self,
        simd: S,
        search: Search,
        index: &mut Table<Line>,
        recent: u64,
        history: &History,
    ) {
        let (byte, end) = (recent as u8, history.end() as u32);
        let right = byte == self.guess;
        self.length = select_unpredictable(right, self.length.saturating_add(1), 0);
        self.misses = self.misses << 1 | u8::from(!right);

        let spread =
            ((self.line >> 32) as u32 ^ u32::from(byte)).wrapping_mul((GOLDEN >> 32) as u32);
        let (place, check) = (index.place(self.line), spread << 4 & !POSITION);
        let entry = &mut index[place].0[(spread >> 28) as usize];
        let candidate = core::mem::replace(entry, check | end & POSITION) ^ check;
        if self.length < search.enough && candidate <= POSITION {
            let distance = end.wrapping_sub(candidate) & POSITION;
            if (1..history.reach() as u32).contains(&distance) {
                let length = agreement(distance, recent, history);
                if length > self.length && length >= search.least {
                    (self.distance, self.length, self.misses) = (distance, length, 0);
                }
            }
        }
        self.guess = history.back(self.distance as usize);
        self.key = self.key.wrapping_add(byte.into()) << search.shift;
        self.line = hash(self.key);
        prefetch(simd, &index[index.place(self.line)]);
    }

    /// Moves to the place of `other`.
    #[inline(always)]
    pub fn adopt(&mut self, other: Self) {
        *self = Self { key: self.key, line: self.line, ..other };
    }

    /// Keeps the distance across bytes that other models coded.
    pub fn rejoin(&mut self, recent: u64, history: &History) {
        self.length = agreement(self.distance, recent, history);
        self.guess = history.back(self.distance as usize);
    }
}

/// How many of the newest bytes equal those `distance` before them.
#[inline(always)]
fn agreement(distance: u32, recent: u64, history: &History) -> u8 {
    let word =
        |back: u32| u64::from_be_bytes(history.array(history.end().wrapping_sub(back.into())));
    let (mut length, mut difference) = (0, recent ^ word(distance + 8));
    while difference == 0 && length + 8 < u32::from(COMPARED) {
        length += 8;
        difference = word(length + 8) ^ word(distance + length + 8);
    }
    (length + difference.trailing_zeros() / 8) as u8
}
