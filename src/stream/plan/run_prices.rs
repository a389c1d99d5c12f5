//! What each cell would cost under `runs`.

use fearless_simd::Simd;

use super::lanes::{Cell, RUNS, Scale};
use crate::coder::{BIT, Chance, log2};
use crate::model::Budget;
use crate::model::bits::{Lengths, classify, word_at};

/// What a run is taken to cost while the twin rests: so much that only constant cells are cheap.
const RESTING_RUN_BITS: u32 = 16;
/// The most chunks that the twin rests after a loss.
const LONGEST_REST: u32 = 31;
/// Longer runs all cost the same.
const MOST_RUN: usize = 1 << 20;
/// The work of pricing one run.
const RUN_WORK: usize = 12;

/// A twin of `runs` that only reports costs. Pricing a run takes as long as coding it, so the twin
/// rests, for twice as long each time, while one probability would do as well.
#[derive(Debug)]
pub(super) struct RunPricer {
    lengths: [Lengths; 2],
    /// The last bit, and how long it has lasted.
    colour: usize,
    run: usize,
    /// The chunks to rest now, and after the next loss.
    rest: u32,
    next_rest: u32,
}

impl Default for RunPricer {
    fn default() -> Self {
        Self { lengths: [Lengths::new(), Lengths::new()], colour: 0, run: 1, rest: 0, next_rest: 0 }
    }
}

impl RunPricer {
    /// Sets the lane of `runs` for `bytes`, which have `ones` ones.
    #[inline(always)]
    pub fn price<S: Simd>(
        &mut self,
        simd: S,
        bytes: &[u8],
        ones: u32,
        scale: Scale,
        cells: &mut [Cell],
        budget: &mut Budget,
    ) {
        let (mut before, mut edges) = (self.colour, 0);
        for (cell, bytes) in cells.iter_mut().zip(bytes.chunks(scale.cell())) {
            let mut count = 0;
            for at in (0..bytes.len()).step_by(8) {
                count += edges_at(bytes, at, &mut before).count_ones();
            }
            (cell[RUNS], edges) = (scale.cost(count * RESTING_RUN_BITS * BIT), edges + count);
        }

        // Independent bits would have this many edges; clearly fewer wake the twin.
        let (bits, ones) = (8 * bytes.len() as u64, u64::from(ones));
        let expected = (2 * ones * (bits - ones) / bits) as u32;
        let is_clustered = edges + 2 * expected.isqrt() + expected / 8 < expected;
        if edges == 0 {
            self.run = (self.run + bits as usize).min(MOST_RUN);
        } else if self.rest > 0 && !is_clustered {
            (self.rest, self.colour, self.run) = (self.rest - 1, before, 1);
        } else {
            budget.spend(edges as usize * RUN_WORK);
            let forward = |count: u64| count * u64::from(log2(bits) - log2(count.max(1)));
            let cost = self.walk(simd, bytes, scale, cells);
            let has_lost = cost > forward(ones) + forward(bits - ones) + u64::from(32 * BIT);
            (self.rest, self.next_rest) = if has_lost {
                (self.next_rest, (2 * self.next_rest + 1).min(LONGEST_REST))
            } else {
                (0, 0)
            };
        }
    }

    /// Charges each run to the cell in which it ends, and returns the sum.
    #[inline(always)]
    fn walk<S: Simd>(&mut self, simd: S, bytes: &[u8], scale: Scale, cells: &mut [Cell]) -> u64 {
        // Positions count bits from the start of the open run.
        let (mut before, mut start, mut total) = (self.colour, 0, 0);
        for (index, (cell, bytes)) in cells.iter_mut().zip(bytes.chunks(scale.cell())).enumerate() {
            if cell[RUNS] == 0 {
                continue;
            }
            let mut cost = 0;
            for at in (0..bytes.len()).step_by(8) {
                let mut edges = edges_at(bytes, at, &mut before);
                while edges != 0 {
                    let edge =
                        self.run + 8 * (index * scale.cell() + at) + edges.leading_zeros() as usize;
                    edges ^= 1 << edges.ilog2();
                    let (lengths, (class, raw_bits)) =
                        (&mut self.lengths[self.colour % 2], classify(edge - start));
                    cost += Chance::within(lengths.parts(class)).cost(true) + raw_bits * BIT;
                    lengths.learn(simd, class);
                    (self.colour, start) = (self.colour ^ 1, edge);
                }
            }
            (cell[RUNS], total) = (scale.cost(cost), total + u64::from(cost));
        }
        self.run = self.run + 8 * bytes.len() - start;
        total
    }
}

/// The bits that differ from the one before them, among up to eight bytes from `at` on.
#[inline(always)]
fn edges_at(bytes: &[u8], at: usize, before: &mut usize) -> u64 {
    let (word, padding) = (word_at(bytes, at), 64 - 8 * (bytes.len() - at).min(8));
    let edges = (word ^ (word >> 1 | (*before as u64) << 63)) & u64::MAX << padding;
    *before = (word >> padding & 1) as usize;
    edges
}
