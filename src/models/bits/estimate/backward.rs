//! What `stored` and `qcoder` would spend.

use crate::entropy::{BIT, QEstimator};
use crate::model::{Budget, Chunk, Estimator, Resolution, Role, Sheet, Terms};

/// The work of one byte under the Q-Coder's estimator.
const QCODER_BYTE_WORK: usize = 48;

#[derive(Default)]
pub(in crate::models::bits) struct StoredEstimator;

impl StoredEstimator {
    pub const TERMS: Terms = Terms {
        role: Role::Fallback,
        states: 1,
        // Less than for even odds under `bernoulli`, which cost the same and are slower.
        entry_bits: |_| 12,
        resolution: Resolution::Coarse,
        suits: |_| true,
    };
}

impl Estimator for StoredEstimator {
    fn price(&mut self, _: Chunk<'_>, sheet: &mut Sheet, _: &mut Budget) {
        sheet.set_rate(u8::BITS * BIT);
    }
}

/// A copy of the model's state that never stands still, so that costs do not depend on the path.
#[derive(Default)]
pub(in crate::models::bits) struct QCoderEstimator(QEstimator);

impl QCoderEstimator {
    pub const TERMS: Terms = Terms {
        role: Role::Special,
        states: 1,
        entry_bits: |resolution| if resolution == Resolution::Fine { 13 } else { 16 },
        // The published coder needs cells of one byte to beat its backward half.
        resolution: Resolution::Fine,
        suits: |_| false,
    };
}

impl Estimator for QCoderEstimator {
    fn price(&mut self, chunk: Chunk<'_>, sheet: &mut Sheet, budget: &mut Budget) {
        budget.spend(chunk.bytes.len() * QCODER_BYTE_WORK);
        sheet.fill(chunk, |bytes| {
            let mut cost = 0;
            for byte in bytes {
                for bit in (0..u8::BITS).rev().map(|place| byte >> place & 1 == 1) {
                    cost += self.0.chance().cost(bit);
                    self.0.learn(bit);
                }
            }
            cost
        });
    }
}
