//! Matches: earlier places in the history that ended as the content does now.

use fearless_simd::Simd;

use super::streak::Streak;
use crate::model::History;
use crate::models::text::index::{Aim, Line, order};
use crate::models::text::table::{Table, hash};

/// The most bytes that a candidate is compared over.
pub(super) const COMPARED: u8 = 32;

/// How a match looks for its places.
#[derive(Clone, Copy, Debug)]
pub(in crate::models::text) struct MatchSearch {
    /// The bytes of context that the index is asked for, and that a candidate must share.
    pub order: u8,
    /// A match of this length takes no candidates.
    pub enough: u8,
}

impl MatchSearch {
    /// Finds the line of the index that the next byte's end belongs to, and starts to fetch it.
    #[inline(always)]
    pub fn aim<S: Simd>(self, simd: S, index: &Table<Line>, recent: u64) -> Aim {
        Aim::new(simd, index, hash(order(self.order - 1, recent) << 8 | u64::from(self.order)))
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
        search: MatchSearch,
        aim: Aim,
        index: &mut Table<Line>,
        recent: u64,
        history: &History,
    ) {
        let found = aim.exchange(index, recent as u8, history.end());
        if (self.length() < search.enough) & found.is_known {
            let candidate = Self::at(found.distance, recent, history);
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
