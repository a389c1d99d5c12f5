//! What sets the two efforts apart: their contexts, their searches and their gates.

use core::hint::select_unpredictable;

use super::matches::shape;
use super::note::STEADY;
use crate::format::GOLDEN;
use crate::models::text::index::order;
use crate::models::text::mixing::Keys;
use crate::models::text::past::Past;
use crate::models::text::structure::Structure;
use crate::models::text::table::hash;
use crate::models::text::weights::Mix;

pub(super) const MOST_SEARCHES: usize = Best::SEARCHES.len();

/// What a search asks the index for: so many bytes, or the shape of so many.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::models::text) enum MatchSearch {
    Bytes(u8),
    Shape(u8),
    /// The bytes after a digit, to find a number that recurs; else the shape, to find the same
    /// place in a message with other numbers. The byte before the newest decides.
    Either {
        bytes: u8,
        shape: u8,
    },
}

impl MatchSearch {
    /// The hash of the context's older bytes, which end at `end` with the `recent` ones.
    #[inline(always)]
    pub(super) fn older(self, recent: u64, end: u64, past: &impl Past) -> u64 {
        let len = match self {
            Self::Bytes(len) | Self::Shape(len) => len,
            Self::Either { bytes, shape: shaped } => {
                let (exact, shaped) = (order(bytes - 1, recent), order(shaped - 1, shape(recent)));
                return hash(select_unpredictable((recent as u8).is_ascii_digit(), exact, shaped));
            }
        };
        let mut hashed = u64::from(len) << 56;
        for word in 0..(len - 1).div_ceil(8) {
            let bytes = match word {
                0 => recent,
                _ => past.word_before(end.wrapping_sub(8 * u64::from(word))),
            };
            let bytes = if self == Self::Shape(len) { shape(bytes) } else { bytes };
            hashed = hash(hashed ^ order((len - 1 - 8 * word).min(8), bytes));
        }
        hashed
    }

    /// The newest of the `recent` bytes, as this search sees it.
    #[inline(always)]
    pub(super) fn newest(self, recent: u64) -> u8 {
        let [.., before, byte] = recent.to_be_bytes();
        let is_shaped = match self {
            Self::Bytes(_) => false,
            Self::Shape(_) => true,
            Self::Either { .. } => !before.is_ascii_digit(),
        };
        select_unpredictable(is_shaped & byte.is_ascii_digit(), b'0', byte)
    }
}

/// An effort, and the state of its contexts beyond the last eight bytes.
pub(in crate::models::text) trait Recipe: Mix {
    const NEW: Self;
    const SEARCHES: &[MatchSearch];
    /// The trust that a guess needs to be flagged.
    const GATE: u32;
    /// The notes that a run needs: as a rule, and if the whole width before it agrees.
    const RUN: (u8, u8);
    /// The footprint in the default class.
    const FOOTPRINT: usize;
    /// Whether its tables stay small in a short stream, at some cost in size.
    const IS_THRIFTY: bool;
    /// The work of any byte, and what mixing adds to it.
    const WORK: (usize, usize);

    /// Moves past the newest of the `recent` bytes, which ends at `end`.
    fn push(&mut self, _recent: u64, _end: u64) {}

    /// The contexts of the next byte. `lead` is the guess, if the one before it was right.
    fn keys(&self, recent: u64, lead: Option<u8>, past: &impl Past) -> Keys;
}

#[derive(Clone, Debug)]
pub(in crate::models::text) struct Normal;

impl Mix for Normal {
    const CONTEXTS: usize = 1;
    const GUESSES: usize = 2;
    const SETS: usize = 2;
    const RATE: u64 = 600;
    const GUESS_WEIGHT: i16 = 3400;
}

impl Recipe for Normal {
    const NEW: Self = Self;
    const SEARCHES: &[MatchSearch] = &[MatchSearch::Either { bytes: 7, shape: 9 }];
    const GATE: u32 = 48_000;
    const RUN: (u8, u8) = (STEADY + 3, STEADY);
    const FOOTPRINT: usize = 464 << 10;
    const IS_THRIFTY: bool = true;
    const WORK: (usize, usize) = (10, 130);

    #[inline(always)]
    fn keys(&self, recent: u64, _: Option<u8>, _: &impl Past) -> Keys {
        let mut keys = Keys::default();
        keys[0] = order(3, recent);
        keys
    }
}

#[derive(Clone, Debug)]
pub(in crate::models::text) struct Best(Structure);

impl Mix for Best {
    const CONTEXTS: usize = 9;
    const GUESSES: usize = 3;
    const SETS: usize = 2;
    const RATE: u64 = 400;
    const GUESS_WEIGHT: i16 = 2250;
}

impl Recipe for Best {
    const NEW: Self = Self(Structure::NEW);
    const SEARCHES: &[MatchSearch] = &[MatchSearch::Bytes(4), MatchSearch::Shape(13)];
    const GATE: u32 = 57_000;
    const RUN: (u8, u8) = (STEADY + 5, STEADY + 2);
    const FOOTPRINT: usize = 704 << 10;
    const IS_THRIFTY: bool = false;
    const WORK: (usize, usize) = (25, 400);

    #[inline(always)]
    fn push(&mut self, recent: u64, end: u64) {
        self.0.push(recent, end);
    }

    /// The last key is the place in a message, as far as the shape tells it.
    #[inline(always)]
    fn keys(&self, recent: u64, lead: Option<u8>, past: &impl Past) -> Keys {
        let mut keys = self.0.keys(recent, past);
        let place = shape(recent).wrapping_mul(GOLDEN);
        keys[Self::CONTEXTS - 1] = match lead {
            Some(guess) => place.wrapping_add(u64::from(guess) + 1),
            None if (recent as u8).is_ascii_digit() => place,
            None => order(3, recent),
        };
        keys
    }
}
