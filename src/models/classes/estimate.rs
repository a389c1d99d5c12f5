//! What `classes` would spend. Training has already compared it with `text`, so content that is
//! like the samples goes to the winner.

use alloc::sync::Arc;

use super::trained::{Context, Favorite, Trained};
use crate::entropy::BIT;
use crate::format::Layout;
use crate::model::{
    Budget, Chunk, Claim, Estimator, LiveEstimator, Priors, Quote, Resolution, Role, Setup, Sheet,
    Terms,
};

/// Content that costs less than this a byte is like what the classes were trained on.
const FAMILIAR_RATE: u32 = 7 * BIT;
/// The cost of a byte where `text` won the training: more than storing it.
const LOSING_RATE: u32 = 9 * BIT;
/// The part of its cost by which the model is favoured. That cost is exact, while the estimate for
/// a guessed layout of samples can be a tenth too low.
const MARGIN_ONE_IN: u64 = 8;
const BYTE_WORK: usize = 4;

pub(super) struct ClassesEstimator(Arc<Priors>);

impl ClassesEstimator {
    pub const TERMS: Terms = Terms {
        role: Role::General,
        states: 1,
        entry_bits: |_| 200,
        resolution: Resolution::Coarse,
        suits: |layout| matches!(layout, Layout::Auto | Layout::Bytes),
    };

    pub fn build(setup: &Setup<'_>) -> LiveEstimator {
        LiveEstimator::plain(Self(
            setup.priors.expect("without a profile the model has no footprint").clone(),
        ))
    }
}

impl Estimator for ClassesEstimator {
    fn price(&mut self, chunk: Chunk<'_>, sheet: &mut Sheet, budget: &mut Budget) {
        budget.spend(chunk.bytes.len() * BYTE_WORK);
        let (trained, len) = (Trained::of(&self.0), chunk.bytes.len() as u64);
        let rate = match trained.favorite {
            Favorite::Text => LOSING_RATE,
            Favorite::Classes => {
                // The margin shrinks to nothing as the cost nears that of storing the bytes.
                let cost = trained.cost(Context::after(chunk.before()), chunk.bytes);
                let saving = (len * u64::from(u8::BITS * BIT)).saturating_sub(cost);
                ((cost - cost.min(saving) / MARGIN_ONE_IN) / len) as u32
            }
        };
        sheet.set_rate(rate);
        let claim = if rate < FAMILIAR_RATE { Claim::BeatsGeneral } else { Claim::None };
        sheet.quote = Quote { parameter: 0, claim };
    }
}
