//! Matches: earlier places in the history that ended as the content does now.

use fearless_simd::Simd;

use super::streak::Streak;
use super::table::{Table, hash};
use crate::format::GOLDEN;
use crate::model::History;
use crate::simd::prefetch;

/// The bits of an index entry that hold a position, enough for the longest history. The rest is a
/// check, which saves most visits to the history.
const POSITION: u32 = (1 << 26) - 1;
/// The most bytes that a candidate is compared over.
pub(super) const COMPARED: u8 = 32;

/// The newest `bytes` of `recent`, which holds the last eight with the newest lowest.
#[inline(always)]
pub(super) fn order(bytes: u8, recent: u64) -> u64 {
    recent & u64::MAX >> (64 - 8 * bytes)
}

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
    /// The bytes of context that the index is asked for, and that a candidate must share.
    pub order: u8,
    /// A match of this length takes no candidates.
    pub enough: u8,
}

/// A line of the index, and what chooses the entry in it together with the newest byte.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Aim {
    place: usize,
    seed: u32,
}

impl Search {
    /// Finds the line of the index that the next byte's end belongs to, and starts to fetch it.
    #[inline(always)]
    pub fn aim<S: Simd>(self, simd: S, index: &Table<Line>, recent: u64) -> Aim {
        let hash = hash(order(self.order - 1, recent) << 8 | u64::from(self.order));
        let place = index.place(hash);
        prefetch(simd, index.address(place));
        Aim { place, seed: (hash >> 32) as u32 }
    }
}

/// A place in the history, whose next byte is the guess. It is kept after a wrong guess, since
/// records often differ in a few bytes and then agree again.
#[derive(Clone, Copy, Debug)]
pub(super) struct Match {
    distance: u32,
    pub guess: u8,
    pub streak: Streak,
}

impl Match {
    pub const FIRST: Self = Self { distance: 1, guess: 0, streak: Streak::of_length(0) };

    /// The match at `distance`, with no record but how far it agrees now.
    #[inline(always)]
    fn at(distance: u32, recent: u64, history: &History) -> Self {
        let streak = Streak::of_length(agreement(distance, recent, history));
        Self { distance, guess: history.back(distance as usize), streak }
    }

    #[inline(always)]
    pub fn length(&self) -> u8 {
        self.streak.traits().length
    }

    /// Moves past `byte`, which the history has just taken.
    #[inline(always)]
    pub fn follow(&mut self, byte: u8, history: &History) {
        self.streak = self.streak.after(byte == self.guess);
        self.guess = history.back(self.distance as usize);
    }

    /// Notes the end of the history in the index, and moves to the place that was noted before if
    /// that agrees further with the `recent` bytes.
    #[inline(always)]
    pub fn seek(
        &mut self,
        search: Search,
        aim: Aim,
        index: &mut Table<Line>,
        recent: u64,
        history: &History,
    ) {
        let spread = (aim.seed ^ u32::from(recent as u8)).wrapping_mul((GOLDEN >> 32) as u32);
        let (end, check) = (history.end() as u32, spread << 4 & !POSITION);
        let entry = &mut index[aim.place].0[(spread >> 28) as usize];
        let position = core::mem::replace(entry, check | end & POSITION) ^ check;
        if (self.length() < search.enough) & (position <= POSITION) {
            let candidate = Self::at(end.wrapping_sub(position) & POSITION, recent, history);
            if candidate.length() > self.length() && candidate.length() >= search.order {
                *self = candidate;
            }
        }
    }

    /// Keeps the distance across bytes that other models coded.
    pub fn rejoin(&mut self, recent: u64, history: &History) {
        *self = Self::at(self.distance, recent, history);
    }
}

/// How many of the newest bytes equal those `distance` before them; none if that is out of reach.
#[inline(never)]
fn agreement(distance: u32, recent: u64, history: &History) -> u8 {
    if !(1..history.reach() as u32).contains(&distance) {
        return 0;
    }
    let word =
        |back: u32| u64::from_be_bytes(history.array(history.end().wrapping_sub(back.into())));
    let (mut length, mut difference) = (0, recent ^ word(distance + 8));
    while difference == 0 && length + 8 < u32::from(COMPARED) {
        length += 8;
        difference = word(length + 8) ^ word(distance + length + 8);
    }
    (length + difference.trailing_zeros() / 8) as u8
}
