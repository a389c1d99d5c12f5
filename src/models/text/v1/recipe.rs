//! What sets the two efforts apart: their contexts, their matches and their gates.

use super::matcher::{COMPARED, MatchSearch};
use crate::model::History;
use crate::models::text::index::order;
use crate::models::text::mixing::Keys;
use crate::models::text::structure::Structure;
use crate::models::text::weights::Mix;

pub(super) const MOST_MATCHES: usize = Best::SEARCHES.len();
const MATCH_WEIGHT: i16 = 6750;

/// An effort, and the state of its contexts beyond the last eight bytes.
pub(in crate::models::text) trait Recipe: Mix {
    const NEW: Self;
    /// One for each match. The first leads: its guess is the one that is flagged.
    const SEARCHES: &[MatchSearch];
    /// The trust that a guess needs to be flagged.
    const GATE: u32;
    /// The work of any byte, and what mixing adds to it.
    const WORK: (usize, usize);

    /// Moves past the newest of the `recent` bytes, which ends at `end`.
    fn push(&mut self, _recent: u64, _end: u64) {}

    /// The contexts of the next byte.
    fn keys(&self, recent: u64, history: &History) -> Keys;

    /// What chooses the row of the second set of weights, if there is one.
    fn selector(&self) -> usize {
        0
    }
}

#[derive(Clone, Debug)]
pub(in crate::models::text) struct Normal;

impl Mix for Normal {
    const CONTEXTS: usize = 1;
    const GUESSES: usize = Self::SEARCHES.len();
    const SETS: usize = 1;
    const RATE: u64 = 850;
    const GUESS_WEIGHT: i16 = MATCH_WEIGHT;
}

impl Recipe for Normal {
    const NEW: Self = Self;
    const SEARCHES: &[MatchSearch] = &[MatchSearch { order: 7, enough: 7 }];
    const GATE: u32 = 56_000;
    const WORK: (usize, usize) = (12, 110);

    #[inline(always)]
    fn keys(&self, recent: u64, _: &History) -> Keys {
        let mut keys = Keys::default();
        keys[0] = order(3, recent);
        keys
    }
}

#[derive(Clone, Debug)]
pub(in crate::models::text) struct Best(Structure);

impl Mix for Best {
    const CONTEXTS: usize = 9;
    const GUESSES: usize = Self::SEARCHES.len();
    const SETS: usize = 2;
    const RATE: u64 = 400;
    const GUESS_WEIGHT: i16 = MATCH_WEIGHT;
}

impl Recipe for Best {
    const NEW: Self = Self(Structure::NEW);
    const SEARCHES: &[MatchSearch] =
        &[MatchSearch { order: 8, enough: COMPARED }, MatchSearch { order: 4, enough: 4 }];
    const GATE: u32 = 63_000;
    const WORK: (usize, usize) = (30, 350);

    #[inline(always)]
    fn push(&mut self, recent: u64, end: u64) {
        self.0.push(recent, end);
    }

    #[inline(always)]
    fn keys(&self, recent: u64, history: &History) -> Keys {
        self.0.keys(recent, history)
    }

    #[inline(always)]
    fn selector(&self) -> usize {
        self.0.field()
    }
}
