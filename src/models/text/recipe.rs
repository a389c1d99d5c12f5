//! What sets the two efforts apart: their contexts, their matches and their gates.

use core::fmt::Debug;
use core::hint::select_unpredictable;

use super::matcher::{COMPARED, Search, order};
use super::records::{Fields, Stride};
use super::slots::DIRECT;
use crate::format::GOLDEN;
use crate::model::History;

// Arrays are as long as the larger recipe needs; the compiler drops what the other leaves unused.
pub(super) const MOST_CONTEXTS: usize = Best::CONTEXTS;
pub(super) const MOST_MATCHES: usize = Best::SEARCHES.len();
pub(super) const MOST_INPUTS: usize = Best::INPUTS;
pub(super) const MOST_SETS: usize = Best::SETS;

/// An effort, and the state of its contexts beyond the last eight bytes.
pub(super) trait Recipe: Clone + Debug + Send + Sync + 'static {
    const NEW: Self;
    /// How many contexts are hashed. The visits to the first help to choose the weights.
    const CONTEXTS: usize;
    /// One for each match. The first leads: its guess is the one that is flagged.
    const SEARCHES: &[Search];
    /// The trust that a guess needs to be flagged.
    const GATE: u32;
    /// How many shared sets of weights there are.
    const SETS: usize;
    /// The weights' rate of learning in the long run.
    const RATE: u64;
    /// The work of any byte, and what mixing adds to it.
    const WORK: (usize, usize);

    const SLOTS: usize = DIRECT + Self::CONTEXTS;
    const INPUTS: usize = Self::SLOTS + Self::SEARCHES.len();

    /// Moves past the newest of the `recent` bytes, which ends at `end`.
    fn push(&mut self, _recent: u64, _end: u64) {}

    /// The contexts of the next byte.
    fn keys(&self, recent: u64, history: &History) -> [u64; MOST_CONTEXTS];

    /// What chooses the row of the second set of weights, if there is one.
    fn selector(&self) -> usize {
        0
    }
}

#[derive(Clone, Debug)]
pub(super) struct Normal;

impl Recipe for Normal {
    const NEW: Self = Self;
    const CONTEXTS: usize = 1;
    const SEARCHES: &[Search] = &[Search { order: 7, enough: 7 }];
    const GATE: u32 = 56_000;
    const SETS: usize = 1;
    const RATE: u64 = 850;
    const WORK: (usize, usize) = (12, 110);

    #[inline(always)]
    fn keys(&self, recent: u64, _: &History) -> [u64; MOST_CONTEXTS] {
        let mut keys = [0; MOST_CONTEXTS];
        keys[0] = order(3, recent);
        keys
    }
}

#[derive(Clone, Debug)]
pub(super) struct Best {
    /// A hash of the letters since the last byte that was none.
    word: u64,
    /// The last four bytes that were neither letters nor digits.
    punctuation: u32,
    /// The last two bytes that followed each byte.
    followers: [u16; 256],
    fields: Fields,
    stride: Stride,
}

impl Recipe for Best {
    const NEW: Self = Self {
        word: 0,
        punctuation: 0,
        followers: [0; 256],
        fields: Fields::NEW,
        stride: Stride::NEW,
    };
    const CONTEXTS: usize = 9;
    const SEARCHES: &[Search] =
        &[Search { order: 8, enough: COMPARED }, Search { order: 4, enough: 4 }];
    const GATE: u32 = 63_000;
    const SETS: usize = 2;
    const RATE: u64 = 400;
    const WORK: (usize, usize) = (30, 350);

    #[inline(always)]
    fn push(&mut self, recent: u64, end: u64) {
        let [.., before, byte] = recent.to_be_bytes();
        let letter = byte.is_ascii_alphabetic() | !byte.is_ascii();
        let word = self.word.wrapping_add(byte.into()).wrapping_mul(GOLDEN);
        self.word = select_unpredictable(letter, word, 0);
        self.punctuation = select_unpredictable(
            byte.is_ascii_alphanumeric(),
            self.punctuation,
            self.punctuation << 8 | u32::from(byte),
        );
        let followers = &mut self.followers[usize::from(before)];
        *followers = *followers << 8 | u16::from(byte);
        self.fields.push(byte, end as u32);
        self.stride.push(byte, end as u16);
    }

    #[inline(always)]
    fn keys(&self, recent: u64, history: &History) -> [u64; MOST_CONTEXTS] {
        let (last, stride) = (order(1, recent), usize::from(self.stride.length));
        let up = |records: usize| u64::from(history.back(records * stride));
        [
            order(4, recent),
            order(2, recent),
            self.word,
            u64::from(self.punctuation),
            u64::from(self.followers[last as usize]) << 8 | last,
            (self.fields.number as u64) << 8 | u64::from(history.at(self.fields.above.into())),
            (stride as u64) << 24 | u64::from(self.stride.column) << 8 | up(1),
            up(2) << 16 | up(1) << 8 | last,
            order(3, recent) >> 8,
        ]
    }

    #[inline(always)]
    fn selector(&self) -> usize {
        self.fields.number
    }
}
