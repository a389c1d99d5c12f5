//! What each cell would cost under the bit models.

use fearless_simd::{i32x8, prelude::*, u16x16};

use super::matcher::{Match, Matcher, count_differences};
use super::run_prices::RunPricer;
use crate::detect::{CELL, CHUNK};
use crate::entropy::{BIT, QEstimator};
use crate::model::{Budget, Chunk};
use crate::plan::{Cell, DEAREST_CELL, LANES, Menu, Scale, lanes};
use crate::segment::BARRED;
use crate::simd::vectorized;

/// The work of pricing one cell, and of one bit under the Q-Coder's estimator.
const CELL_WORK: usize = 30;
const QCODER_BIT_WORK: usize = 6;

/// In each lane whose cost follows from a count of ones, what a zero costs and how much more a one.
const BIT_COSTS: ([i32; LANES], [i32; LANES]) = {
    let (mut zero, mut extra, mut lane) = ([0; LANES], [0; LANES], 0);
    while lane < LANES {
        if let Some(level) = lanes::level(lane) {
            let costs = level.costs();
            (zero[lane], extra[lane]) = (costs[0] as i32, costs[1] as i32 - costs[0] as i32);
        }
        lane += 1;
    }
    zero[lanes::STORED] = BIT as i32;
    (zero, extra)
};

/// The terms on which the bit models compete for a chunk.
#[derive(Clone, Copy)]
pub(crate) struct Terms<'a> {
    pub menu: &'a Menu,
    pub scale: Scale,
    /// What the whole chunk costs under the best of the other models.
    pub rival: u64,
}

#[derive(Debug, Default)]
pub(crate) struct BitPricer {
    matcher: Matcher,
    runs: RunPricer,
    /// A twin of `qcoder` that never stands still, so that costs do not depend on the path.
    qcoder: QEstimator,
}

impl BitPricer {
    /// Sets the bit models' lanes of `cells`, bars all others, and returns the match that the
    /// lanes of `repeat` stand for.
    pub fn price(
        &mut self,
        chunk: Chunk<'_>,
        terms: Terms<'_>,
        cells: &mut [Cell],
        budget: &mut Budget,
    ) -> Option<Match> {
        budget.spend(cells.len() * CELL_WORK);
        if terms.menu.offers(lanes::QCODER) {
            budget.spend(8 * chunk.bytes.len() * QCODER_BIT_WORK);
        }
        vectorized!(simd => self.price_with(simd, chunk, terms, cells, budget))
    }

    #[inline(always)]
    fn price_with<S: Simd>(
        &mut self,
        simd: S,
        chunk: Chunk<'_>,
        terms: Terms<'_>,
        cells: &mut [Cell],
        budget: &mut Budget,
    ) -> Option<Match> {
        let (Terms { menu, scale, rival }, mut earlier) = (terms, [0; CHUNK]);
        let ones = count_differences(chunk.bytes, &earlier);
        let found = if menu.offers(lanes::REPEAT.start) {
            self.matcher.find(simd, chunk, ones, &mut earlier)
        } else {
            None
        };
        let mut barred = menu.barred;
        barred[lanes::TEXT..].fill(BARRED);
        if found.is_none() {
            barred[lanes::REPEAT].fill(BARRED);
        }

        // Whole coarse cells are priced apart, so that their length is a constant.
        let whole = if scale == Scale::Coarse { chunk.bytes.len() / CELL } else { 0 };
        let pairs = chunk.bytes.as_chunks::<CELL>().0.iter().zip(earlier.as_chunks::<CELL>().0);
        for (cell, (bytes, earlier)) in cells[..whole].iter_mut().zip(pairs) {
            price_forward(simd, bytes, earlier, found, Scale::Coarse, &barred, cell);
        }
        let pairs = chunk.bytes.chunks(scale.cell()).zip(earlier.chunks(scale.cell()));
        for (cell, (bytes, earlier)) in cells.iter_mut().zip(pairs).skip(whole) {
            price_forward(simd, bytes, earlier, found, scale, &barred, cell);
        }

        if menu.offers(lanes::RUNS) {
            self.runs.price(chunk.bytes, (ones, rival), scale, cells, budget);
        }
        if menu.offers(lanes::QCODER) {
            for (cell, bytes) in cells.iter_mut().zip(chunk.bytes.chunks(scale.cell())) {
                cell[lanes::QCODER] = scale.cost(self.price_qcoder(bytes));
            }
        }
        found
    }

    fn price_qcoder(&mut self, bytes: &[u8]) -> u32 {
        let bits = bytes
            .iter()
            .flat_map(|byte| (0..u8::BITS).rev().map(move |place| byte >> place & 1 == 1));
        bits.map(|bit| {
            let cost = self.qcoder.chance().cost(bit);
            self.qcoder.learn(bit);
            cost
        })
        .sum()
    }
}

/// Prices a cell in the lanes that need only a count of ones.
#[inline(always)]
fn price_forward<S: Simd>(
    simd: S,
    bytes: &[u8],
    earlier: &[u8],
    found: Option<Match>,
    scale: Scale,
    barred: &Cell,
    cell: &mut Cell,
) {
    let (bits, ones) = (8 * bytes.len() as u32, count_differences(bytes, &[0; CELL]));
    let misses = match found {
        Some(Match { is_complement: true, .. }) => bits - count_differences(bytes, earlier),
        Some(_) => count_differences(bytes, earlier),
        None => 0,
    };
    const { assert!(lanes::REPEAT.start.is_multiple_of(16)) };
    for first in (0..LANES).step_by(16) {
        let ones = if first < lanes::REPEAT.start { ones } else { misses };
        let mut halves = [i32x8::splat(simd, 0); 2];
        for (half, at) in halves.iter_mut().zip([first, first + 8]) {
            let zero = i32x8::from_slice(simd, &BIT_COSTS.0[at..at + 8]);
            let extra = i32x8::from_slice(simd, &BIT_COSTS.1[at..at + 8]);
            *half = (zero * bits as i32 + (1 << (scale.shift() - 1)) + extra * ones as i32)
                >> scale.shift();
        }
        let costs = halves[0].saturating_narrow(halves[1]).min(DEAREST_CELL as i16).cast_unsigned();
        (costs | u16x16::from_slice(simd, &barred[first..first + 16]))
            .store_slice(&mut cell[first..first + 16]);
    }
}
