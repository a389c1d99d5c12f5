//! `classes`: bytes under the class that a profile gives the two bytes before them.
//!
//! The map of contexts to classes is fixed and shared. Each class has counts of its own, which
//! start from the profile's and then adapt.

mod counts;
mod trained;

use alloc::{sync::Arc, vec::Vec};

use fearless_simd::Simd;

use self::counts::ByteCounts;
use crate::entropy::Side;
use crate::format::{Effort, Model};
use crate::model::{Definition, Geometry, Halt, Priors, Setup, Span, SymbolModel};
pub(crate) use counts::Occurrences;
pub(crate) use trained::{ClassMap, Context, MAX_CLASSES, Trained};

pub(super) const DEFINITIONS: &[Definition] =
    &[Definition::of::<Classes>(17, Model::Classes, Effort::Normal, Geometry::None)];

/// The work of one byte.
const BYTE_WORK: usize = 40;
/// The footprint of all but the counts.
const FIXED_FOOTPRINT: usize = 64;

struct Classes {
    priors: Arc<Priors>,
    counts: Vec<ByteCounts>,
}

impl SymbolModel for Classes {
    const HEEDS_DELIMITERS: bool = true;

    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        Some(FIXED_FOOTPRINT + setup.priors?.classes.counts().len() * ByteCounts::FOOTPRINT)
    }

    fn new(setup: &Setup<'_>) -> Self {
        let priors = setup.priors.expect("without a profile the model has no footprint");
        Self { priors: Arc::clone(priors), counts: priors.classes.counts().to_vec() }
    }

    /// A step is a byte.
    #[inline(always)]
    fn code<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        let (ahead, trained) = (span.ahead(), &self.priors.classes);
        let mut context = Context::after([span.history.back(2), span.history.back(1)]);
        for at in 0..span.left().min(span.budget.affords(BYTE_WORK)) {
            let counts = &mut self.counts[trained.class(context)];
            let byte = counts.read(simd, side, ahead.get(at).copied().unwrap_or(0));
            side.commit()?;
            counts.learn(simd, byte);
            context = context.then(byte);
            span.history.push(byte);
            span.budget.spend(BYTE_WORK);
            if span.delimiter == Some(byte) {
                break;
            }
        }
        Ok(())
    }
}
