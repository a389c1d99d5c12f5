//! Best effort: a near and a wide fit blended by their recent errors, and eight distributions.

use alloc::{vec, vec::Vec};

use fearless_simd::Simd;

use super::errors::Errors;
use super::fit::{Fit, Tuning};
use super::raster::{Raster, STRIP};
use super::residual::Question;
use super::strength::{Forecast, Recipe, Strength};
use super::values::Values;
use super::window::{HERE, NORTH, NORTH_EAST, NORTH_WEST, Offset, WEST, Window};
use crate::model::mixer::join;

pub(super) const EXPERTS: usize = 8;

/// How much the fits' disagreement adds to the expected error.
const DOUBT: f32 = 0.2;

/// The neighbours, in pairs, whose values key the followers: the first three pairs, and all.
const PATTERN: [[Offset; 2]; 7] = [
    [WEST, NORTH],
    [NORTH_WEST, NORTH_EAST],
    [Offset(-2, 0), Offset(0, 2)],
    [Offset(-2, 1), Offset(2, 1)],
    [Offset(-1, 2), Offset(1, 2)],
    [Offset(-3, 0), Offset(0, 3)],
    [Offset(-4, 0), Offset(3, 1)],
];
const SHORT_PATTERN: usize = 3;
const FOLLOWERS_PER_SLOT: usize = 2;

/// Few weights, fitted to the pixels close by.
pub(super) struct Near;

impl Tuning for Near {
    const DECAY: f32 = 0.75;
    const POOLING: f32 = 0.75;
    const RIDGE: f32 = 8.0;
    const LEARN_EVERY: usize = 1;
    const SOLVE_EVERY: u64 = 1;
}

/// Many weights, fitted to many pixels.
pub(super) struct Wide;

impl Tuning for Wide {
    const DECAY: f32 = 0.92;
    const POOLING: f32 = 0.0;
    const RIDGE: f32 = 10.0;
    const LEARN_EVERY: usize = 1;
    const SOLVE_EVERY: u64 = 1;
}

type NearFit = Fit<Near, 2, 3, 4>;
type WideFit = Fit<Wide, 4, 10, STRIP>;

pub(super) struct Best {
    near: NearFit,
    wide: WideFit,
    /// The squared errors of each fit.
    squares: [Errors; 2],
    /// Hashed [`Follower`]s. Plain numbers, which the allocator can hand out zeroed.
    followers: Vec<u32>,
}

/// The value that last followed a pattern of neighbours, and how many times in a row. It finds
/// exact repeats, as in drawings, dithers and enlarged images, where least squares sees noise.
#[derive(Clone, Copy, Debug)]
struct Follower {
    slot: usize,
    /// The bits of the pattern's hash that a slot keeps above the streak and the value.
    check: u32,
    value: u16,
    streak: u32,
}

impl Follower {
    const LONGEST_STREAK: u32 = 7;
    const CHECK_SHIFT: u32 = 19;

    /// An unknown pattern is followed by `otherwise`, with a streak of zero.
    #[inline(always)]
    fn find(table: &[u32], hash: u32, otherwise: u16) -> Self {
        let slot = ((u64::from(hash) * table.len() as u64) >> 32) as usize;
        let (check, found) = (hash >> 3 << Self::CHECK_SHIFT, table[slot]);
        let found =
            if (found ^ check) >> Self::CHECK_SHIFT == 0 { found } else { otherwise.into() };
        Self { slot, check, value: found as u16, streak: found >> 16 & Self::LONGEST_STREAK }
    }

    #[inline(always)]
    fn learn(self, table: &mut [u32], value: u16) {
        let streak = if value == self.value { self.streak + 1 } else { 1 };
        table[self.slot] = self.check | streak.min(Self::LONGEST_STREAK) << 16 | u32::from(value);
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Clues {
    predictions: [f32; 2],
    /// The ranks to the west, north, north-west and north-east.
    ranks: [u16; 4],
    /// The values to the west and north.
    values: [u32; 2],
    /// For the short and the long pattern, the follower and its rank.
    followers: [(Follower, u16); 2],
}

impl Strength<EXPERTS> for Best {
    type Clues = Clues;

    const ROWS_ABOVE: usize = 4;
    const STRIP_BYTES: usize =
        NearFit::STRIP_BYTES + WideFit::STRIP_BYTES + 2 * Errors::STRIP_BYTES;
    const MOST_SLOTS: usize = 1 << 16;
    const SLOT_BYTES: usize = 4 * FOLLOWERS_PER_SLOT;
    const SETS: usize = 48;
    const FINEST_LEVEL: u32 = 12;
    const WEIGH_EVERY: usize = 1;
    const STRIP_WORK: usize = 2500;
    const PIXEL_WORK: usize = 400;

    fn new(strips: usize, slots: usize) -> Self {
        Self {
            near: Fit::new(strips),
            wide: Fit::new(strips),
            squares: [Errors::new(strips), Errors::new(strips)],
            followers: vec![0; FOLLOWERS_PER_SLOT * slots],
        }
    }

    fn grow(&mut self) {
        self.near.grow();
        self.wide.grow();
        self.squares.iter_mut().for_each(Errors::grow);
    }

    #[inline(always)]
    fn open<S: Simd>(&mut self, simd: S, raster: &Raster, window: &Window) {
        self.near.open(simd, raster, window, raster.column());
        self.wide.open(simd, raster, window, raster.column());
        for squares in &mut self.squares {
            squares.open(raster);
        }
    }

    #[inline(always)]
    fn forecast(&self, window: &Window, values: &Values, column: usize) -> Forecast<Clues> {
        let (near, wide) = (self.near.predict(window, column), self.wide.predict(window, column));
        let near_square = self.squares[0].expected(column);
        let wide_share = near_square / (near_square + self.squares[1].expected(column));

        let value = |offset| u32::from(window.value(column, offset));
        let hash = |hash, &[a, b]: &[Offset; 2]| join(hash, value(a) << 16 | value(b));
        let short = PATTERN[..SHORT_PATTERN].iter().fold(0, hash);
        let long = PATTERN[SHORT_PATTERN..].iter().fold(short, hash);
        let short = Follower::find(&self.followers, short, window.value(column, WEST));
        let long = Follower::find(&self.followers, long, window.value(column, WEST));
        Forecast {
            rank: near + (wide - near) * wide_share,
            doubt: (wide - near).abs() * DOUBT,
            clues: Clues {
                predictions: [near, wide],
                ranks: [WEST, NORTH, NORTH_WEST, NORTH_EAST].map(|at| window.rank(column, at)),
                values: [value(WEST), value(NORTH)],
                followers: [(short, values.rank(short.value)), (long, values.rank(long.value))],
            },
        }
    }

    #[inline(always)]
    fn recipe(clues: &Clues, question: &Question, bins: u32, level: u32) -> Recipe<EXPERTS> {
        let (kind, octave) = (question.kind, level / 4);
        let symbol = |rank| question.symbol_of(rank);
        let [west, north, north_west, north_east] = clues.ranks;
        let plane = west.wrapping_add(north).wrapping_sub(north_west);
        let [(short, short_rank), (long, long_rank)] = clues.followers;
        let followers =
            symbol(short_rank) | short.streak << 5 | symbol(long_rank) << 8 | long.streak << 13;
        let streaks = (short.streak.min(2) + long.streak.min(2)).min(3);
        Recipe {
            contexts: [
                question.direct,
                bins,
                kind | symbol(west) << 3 | symbol(north) << 8 | octave << 13,
                kind | followers << 3 | octave.min(3) << 19,
                kind | symbol(north_east) << 3 | symbol(north_west) << 8 | symbol(plane) << 13,
                join(bins, clues.values[0]),
                join(bins, clues.values[1]),
                join(bins, clues.values[0] << 16 | clues.values[1]),
            ],
            set: (16 * question.stage() + 4 * (octave.min(6) / 2) + streaks) as usize,
        }
    }

    #[inline(always)]
    fn record<S: Simd>(
        &mut self,
        simd: S,
        raster: &Raster,
        window: &Window,
        column: usize,
        clues: &Clues,
    ) {
        for (follower, _) in clues.followers {
            follower.learn(&mut self.followers, window.value(column, HERE));
        }
        for (squares, prediction) in self.squares.iter_mut().zip(clues.predictions) {
            let error = window.real(column, HERE) - prediction;
            squares.record(column, error * error);
            if column + 1 == raster.strip_len() {
                squares.close(raster);
            }
        }
        self.near.advance(simd, raster, window, column);
        self.wide.advance(simd, raster, window, column);
    }

    #[inline(always)]
    fn skip(&mut self, raster: &Raster) {
        for squares in &mut self.squares {
            squares.skip(raster);
        }
    }
}
