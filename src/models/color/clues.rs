//! The guesses at a whole pixel, and the contexts that say how far each is to be trusted.

use fearless_simd::{prelude::*, u8x16, u32x4, u32x8};

use super::copies::PixelMatch;
use super::flags::ContextVector;
use super::followers::{Follower, Followers};
use super::window::{ColorWindow, Pixel};
use crate::model::History;
use crate::model::image::raster::{NORTH, NORTH_EAST, NORTH_WEST, Offset, WEST};
use crate::model::mixer::join;

/// The neighbours with which a guess is compared. The first four are guesses themselves.
const NEIGHBOURS: [Offset; 8] =
    [WEST, NORTH, NORTH_EAST, NORTH_WEST, Offset(-2, 0), Offset(0, 2), Offset(2, 1), Offset(-2, 1)];
/// What the longest pattern has beside them.
const FURTHER: [Offset; 2] = [Offset(1, 2), Offset(-1, 2)];

/// The *sources* of guesses, in the order in which they are tried. The neighbours come after them.
const LONG: usize = 0;
const NEAR: usize = 1;
const FAR: usize = 2;
const MIDDLE: usize = 3;
const SHORT: usize = 4;
const AFTER_WEST: usize = 5;
const AFTER_NORTH: usize = 6;
const SLOPE: usize = 7;
const SOURCES: usize = 8;
/// The sources that are followers of a pattern.
const PATTERNS: [usize; 5] = [LONG, MIDDLE, SHORT, AFTER_WEST, AFTER_NORTH];
const ALWAYS_OFFERED: u32 = 0b1111 << SOURCES | 1 << SLOPE;

/// What the patterns of one neighbour start from, which sets them apart from other contexts.
const WEST_SEED: u32 = 0x85EB_CA6B;
const NORTH_SEED: u32 = 0x6659_FD93;

/// The two places in the history that may go on as the image does.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Matches {
    /// Found pixel by pixel, as for a letter that has come before.
    pub near: PixelMatch,
    /// Found run by run, as for a frame that has come before.
    pub far: PixelMatch,
}

/// The colour of all the neighbours, if they have only one.
#[inline(always)]
pub(super) fn background<S: Simd>(simd: S, window: &ColorWindow, column: usize) -> Option<Pixel> {
    let neighbours = neighbours(simd, window, column);
    neighbours.simd_eq(neighbours[0]).all_true().then_some(neighbours[0])
}

#[inline(always)]
fn neighbours<S: Simd>(simd: S, window: &ColorWindow, column: usize) -> u32x8<S> {
    u32x8::from_fn(simd, |at| window.pixel(column, NEIGHBOURS[at]))
}

/// A colour, and all that speaks for it.
#[derive(Clone, Copy, Debug)]
pub(super) struct PixelGuess {
    pub pixel: Pixel,
    /// A bit for each source that offers it, and then for each neighbour that has it.
    pub support: u32,
    /// How many guesses at this pixel were wrong before it.
    pub tries: u32,
}

/// All that is known of a pixel before it is guessed at.
pub(super) struct Clues<S: Simd> {
    sources: u32x8<S>,
    neighbours: u32x8<S>,
    /// The bits of [`PixelGuess::support`] that may be tried.
    offered: u32,
    /// In the order of [`PATTERNS`].
    followers: [Follower; PATTERNS.len()],
    /// Which neighbours equal each other.
    edges: u32,
    matches: Matches,
}

impl<S: Simd> Clues<S> {
    #[inline(always)]
    pub fn gather(
        simd: S,
        window: &ColorWindow,
        column: usize,
        table: &Followers,
        matches: Matches,
        history: &History,
    ) -> Self {
        let neighbours = neighbours(simd, window, column);
        let [west, north, north_east, north_west, second_west, second_north, ..] = *neighbours;
        let (after_west, after_north) = (join(WEST_SEED, west), join(NORTH_SEED, north));
        let short = join(after_west, north);
        let middle = join(join(short, north_east), north_west);
        let mut long =
            neighbours.as_slice()[4..].iter().fold(middle, |hash, &pixel| join(hash, pixel));
        for offset in FURTHER {
            long = join(long, window.pixel(column, offset));
        }

        let (mut sources, mut offered) = ([0; SOURCES], ALWAYS_OFFERED);
        let mut followers = [Follower::default(); PATTERNS.len()];
        for (at, hash) in [long, middle, short, after_west, after_north].into_iter().enumerate() {
            followers[at] = table.find(hash);
            sources[PATTERNS[at]] = followers[at].value;
            offered |= u32::from(followers[at].streak > 0) << PATTERNS[at];
        }
        for (source, found) in [(NEAR, matches.near), (FAR, matches.far)] {
            sources[source] = found.pixel(history, window.size());
            offered |= u32::from(found.is_alive()) << source;
        }
        let bytes = |pixel| u32x4::splat(simd, pixel).bitcast::<u8x16<S>>();
        sources[SLOPE] = (bytes(west) + bytes(north) - bytes(north_west)).bitcast::<u32x4<S>>()[0];

        let edges = u32::from(west == north_west)
            | u32::from(north == north_west) << 1
            | u32::from(north == north_east) << 2
            | u32::from(west == second_west) << 3
            | u32::from(north == second_north) << 4;
        Self { sources: sources.simd_into(simd), neighbours, offered, followers, edges, matches }
    }

    /// The first guess that has no support among the `refuted`.
    #[inline(always)]
    pub fn guess(&self, refuted: u32, tries: u32) -> Option<PixelGuess> {
        let pixel = match (self.offered & !refuted).trailing_zeros() as usize {
            source @ ..SOURCES => self.sources[source],
            neighbour => *self.neighbours.get(neighbour - SOURCES)?,
        };
        Some(PixelGuess { pixel, support: self.support(pixel), tries })
    }

    #[inline(always)]
    pub fn west(&self) -> Pixel {
        self.neighbours[0]
    }

    /// As [`PixelGuess::support`].
    #[inline(always)]
    pub fn support(&self, pixel: Pixel) -> u32 {
        let sources = self.sources.simd_eq(pixel).to_bitmask() as u32 & self.offered;
        sources | (self.neighbours.simd_eq(pixel).to_bitmask() as u32) << SOURCES
    }

    /// A pattern's streak, and whether its follower is the guess.
    #[inline(always)]
    fn vote(&self, pattern: usize, guess: PixelGuess) -> u32 {
        self.followers[pattern].streak << 1 | guess.support >> PATTERNS[pattern] & 1
    }

    /// The contexts of either effort. `outcomes` tells how the last pixels fared.
    #[inline(always)]
    pub fn contexts(&self, guess: PixelGuess, outcomes: u32) -> ContextVector {
        let (tries, is_later) = (guess.tries.min(3), guess.tries.min(1));
        let (sources, neighbours) = (guess.support & 0xff, guess.support >> SOURCES);
        let [_, middle, short, ..] = self.followers;
        let own = join(is_later, guess.pixel);
        let distance = |from: Pixel| (distance(from, guess.pixel) + 1).ilog2();
        let distances = distance(self.sources[SLOPE])
            | distance(self.neighbours[0]) << 4
            | distance(self.neighbours[1]) << 8;
        let far_streak = self.matches.far.hits.trailing_ones().min(3);
        [
            sources | (self.offered & 0xff) << 8 | tries << 16,
            neighbours | self.edges << 8 | is_later << 13 | (outcomes & 3) << 14,
            self.vote(0, guess) | self.vote(1, guess) << 4 | self.vote(2, guess) << 8 | tries << 12,
            self.matches.near.record() | (sources & 7) << 6 | is_later << 9 | far_streak << 10,
            distances | is_later << 12,
            join(short.hash, own),
            join(middle.hash, own),
            join(own, neighbours & 0xf),
        ]
    }

    /// Those that best effort adds.
    #[inline(always)]
    pub fn more_contexts(&self, guess: PixelGuess, outcomes: u32) -> ContextVector {
        let (tries, is_later) = (guess.tries.min(3), guess.tries.min(1));
        let [long, _, _, after_west, after_north] = self.followers;
        let [_, _, north_east, _, second_west, ..] = *self.neighbours;
        let own = join(is_later, guess.pixel);
        let patterns = guess.support & (1 << LONG | 1 << MIDDLE | 1 << SHORT);
        [
            join(long.hash, own),
            join(after_west.hash, own),
            join(after_north.hash, own),
            join(join(after_north.hash, north_east), own),
            join(join(after_west.hash, second_west), own),
            outcomes & 0xff | tries << 8 | patterns << 10,
            self.matches.far.record() | (guess.support & 7) << 6 | is_later << 9,
            self.vote(2, guess) | self.vote(3, guess) << 4 | self.vote(4, guess) << 8 | tries << 12,
        ]
    }

    /// Tells the followers and the matches what the pixel was. Returns a hash of it and of the pixel
    /// to its left, under which a near match is sought.
    #[inline(always)]
    pub fn learn(&self, pixel: Pixel, table: &mut Followers, matches: &mut Matches) -> u32 {
        for follower in self.followers {
            table.learn(follower, pixel);
        }
        matches.near.note(self.sources[NEAR] == pixel);
        matches.far.note(self.sources[FAR] == pixel);
        let [.., after_west, _] = self.followers;
        join(after_west.hash, pixel)
    }
}

/// The sum of the differences in each plane.
#[inline(always)]
fn distance(a: Pixel, b: Pixel) -> u32 {
    let (a, b) = (a.to_le_bytes(), b.to_le_bytes());
    (0..a.len()).map(|at| u32::from(a[at].abs_diff(b[at]))).sum()
}
