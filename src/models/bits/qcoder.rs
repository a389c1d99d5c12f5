//! `qcoder`: bits under the Q-Coder's estimator, which stands still in other models' segments.

use crate::entropy::QEstimator;
use crate::model::{Coder, Halt, Setup, Span, SymbolModel};

/// The work of one byte.
const BYTE_WORK: usize = 80;

pub(crate) struct QCoder(QEstimator);

impl SymbolModel for QCoder {
    fn footprint(_: &Setup<'_>) -> Option<usize> {
        Some(0)
    }

    fn new(_: &Setup<'_>) -> Self {
        Self(QEstimator::new())
    }

    /// A step is a byte, read with a copy of the estimator that is kept once the step commits.
    #[inline(always)]
    fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
        let ahead = span.ahead();
        for at in 0..span.left().min(span.budget.affords(BYTE_WORK)) {
            let (given, mut estimator, mut byte) = (ahead.get(at).copied().unwrap_or(0), self.0, 0);
            for place in (0..u8::BITS).rev() {
                let bit = side.bit(estimator.chance(), given >> place & 1 == 1);
                estimator.learn(bit);
                byte = byte << 1 | u8::from(bit);
            }
            side.commit()?;
            self.0 = estimator;
            span.history.push(byte);
            span.budget.spend(BYTE_WORK);
        }
        Ok(())
    }
}
