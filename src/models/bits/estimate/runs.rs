//! What each cell would cost under `runs`.

use crate::entropy::{BIT, log2};
use crate::format::Layout;
use crate::model::{Budget, CHUNK, Chunk, Estimator, Resolution, Role, Sheet, Terms};
use crate::models::bits::mapping::word_at;
use crate::models::bits::runs::{CLASSES, SINGLE, classify, raw_bits};
use crate::simd::vectorized;

/// What a run is taken to cost while the estimator rests: so much that only constant cells are cheap.
const RESTING_RUN_BITS: u32 = 16;
/// Few runs cost less than this, and next to none less than one bit.
const USUAL_RUN_BITS: u32 = 3;
/// The estimator's counts are halved until they are no more than this, about the model's own memory.
const MOST_RUNS: u32 = 1024;
/// Longer runs all cost the same.
const LONGEST_RUN: usize = 1 << 20;
/// The work of pricing one run.
const RUN_WORK: usize = 5;

/// It keeps counts as the model does, but learns once a chunk. It rests, for twice as long
/// each time, while one probability or another model would do as well.
#[derive(Debug, Default)]
pub(in crate::models::bits) struct RunsEstimator {
    /// The runs of each colour in each class.
    counts: [[u32; CLASSES]; 2],
    /// The last bit, and how many of the same came just before it.
    colour: u64,
    run: usize,
    /// The chunks to rest now, and after the next loss.
    rest: u32,
    next_rest: u32,
}

/// A word of content, and its bits that differ from the one before them.
#[derive(Clone, Copy, Default)]
struct Word {
    bits: u64,
    edges: u64,
}

impl Estimator for RunsEstimator {
    fn price(&mut self, chunk: Chunk<'_>, sheet: &mut Sheet, budget: &mut Budget) {
        vectorized!(_simd => self.price_runs(chunk.bytes, sheet.hints.tuning.longest_rest, sheet, budget));
    }
}

impl RunsEstimator {
    pub const TERMS: Terms = Terms {
        role: Role::Special,
        states: 1,
        entry_bits: |_| 20,
        resolution: Resolution::Coarse,
        suits: |layout| layout.is_unshaped() || matches!(layout, Layout::Samples(..)),
    };

    #[inline(always)]
    fn price_runs(
        &mut self,
        bytes: &[u8],
        longest_rest: u32,
        sheet: &mut Sheet,
        budget: &mut Budget,
    ) {
        let (resolution, rival) = (sheet.resolution, sheet.rival);
        // A word holds one cell, or a part of one.
        let size = resolution.cell().min(8);
        let (mut words, per_cell) = ([Word::default(); CHUNK / 8], resolution.cell() / size);
        let (mut ones, mut edges) = (0, 0);
        for (word, at) in words.iter_mut().zip((0..bytes.len()).step_by(size)) {
            let (bits, padding) = (word_at(bytes, at), 64 - 8 * size.min(bytes.len() - at));
            *word = Word {
                bits,
                edges: (bits ^ (bits >> 1 | self.colour << 63)) & u64::MAX << padding,
            };
            (self.colour, edges) = (bits >> padding & 1, edges + word.edges.count_ones());
            ones += (bits >> padding).count_ones();
        }
        let cells = sheet.rows().zip(words.chunks_exact(per_cell));

        // Independent bits would have this many edges; clearly fewer wake the estimator.
        let (bits, ones) = (8 * bytes.len() as u64, u64::from(ones));
        let expected = (2 * ones * (bits - ones) / bits) as u32;
        let is_clustered = edges + 2 * expected.isqrt() + expected / 8 < expected;
        let rival_a_run = rival / u64::from(edges.max(1));
        let wakes = is_clustered && rival_a_run > u64::from(USUAL_RUN_BITS * BIT);
        if edges == 0 || rival_a_run < BIT.into() || self.rest > 0 && !wakes {
            for (cell, words) in cells {
                let edges: u32 = words.iter().map(|word| word.edges.count_ones()).sum();
                cell[0] = resolution.cost(edges * RESTING_RUN_BITS * BIT);
            }
            self.run = if edges == 0 { (self.run + bits as usize).min(LONGEST_RUN) } else { 0 };
            self.rest = self.rest.saturating_sub(1);
            return;
        }

        budget.spend(edges as usize * RUN_WORK);
        let (costs, mut total) = (self.counts.each_mut().map(costs), 0);
        // Positions count bits from the start of the open run.
        let (mut start, mut position) = (0, self.run + 1);
        for (cell, words) in cells {
            let mut cost = 0;
            for &word in words {
                cost += self.price_word(word, position, &mut start, &costs);
                position += 8 * size;
            }
            (cell[0], total) = (resolution.cost(cost), total + u64::from(cost));
        }
        self.run = self.run + bits as usize - start;

        let forward = |count: u64| count * u64::from(log2(bits) - log2(count.max(1)));
        let best = rival.min(forward(ones) + forward(bits - ones));
        let has_lost = total > best + u64::from(32 * BIT);
        (self.rest, self.next_rest) = if has_lost {
            (self.next_rest, (2 * self.next_rest + 1).min(longest_rest))
        } else {
            (0, 0)
        };
    }

    /// Counts and prices the runs that end in a word at `position`, and moves `start` to the last.
    #[inline(always)]
    fn price_word(
        &mut self,
        Word { bits, edges }: Word,
        position: usize,
        start: &mut usize,
        costs: &[[u32; CLASSES]; 2],
    ) -> u32 {
        if edges == 0 {
            return 0;
        }
        // An edge ends a run of the other colour. Those that end a single bit are counted at once.
        let (singles, mut cost) = (edges & edges >> 1, 0);
        for (colour, ends) in [singles & bits, singles & !bits].into_iter().enumerate() {
            self.counts[colour][SINGLE] += ends.count_ones();
            cost += ends.count_ones() * costs[colour][SINGLE];
        }
        // The others are found last first: each run starts at the next edge up.
        let mut others = edges ^ singles;
        while others != 0 {
            let place = others.trailing_zeros();
            others &= others - 1;
            let earlier = edges >> place >> 1;
            let from_start = position + 63 - place as usize - *start;
            let len = core::hint::select_unpredictable(
                earlier == 0,
                from_start,
                earlier.trailing_zeros() as usize + 1,
            );
            let (colour, class) = ((!bits >> place & 1) as usize, classify(len));
            self.counts[colour][class] += 1;
            cost += costs[colour][class];
        }
        *start = position + 63 - edges.trailing_zeros() as usize;
        cost
    }
}

/// Lets old counts fade, and returns what a run of each class costs under them.
#[inline(always)]
fn costs(counts: &mut [u32; CLASSES]) -> [u32; CLASSES] {
    let excess = (counts.iter().sum::<u32>() / MOST_RUNS + 1).next_power_of_two().ilog2();
    counts.iter_mut().for_each(|count| *count >>= excess);
    let weight = |count: u32| 4 * u64::from(count) + 1;
    let total = log2(counts.iter().copied().map(weight).sum());
    core::array::from_fn(|class| total - log2(weight(counts[class])) + raw_bits(class) * BIT)
}
