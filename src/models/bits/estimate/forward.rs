//! What `bernoulli` and `repeat` would spend at each probability, from a count of ones.

use fearless_simd::{i32x8, prelude::*};

use super::copies::{CopyFinder, count_differences};
use crate::format::Layout;
use crate::model::{
    Budget, CELL, CHUNK, Chunk, Claim, DEAREST_CELL, Estimator, Quote, Resolution, Role, Sheet,
    Terms,
};
use crate::models::bits::forward::{BERNOULLI_LEVELS, REPEAT_LEVELS};
use crate::models::bits::levels::ProbabilityLevel;
use crate::simd::vectorized;

/// The work of one cell: of pricing it at every level, and of looking for a copy.
const LEVELS_WORK: usize = 10;
const COPY_WORK: usize = 20;
const LANES: usize = 16;

#[derive(Default)]
pub(in crate::models::bits) struct BernoulliEstimator;

impl BernoulliEstimator {
    pub const TERMS: Terms = Terms {
        role: Role::Special,
        states: BERNOULLI_LEVELS.len(),
        entry_bits: |resolution| if resolution == Resolution::Fine { 13 } else { 16 },
        resolution: Resolution::Coarse,
        suits: |layout| layout.is_unshaped(),
    };
}

impl Estimator for BernoulliEstimator {
    fn price(&mut self, chunk: Chunk<'_>, sheet: &mut Sheet, budget: &mut Budget) {
        static COSTS: BitCosts<{ BERNOULLI_LEVELS.len() }, 48> = BitCosts::new(BERNOULLI_LEVELS);
        static ZEROS: [u8; CHUNK] = [0; CHUNK];
        budget.spend(sheet.cells() * LEVELS_WORK);
        vectorized!(simd => COSTS.price(simd, chunk.bytes, &ZEROS, sheet));
    }
}

#[derive(Default)]
pub(in crate::models::bits) struct RepeatEstimator(CopyFinder);

impl RepeatEstimator {
    pub const TERMS: Terms = Terms {
        role: Role::Occasional,
        states: REPEAT_LEVELS.len(),
        entry_bits: |_| 40,
        resolution: Resolution::Coarse,
        suits: |layout| !matches!(layout, Layout::Bilevel(_) | Layout::Rgb8(_) | Layout::Rgba8(_)),
    };
}

impl Estimator for RepeatEstimator {
    fn price(&mut self, chunk: Chunk<'_>, sheet: &mut Sheet, budget: &mut Budget) {
        static COSTS: BitCosts<{ REPEAT_LEVELS.len() }, 16> = BitCosts::new(REPEAT_LEVELS);
        budget.spend(sheet.cells() * COPY_WORK);
        let mut earlier = [0; CHUNK];
        vectorized!(simd => {
            let Some(source) = self.0.find(simd, chunk, &mut earlier) else {
                return;
            };
            if source.is_complement {
                earlier.iter_mut().for_each(|byte| *byte = !*byte);
            }
            COSTS.price(simd, chunk.bytes, &earlier, sheet);
            let claim = if source.is_complement { Claim::None } else { Claim::Copies };
            sheet.quote = Quote { parameter: source.parameter(), claim };
        })
    }
}

/// At each of `LEVELS` levels, padded to whole vectors, what a zero costs and how much more a one.
struct BitCosts<const LEVELS: usize, const PADDED: usize> {
    zero: [i32; PADDED],
    extra: [i32; PADDED],
}

impl<const LEVELS: usize, const PADDED: usize> BitCosts<LEVELS, PADDED> {
    const fn new(levels: [ProbabilityLevel; LEVELS]) -> Self {
        assert!(PADDED == LEVELS.next_multiple_of(LANES));
        let (mut zero, mut extra, mut state) = ([0; PADDED], [0; PADDED], 0);
        while state < LEVELS {
            let costs = levels[state].costs();
            (zero[state], extra[state]) = (costs[0] as i32, costs[1] as i32 - costs[0] as i32);
            state += 1;
        }
        Self { zero, extra }
    }

    /// Prices the bits in which `bytes` differ from `base` as ones.
    #[inline(always)]
    fn price<S: Simd>(&self, simd: S, bytes: &[u8], base: &[u8; CHUNK], sheet: &mut Sheet) {
        // Whole coarse cells are priced apart, so that their length is a constant.
        let resolution = sheet.resolution;
        let whole = if resolution == Resolution::Coarse { bytes.len() / CELL } else { 0 };
        let mut rows = sheet.rows();
        let cells = bytes.as_chunks::<CELL>().0[..whole].iter().zip(base.as_chunks::<CELL>().0);
        for ((bytes, base), row) in cells.zip(&mut rows) {
            self.price_cell(simd, bytes, base, Resolution::Coarse, row);
        }
        let [bytes, base] = [bytes, base].map(|all| all[whole * CELL..].chunks(resolution.cell()));
        for ((bytes, base), row) in bytes.zip(base).zip(rows) {
            self.price_cell(simd, bytes, base, resolution, row);
        }
    }

    #[inline(always)]
    fn price_cell<S: Simd>(
        &self,
        simd: S,
        bytes: &[u8],
        base: &[u8],
        resolution: Resolution,
        row: &mut [u16],
    ) {
        let (bits, ones) = (8 * bytes.len() as i32, count_differences(bytes, base) as i32);
        let (shift, mut costs) = (resolution.shift(), [0; PADDED]);
        for first in (0..PADDED).step_by(LANES) {
            let mut halves = [i32x8::splat(simd, 0); 2];
            for (half, at) in halves.iter_mut().zip([first, first + 8]) {
                let zero = i32x8::from_slice(simd, &self.zero[at..at + 8]);
                let extra = i32x8::from_slice(simd, &self.extra[at..at + 8]);
                *half = (zero * bits + (1 << (shift - 1)) + extra * ones) >> shift;
            }
            let narrow = halves[0].saturating_narrow(halves[1]).min(DEAREST_CELL as i16);
            narrow.cast_unsigned().store_slice(&mut costs[first..first + LANES]);
        }
        row[..LEVELS].copy_from_slice(&costs[..LEVELS]);
    }
}
