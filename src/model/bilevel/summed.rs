//! `bilevel`: flags where the image is blank, and summed template weights where it is not.

use fearless_simd::Simd;

use super::blank::{self, Flags, GROUP, Outlook};
use super::rows::Rows;
use super::templates::Strength;
use super::weights::{WEIGHT_BYTES, Weights};
use crate::Layout;
use crate::coder::Side;
use crate::model::{Entry, Grain, Halt, History, Rules, Setup, Span};

/// The footprint apart from the rows and the weights; the flags take most of it.
const FIXED_FOOTPRINT: usize = 4 << 10;
/// The smallest table holds every state of the twelve pixels that a template can see to its left.
const LEAST_TABLE_BITS: u32 = 12;

/// The work of a flag, of a byte's pixels, and what each template adds to that.
const FLAG_WORK: usize = 16;
const PIXELS_WORK: usize = 120;
const TEMPLATE_WORK: usize = 20;

/// `bilevel` at the strength `E`, which has `N` templates.
pub(super) struct Summed<E, const N: usize> {
    rows: Rows,
    flags: Flags,
    weights: Weights<E, N>,
    /// What is known of the next byte. A promise is always kept within its span.
    outlook: Outlook,
}

impl<E: Strength<N>, const N: usize> Summed<E, N> {
    fn footprint_without_table(setup: &Setup<'_>) -> usize {
        FIXED_FOOTPRINT + Rows::footprint(setup.layout.period())
    }

    /// The table is the largest that the class has room for, within the bounds.
    fn table_bits(setup: &Setup<'_>) -> u32 {
        let room = setup.memory.for_models().saturating_sub(Self::footprint_without_table(setup));
        (room / WEIGHT_BYTES).clamp(1 << LEAST_TABLE_BITS, 1 << E::MOST_TABLE_BITS).ilog2()
    }

    /// Codes one step, which pushes at least a byte or promises a change in the next.
    #[inline(always)]
    fn step<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        let (around, ahead) = (self.rows.surround(), span.ahead());
        let given = if C::DECODES { 0 } else { ahead[0] };
        let background = around.background() as u8;
        if self.outlook == Outlook::Changes || !blank::is_blank(around) {
            let byte = self.weights.code_byte(simd, side, around, self.outlook, given)?;
            self.outlook = Outlook::Open;
            self.rows.push(byte);
            span.history.push(byte);
            span.budget.spend(PIXELS_WORK + N * TEMPLATE_WORK);
            return Ok(());
        }
        if let Some(len) =
            self.flags.quiet_group(&self.rows, around).filter(|&len| len <= span.left())
        {
            let run = self.flags.code_group(side, around, len, ahead)?;
            self.outlook = run.then;
            self.rows.pass_background(run.len);
            match run.len {
                // A copy of a known length is one store, and any other a call.
                GROUP => span.history.extend(&[background; GROUP]),
                len => (0..len).for_each(|_| span.history.push(background)),
            }
        } else {
            self.outlook = self.flags.code_byte(side, around, given)?;
            if self.outlook == Outlook::Open {
                self.rows.push(background);
                span.history.push(background);
            }
        }
        span.budget.spend(FLAG_WORK);
        Ok(())
    }
}

impl<E: Strength<N>, const N: usize> Rules for Summed<E, N> {
    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        matches!(setup.layout, Layout::Bilevel(_)).then(|| {
            Self::footprint_without_table(setup) + (WEIGHT_BYTES << Self::table_bits(setup))
        })
    }

    fn new(setup: &Setup<'_>) -> Self {
        Self {
            rows: Rows::new(setup.layout.period()),
            flags: Flags::NEW,
            weights: Weights::new(Self::table_bits(setup)),
            outlook: Outlook::Open,
        }
    }

    /// Whole rows, so that the rows above stay aligned when a span goes to another model.
    fn grain(layout: Layout) -> Grain {
        Grain::Prefers(layout.period())
    }

    fn begin(&mut self, entry: Entry, _: &History) {
        if let Entry::Enters { phase } = entry {
            self.rows.restart_at(phase);
        }
    }

    #[inline(always)]
    fn code<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        if !self.weights.is_filled() {
            self.weights.fill(span.budget);
            return Ok(());
        }
        loop {
            self.step(simd, side, span)?;
            if span.left() == 0 || span.budget.is_spent() {
                return Ok(());
            }
        }
    }
}
