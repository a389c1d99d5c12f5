//! Costs under `text` and under `samples`, and what corrects them.

use crate::model::CellCosts;

/// One figure for each of the two expensive models.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pair<T> {
    pub text: T,
    pub samples: T,
}

impl Pair<u64> {
    /// Adds a block's costs to sums that remember about four blocks.
    pub fn fade_in(&mut self, costs: Self) {
        self.text = self.text - self.text / 4 + costs.text;
        self.samples = self.samples - self.samples / 4 + costs.samples;
    }
}

/// What to multiply an estimate by, in 256ths.
#[derive(Clone, Copy, Debug)]
pub(super) struct Factor(u64);

impl Factor {
    pub const ONE: Self = Self(256);

    /// `above / below`, but at most four.
    pub fn ratio(above: u64, below: u64) -> Self {
        Self((Self::ONE.0 * above / below.max(1)).clamp(1, 4 * Self::ONE.0))
    }

    pub fn times(self, cost: u64) -> u64 {
        cost * self.0 / Self::ONE.0
    }

    pub fn times_each(self, costs: &CellCosts) -> CellCosts {
        costs.map(|cost| self.times(cost.into()).min(u32::MAX.into()) as u32)
    }
}

impl Pair<Factor> {
    pub fn times(self, costs: Pair<u64>) -> Pair<u64> {
        Pair { text: self.text.times(costs.text), samples: self.samples.times(costs.samples) }
    }
}
