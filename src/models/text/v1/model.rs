//! The model under the contract.

use super::recipe::Recipe;
use super::sizes;
use super::state::Text;
use super::step::RunEnd;
use crate::model::{Coder, Entry, Halt, History, Setup, Span, SymbolModel};
use crate::models::text::primed;
use crate::models::text::sizes::TICK;

impl<R: Recipe> SymbolModel for Text<R> {
    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        sizes::rooms::<R>(setup.memory).map(|_| sizes::footprint(setup.memory))
    }

    fn new(setup: &Setup<'_>) -> Self {
        primed::start(setup)
    }

    fn begin(&mut self, entry: Entry, history: &History) {
        if entry != Entry::Continues {
            self.cursor.rejoin(history);
        }
    }

    #[inline(always)]
    fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
        let (simd, side) = C::split(side);
        loop {
            let (start, mixed, due) = (span.history.end(), self.mixed, TICK - self.seen % TICK);
            let stop = self.run(simd, side, span, span.left().min(due as usize));
            let (coded, mixed) = (span.history.end() - start, self.mixed - mixed);
            self.seen += coded;
            span.budget.spend(coded as usize * R::WORK.0 + mixed as usize * R::WORK.1);
            if coded == due {
                span.budget.spend(self.tick());
            }
            if stop? == RunEnd::Delimiter || span.left() == 0 || span.budget.is_spent() {
                return Ok(());
            }
        }
    }
}
