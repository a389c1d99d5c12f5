//! `stored`: eight bits a byte.

use fearless_simd::Simd;

use crate::coder::Side;
use crate::model::{Halt, Rules, Setup, Span};

/// The bytes of one step: as many as the coder takes at once.
const WORD: usize = 4;
/// The work of one step.
const STEP_WORK: usize = 12;

pub(crate) struct Stored;

impl Rules for Stored {
    fn footprint(_: &Setup<'_>) -> Option<usize> {
        Some(0)
    }

    fn new(_: &Setup<'_>) -> Self {
        Self
    }

    #[inline(always)]
    fn code<S: Simd, C: Side>(
        &mut self,
        _: S,
        side: &mut C,
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        let (mut ahead, words) = (span.ahead(), span.left() / WORD);
        for _ in 0..words.min(span.budget.affords(STEP_WORK)) {
            let word;
            (word, ahead) = ahead.split_first_chunk().unwrap_or((&[0; WORD], &[]));
            let word = side.bits(u32::BITS, u32::from_be_bytes(*word));
            side.commit()?;
            span.history.extend(&word.to_be_bytes());
            span.budget.spend(STEP_WORK);
        }
        while (1..WORD).contains(&span.left()) {
            let byte = side.bits(u8::BITS, span.ahead().first().map_or(0, |&byte| byte.into()));
            side.commit()?;
            span.history.push(byte as u8);
        }
        Ok(())
    }
}
