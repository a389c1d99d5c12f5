//! Best effort: a near and a wide fit blended by their recent errors, and eight distributions.

use alloc::{vec, vec::Vec};

use fearless_simd::Simd;

use super::fit::{FitTuning, GrayFit};
use super::strength::{Forecast, GrayEffort};
use super::values::Values;
use super::window::GrayWindow;
use crate::entropy::{Side, Starved};
use crate::model::image::errors::Errors;
use crate::model::image::raster::{
    HERE, NORTH, NORTH_EAST, NORTH_WEST, Offset, Raster, STRIP, WEST,
};
use crate::model::image::turn::{SETS, Turn};
use crate::model::mixer::{AGES, Mixer, Weights, join};

/// How much the fits' disagreement adds to the expected error.
const DOUBT: f32 = 0.15;

/// Added to each fit's squared error, so that their sum can be divided by.
const LEAST_SQUARE: f32 = 0.01;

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
/// The followers' streaks choose among so many sets of weights.
const STREAKS: usize = 4;
/// The distributions that are mixed for each symbol.
const EXPERTS: usize = 8;
/// More followers save next to nothing, and miss the cache.
const SLOTS_PER_FOLLOWER: usize = 2;

/// Few weights, fitted to the pixels close by.
pub(super) struct Near;

impl FitTuning for Near {
    const DECAY: f32 = 0.7;
    const POOLING: f32 = 0.75;
    const RIDGE: f32 = 20.0;
    const LEARN_EVERY: usize = 1;
    const SOLVE_EVERY: u64 = 1;
}

/// Many weights, fitted to many pixels.
pub(super) struct Wide;

impl FitTuning for Wide {
    const DECAY: f32 = 0.9;
    const POOLING: f32 = 0.0;
    const RIDGE: f32 = 12.0;
    const LEARN_EVERY: usize = 1;
    const SOLVE_EVERY: u64 = 4;
}

type NearGrayFit = GrayFit<Near, 2, 3, 4>;
type WideGrayFit = GrayFit<Wide, 4, 10, STRIP>;

pub(super) struct BestGray {
    near: NearGrayFit,
    wide: WideGrayFit,
    /// The squared errors of each fit.
    squares: [Errors; 2],
    /// Hashed [`ValueFollower`]s. Plain numbers, which the allocator can hand out zeroed.
    followers: Vec<u32>,
    weights: Vec<[Weights<EXPERTS>; AGES]>,
}

/// The value that last followed a pattern of neighbours, and how many times in a row. It finds
/// exact repeats, as in drawings, dithers and enlarged images, where least squares sees noise.
#[derive(Clone, Copy, Debug)]
struct ValueFollower {
    slot: usize,
    /// The bits of the pattern's hash that a slot keeps above the streak and the value.
    check: u32,
    value: u16,
    streak: u32,
}

impl ValueFollower {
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
pub(super) struct Surroundings {
    predictions: [f32; 2],
    /// The ranks to the west, north, north-west and north-east.
    ranks: [u16; 4],
    /// The values to the west and north.
    values: [u32; 2],
    /// For the short and the long pattern, the follower and its rank.
    followers: [(ValueFollower, u16); 2],
}

impl Surroundings {
    /// The last three contexts: `bins` after the value to the west, to the north, and both.
    #[inline(always)]
    fn after_values(&self, bins: u32) -> [u32; 3] {
        let [west, north] = self.values;
        [join(bins, west), join(bins, north), join(bins, west << 16 | north)]
    }
}

#[inline(always)]
fn hash(mut hash: u32, window: &GrayWindow, column: usize, pairs: &[[Offset; 2]]) -> u32 {
    for &[high, low] in pairs {
        let (high, low) = (window.value(column, high), window.value(column, low));
        hash = join(hash, u32::from(high) << 16 | u32::from(low));
    }
    hash
}

impl GrayEffort for BestGray {
    type Clues = Surroundings;

    const ROWS_ABOVE: usize = 4;
    const WEIGHT_BYTES: usize = SETS * STREAKS * AGES * EXPERTS * 4;
    const STRIP_BYTES: usize =
        NearGrayFit::STRIP_BYTES + WideGrayFit::STRIP_BYTES + 2 * Errors::STRIP_BYTES;
    const MOST_SLOTS: usize = 1 << 17;
    const SLOT_BYTES: usize = 4 / SLOTS_PER_FOLLOWER;
    const FINEST_LEVEL: u32 = 12;
    const WEIGH_EVERY: u64 = 1;
    const SPECIALIZES_FIRST: bool = false;
    const PIXEL_SLOTS: usize = EXPERTS;
    const STRIP_WORK: usize = 2500;
    const PIXEL_WORK: usize = 400;
    const SYMBOL_WORK: usize = 350;

    fn new(strips: usize, slots: usize) -> Self {
        Self {
            near: GrayFit::new(strips),
            wide: GrayFit::new(strips),
            squares: [Errors::new(strips), Errors::new(strips)],
            followers: vec![0; slots / SLOTS_PER_FOLLOWER],
            weights: vec![[Weights::START; AGES]; SETS * STREAKS],
        }
    }

    fn grow(&mut self) {
        self.near.grow();
        self.wide.grow();
        self.squares.iter_mut().for_each(Errors::grow);
    }

    #[inline(always)]
    fn open<S: Simd>(&mut self, simd: S, raster: &Raster, window: &GrayWindow) {
        self.near.open(simd, raster, window, raster.column());
        self.wide.open(simd, raster, window, raster.column());
        for squares in &mut self.squares {
            squares.open(simd, raster, LEAST_SQUARE);
        }
    }

    #[inline(always)]
    fn forecast(
        &self,
        window: &GrayWindow,
        values: &Values,
        column: usize,
    ) -> Forecast<Surroundings> {
        let (near, wide) = (self.near.predict(window, column), self.wide.predict(window, column));
        // A fit counts by the inverse square of its squared errors, which beats their plain inverse.
        let near_square = self.squares[0].expected(column);
        let wide_square = self.squares[1].expected(column);
        let (near_fault, wide_fault) = (near_square * near_square, wide_square * wide_square);
        let wide_share = near_fault / (near_fault + wide_fault);

        let short = hash(0, window, column, &PATTERN[..SHORT_PATTERN]);
        let long = hash(short, window, column, &PATTERN[SHORT_PATTERN..]);
        let short = ValueFollower::find(&self.followers, short, window.value(column, WEST));
        let long = ValueFollower::find(&self.followers, long, window.value(column, WEST));
        let rank = |offset| window.rank(column, offset);
        let value = |offset| u32::from(window.value(column, offset));
        Forecast {
            rank: near + (wide - near) * wide_share,
            doubt: (wide - near).abs() * DOUBT,
            clues: Surroundings {
                predictions: [near, wide],
                ranks: [rank(WEST), rank(NORTH), rank(NORTH_WEST), rank(NORTH_EAST)],
                values: [value(WEST), value(NORTH)],
                followers: [(short, values.rank(short.value)), (long, values.rank(long.value))],
            },
        }
    }

    #[inline(always)]
    fn foresee<S: Simd>(simd: S, mixer: &Mixer, clues: &Surroundings, bins: u32) {
        for (expert, context) in (EXPERTS - 3..).zip(clues.after_values(bins)) {
            mixer.prefetch(simd, expert, context);
        }
    }

    #[inline(always)]
    fn code_symbol<S: Simd, C: Side>(
        &mut self,
        clues: &Surroundings,
        turn: Turn<'_, S, C>,
    ) -> Result<usize, Starved> {
        let (question, bins, set) = (turn.question, turn.bins, turn.set());
        let [west, north, north_west, north_east] = clues.ranks;
        let neighbours = turn.neighbours(west, north);
        let [after_west, after_north, after_both] = clues.after_values(bins);
        let symbol = |rank| question.symbol_of(rank);
        let plane = west.wrapping_add(north).wrapping_sub(north_west);
        let corners = symbol(north_east)
            | symbol(north_west) << 5
            | symbol(plane) << 10
            | question.kind << 15;
        let [(short, short_rank), (long, long_rank)] = clues.followers;
        let followers = symbol(short_rank)
            | short.streak << 5
            | symbol(long_rank) << 8
            | long.streak << 13
            | turn.octave.min(3) << 16
            | question.kind << 18;
        let streaks = (short.streak.min(2) + long.streak.min(2)).min(3) as usize;
        let contexts = [
            question.direct,
            bins,
            neighbours,
            corners,
            followers,
            after_west,
            after_north,
            after_both,
        ];
        turn.mix(contexts, &mut self.weights[set * STREAKS + streaks])
    }

    #[inline(always)]
    fn record<S: Simd>(
        &mut self,
        simd: S,
        raster: &Raster,
        window: &GrayWindow,
        column: usize,
        clues: &Surroundings,
    ) {
        for (follower, _) in clues.followers {
            follower.learn(&mut self.followers, window.value(column, HERE));
        }
        for (squares, prediction) in self.squares.iter_mut().zip(clues.predictions) {
            let error = window.real(column, HERE) - prediction;
            squares.record(column, error * error);
        }
        self.near.advance(simd, raster, window, column);
    }

    #[inline(always)]
    fn close<S: Simd>(&mut self, simd: S, raster: &Raster, window: &GrayWindow) {
        for squares in &mut self.squares {
            squares.close(raster);
        }
        self.near.close(simd, raster, window);
        self.wide.close(simd, raster, window);
    }

    #[inline(always)]
    fn skip(&mut self, raster: &Raster) {
        for squares in &mut self.squares {
            squares.skip(raster);
        }
    }
}
