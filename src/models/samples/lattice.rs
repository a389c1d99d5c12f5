//! The map from samples to the integers that are predicted.
//!
//! A [`Grid`] turns a word into a *point*, and a [`Spacing`] numbers the points that occur, which
//! gives the *index*.

use alloc::vec::Vec;

use super::subnormal::{self, FINE};
use super::word::{WordType, bit_length, nearest_integer};

/// Points of a quotient stay below this, where [`nearest_integer`] rounds.
const MOST_QUOTIENT: f64 = (1u64 << 51) as f64;
/// Points of a block stay below this, so that they fit an `i64`.
const MOST_BLOCK: f64 = (1u64 << 62) as f64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Grid {
    /// Integers as they are; floats in order, without `shift` low bits that are zero.
    Ordinal { shift: u32 },
    /// Decimals and scaled integers: the sample is `point / divisor`.
    Quotient { divisor: f64 },
    /// Block floating point: the point is the sample times `scale`, a power of two, cut towards
    /// zero. The mantissa bits that this loses, down to `shift`, are left open.
    Block { scale: f64, shift: u32 },
}

/// What a point says of its sample.
#[derive(Clone, Copy, Debug)]
pub(super) struct GridSite {
    /// The word, with its open bits zero.
    pub word: u64,
    /// How many bits are open.
    pub open: u32,
    /// Where the open bits start.
    pub shift: u32,
}

impl GridSite {
    /// How far `word` lies from here in units of the last place, its open bits aside.
    #[inline(always)]
    pub fn miss(self, word_type: WordType, word: u64) -> i64 {
        let closed = word & !(((1 << self.open) - 1) << self.shift);
        word_type.ordinal(closed, 0).wrapping_sub(word_type.ordinal(self.word, 0))
    }
}

impl Grid {
    /// The grid that holds every word.
    pub const WHOLE: Self = Self::Ordinal { shift: 0 };

    /// The point for `word`, unless it is NaN or too large.
    #[inline(always)]
    pub fn point(self, word_type: WordType, word: u64) -> Option<i64> {
        match self {
            Self::Ordinal { shift } => Some(word_type.ordinal(word, shift)),
            Self::Quotient { divisor } => {
                let scaled = scaled(word_type, word, divisor);
                (scaled.abs() < MOST_QUOTIENT).then(|| nearest_integer(scaled))
            }
            Self::Block { scale, .. } => {
                let scaled = scaled(word_type, word, scale);
                let flip = -i64::from(scaled.is_sign_negative());
                (scaled.abs() < MOST_BLOCK).then(|| scaled.abs() as i64 ^ flip)
            }
        }
    }

    #[inline(always)]
    pub fn site(self, word_type: WordType, point: i64) -> GridSite {
        match self {
            Self::Ordinal { shift } => {
                GridSite { word: word_type.word(point, shift), open: 0, shift }
            }
            Self::Quotient { divisor } => GridSite {
                word: unscaled(word_type, point.unsigned_abs(), point, divisor),
                open: 0,
                shift: 0,
            },
            Self::Block { scale, shift } => {
                let size = point ^ point >> 63;
                let known = size.checked_ilog2().unwrap_or(u32::MAX);
                let word = unscaled(word_type, size as u64, point, scale);
                GridSite { word, open: (word_type.fraction() - shift).saturating_sub(known), shift }
            }
        }
    }

    /// Whether any of `words` needs a patch.
    pub fn needs_patches(self, word_type: WordType, words: &[u64]) -> bool {
        self != Self::WHOLE && !words.iter().all(|&word| self.holds(word_type, word))
    }

    /// Whether `word` needs no patch.
    #[inline(always)]
    pub fn holds(self, word_type: WordType, word: u64) -> bool {
        self.point(word_type, word)
            .is_some_and(|at| self.site(word_type, at).miss(word_type, word) == 0)
    }
}

/// The sample in `word` times `factor`.
#[inline(always)]
fn scaled(word_type: WordType, word: u64, factor: f64) -> f64 {
    if factor < FINE {
        word_type.real(word) * factor
    } else {
        subnormal::product(word_type, word, factor)
    }
}

/// The word nearest to `size / factor`, with the sign of `point`.
#[inline(always)]
fn unscaled(word_type: WordType, size: u64, point: i64, factor: f64) -> u64 {
    if factor < FINE {
        word_type.nearest((size as i64 as f64 / factor).copysign(point as f64))
    } else {
        subnormal::quotient(word_type, size, factor) | (u64::from(point < 0) * word_type.sign_bit())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Spacing {
    /// Every point may occur, and is its own index.
    Dense,
    /// The point is `index * step + rest`, where the step is at least 2.
    Stepped { step: i64, rest: i64 },
    /// The index is a rank in the channel's [`ValueTable`].
    Ranked,
}

impl Spacing {
    #[inline(always)]
    pub fn index(self, table: &ValueTable, point: i64) -> i64 {
        match self {
            Self::Dense => point,
            Self::Stepped { step, .. } => point.div_euclid(step),
            Self::Ranked => table.rank(point) as i64,
        }
    }

    /// The point for `index`, unless that is a rank which the table does not have.
    #[inline(always)]
    pub fn point(self, table: &ValueTable, index: i64) -> Option<i64> {
        match self {
            Self::Dense => Some(index),
            Self::Stepped { step, rest } => Some(index.wrapping_mul(step).wrapping_add(rest)),
            Self::Ranked => table.points.get(usize::try_from(index).ok()?).copied(),
        }
    }

    /// Whether `point` can be coded. A table takes in whatever it lacks.
    pub fn holds(self, point: i64) -> bool {
        match self {
            Self::Stepped { step, rest } => point.rem_euclid(step) == rest,
            Self::Dense | Self::Ranked => true,
        }
    }
}

/// The points that a channel has had, in order. It is never sent: both sides add each new point.
#[derive(Clone, Debug, Default)]
pub(super) struct ValueTable {
    points: Vec<i64>,
    capacity: usize,
}

impl ValueTable {
    /// A table that starts with one point, and holds at most `capacity`, which is at least two.
    pub fn new(capacity: usize, first: i64) -> Self {
        let mut points = Vec::with_capacity(capacity);
        points.push(first);
        Self { points, capacity }
    }

    /// A table of exactly these points.
    pub fn of(mut points: Vec<i64>) -> Self {
        points.sort_unstable();
        points.dedup();
        Self { capacity: points.len(), points }
    }

    pub fn points(&self) -> &[i64] {
        &self.points
    }

    /// The rank of the nearest point; of two, the higher.
    pub fn rank(&self, point: i64) -> usize {
        let above = self.points.partition_point(|&known| known < point);
        let distance = |rank| self.points.get(rank).map(|known: &i64| known.abs_diff(point));
        match (distance(above.wrapping_sub(1)), distance(above)) {
            (Some(down), up) if up.is_none_or(|up| down < up) => above - 1,
            _ => above,
        }
    }

    /// The bit length of the wider gap beside `rank`, or 0 at either end: the room for a new point.
    pub fn room(&self, rank: usize) -> u32 {
        match self.points.get(rank.wrapping_sub(1)..rank + 2) {
            Some(&[below, at, above]) => bit_length(at.abs_diff(below).max(above.abs_diff(at))),
            _ => 0,
        }
    }

    /// Adds a point. A full table first drops the end that is further away, so it follows a drift.
    pub fn insert(&mut self, point: i64) {
        let Err(mut rank) = self.points.binary_search(&point) else { return };
        if self.points.len() == self.capacity {
            if 2 * rank > self.capacity {
                self.points.remove(0);
                rank -= 1;
            } else {
                self.points.pop();
            }
        }
        self.points.insert(rank, point);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_table_drops_its_far_end() {
        let mut table = ValueTable::new(4, 20);
        for point in [10, 40, 30, 30, 50] {
            table.insert(point);
        }
        assert_eq!(table.points(), [20, 30, 40, 50]);
        table.insert(i64::MIN);
        assert_eq!(table.points(), [i64::MIN, 20, 30, 40]);
        let ranks = [i64::MIN, -5, 24, 25, 40, i64::MAX].map(|point| table.rank(point));
        assert_eq!(ranks, [0, 1, 1, 2, 3, 3]);
        assert_eq!([0, 1, 2, 3].map(|rank| table.room(rank)), [0, 64, 4, 0]);
    }
}
