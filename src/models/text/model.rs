//! The model as the stream sees it.

use alloc::boxed::Box;

use fearless_simd::Simd;

use super::primed::Primed;
use super::recipe::Recipe;
use super::sizes::{self, TICK};
use super::state::Text;
use super::step::Stop;
use crate::entropy::Side;
use crate::model::{Entry, Halt, History, Prepared, Setup, Span, SymbolModel};

impl<R: Recipe> SymbolModel for Text<R> {
    const HEEDS_DELIMITERS: bool = true;

    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        sizes::rooms::<R>(setup.memory).map(|_| sizes::footprint(setup.memory))
    }

    fn new(setup: &Setup<'_>) -> Self {
        match setup.priors.and_then(|priors| priors.get::<Primed<R>>()) {
            Some(primed) => primed.start(setup.memory),
            None => Self::fresh(setup.memory),
        }
    }

    fn prepare(primer: &[u8]) -> Option<Prepared> {
        Some(Box::new(Primed::<R>::new(primer)))
    }

    fn begin(&mut self, entry: Entry, history: &History) {
        if entry != Entry::Continues {
            self.cursor.rejoin(history);
        }
    }

    #[inline(always)]
    fn code<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        loop {
            let (start, mixed, due) = (span.history.end(), self.mixed, TICK - self.seen % TICK);
            let stop = self.run(simd, side, span, span.left().min(due as usize));
            let (coded, mixed) = (span.history.end() - start, self.mixed - mixed);
            self.seen += coded;
            span.budget.spend(coded as usize * R::WORK.0 + mixed as usize * R::WORK.1);
            if coded == due {
                span.budget.spend(self.tick());
            }
            if stop? == Stop::Delimiter || span.left() == 0 || span.budget.is_spent() {
                return Ok(());
            }
        }
    }
}
