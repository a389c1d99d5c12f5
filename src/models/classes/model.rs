//! Coding a byte under the counts of its class.

use alloc::{sync::Arc, vec::Vec};

use super::counts::ByteCounts;
use super::trained::{Context, Trained};
use crate::entropy::Side;
use crate::model::{Coder, Halt, Priors, Setup, Span, SymbolModel};

/// The work of one byte.
const BYTE_WORK: usize = 40;
/// The footprint of all but the counts.
const FIXED_FOOTPRINT: usize = 64;

pub(super) struct Classes {
    priors: Arc<Priors>,
    counts: Vec<ByteCounts>,
}

impl SymbolModel for Classes {
    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        Some(FIXED_FOOTPRINT + Trained::of(setup.priors?).counts().len() * ByteCounts::FOOTPRINT)
    }

    fn new(setup: &Setup<'_>) -> Self {
        let priors = setup.priors.expect("without a profile the model has no footprint");
        Self { priors: Arc::clone(priors), counts: Trained::of(priors).counts().to_vec() }
    }

    /// A step is a byte.
    #[inline(always)]
    fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
        let (simd, side) = C::split(side);
        let (ahead, trained) = (span.ahead(), Trained::of(&self.priors));
        let mut context = Context::after([span.history.back(2), span.history.back(1)]);
        for at in 0..span.left().min(span.budget.affords(BYTE_WORK)) {
            let counts = &mut self.counts[trained.class(context)];
            let byte = counts.read(simd, side, ahead.get(at).copied().unwrap_or(0));
            side.commit()?;
            counts.learn(simd, byte);
            context = context.then(byte);
            span.history.push(byte);
            span.budget.spend(BYTE_WORK);
            if span.delimiter() == Some(byte) {
                break;
            }
        }
        Ok(())
    }
}
