//! Coding a mapped span piece by piece: byte after byte, or from each one to the next.

use fearless_simd::Simd;

use super::{levels::Distribution, mapping::Mapping};
use crate::entropy::{Side, Starved};
use crate::model::{Halt, Span};

/// The bytes that are mapped at once.
const PIECE: usize = 1024;
/// The work of mapping a piece, and of one step.
const PIECE_WORK: usize = 300;
const STEP_WORK: usize = 20;

const TOO_LONG: Halt = Halt::Invalid("a gap passes the end of its span");

/// What one step says about the bits ahead.
#[derive(Clone, Copy, Debug)]
pub(super) enum Gap {
    /// So many zeros, and then a one.
    OneAfter(usize),
    /// At least so many zeros.
    Zeros(usize),
}

/// A model of the gaps between ones.
pub(super) trait Gaps {
    /// Codes and commits one step. The span has `left` > 0 bits left. When encoding, the first
    /// `zeros` of them are zero, and a one follows unless that is all of them.
    fn step<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        zeros: usize,
        left: usize,
    ) -> Result<Gap, Starved>;
}

/// Codes the next piece of the span, a byte at a step.
#[inline(always)]
pub(super) fn bytes<C: Side>(
    side: &mut C,
    span: &mut Span<'_>,
    mapping: Mapping,
    under: &Distribution,
) -> Result<(), Halt> {
    let mut mapped = [0; PIECE];
    let mapped = &mut mapped[..span.left().min(PIECE)];
    span.budget.spend(PIECE_WORK + mapped.len() * STEP_WORK);
    if !C::DECODES {
        let content = &span.ahead()[..mapped.len()];
        mapping.apply(span.history, content, mapped);
        span.history.extend(content);
    }
    let mut done = 0;
    while done < mapped.len() {
        mapped[done] = under.byte(side, mapped[done]);
        if side.commit().is_err() {
            break;
        }
        done += 1;
    }
    if C::DECODES {
        mapping.restore(span.history, &mut mapped[..done]);
    }
    if done < mapped.len() { Err(Halt::Starved) } else { Ok(()) }
}

/// How far the gaps that were coded are from the bytes that were pushed.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct GapCursor {
    /// When encoding, the zeros that were pushed but not yet coded.
    zeros: usize,
    /// When decoding, the bits that are known but not yet pushed.
    known: usize,
    /// Those of them that lie in the first byte.
    first: u8,
    /// Whether the last of them is a one that lies beyond the piece it was read in.
    owes_one: bool,
}

impl GapCursor {
    /// Codes the next piece of the span, a gap at a step.
    #[inline(always)]
    pub fn gaps<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
        mapping: Mapping,
        gaps: &mut impl Gaps,
    ) -> Result<(), Halt> {
        span.budget.spend(PIECE_WORK);
        if C::DECODES {
            self.place_ones(simd, side, span, mapping, gaps)
        } else {
            self.find_ones(simd, side, span, mapping, gaps)
        }
    }

    #[inline(always)]
    fn find_ones<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
        mapping: Mapping,
        gaps: &mut impl Gaps,
    ) -> Result<(), Halt> {
        let (mut mapped, len) = ([0; PIECE], span.left().min(PIECE));
        let content = &span.ahead()[..len];
        mapping.apply(span.history, content, &mut mapped[..len]);
        // Positions count bits from where the next gap starts.
        let (mut next, start, end) = (0, self.zeros, self.zeros + 8 * span.left());
        let mut steps = 0;
        for (index, word) in mapped[..len.next_multiple_of(8)].as_chunks().0.iter().enumerate() {
            let mut ones = u64::from_be_bytes(*word);
            while ones != 0 {
                let at = start + 64 * index + ones.leading_zeros() as usize;
                ones ^= 1 << ones.ilog2();
                while let Gap::Zeros(zeros) = gaps.step(simd, side, at - next, end - next)? {
                    next += zeros;
                }
                (next, steps) = (at + 1, steps + 1);
            }
        }
        span.history.extend(content);
        span.budget.spend(steps * STEP_WORK);
        self.zeros = start + 8 * len - next;
        while span.left() == 0 && self.zeros > 0 {
            let (Gap::Zeros(zeros) | Gap::OneAfter(zeros)) =
                gaps.step(simd, side, self.zeros, self.zeros)?;
            self.zeros -= zeros;
        }
        Ok(())
    }

    #[inline(always)]
    fn place_ones<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
        mapping: Mapping,
        gaps: &mut impl Gaps,
    ) -> Result<(), Halt> {
        let (mut mapped, len, end) = ([0; PIECE], span.left().min(PIECE), 8 * span.left());
        let Self { mut known, mut owes_one, .. } = *self;
        let (mut outcome, mut steps) = (Ok(()), 0);
        mapped[0] = self.first;
        while known <= 8 * len {
            if owes_one {
                mapped[(known - 1) / 8 % PIECE] |= 0x80 >> ((known - 1) % 8);
                owes_one = false;
            }
            if known == 8 * len {
                break;
            }
            match gaps.step(simd, side, 0, end - known) {
                Ok(Gap::OneAfter(zeros)) if zeros < end - known => {
                    (known, owes_one) = (known + zeros + 1, true)
                }
                Ok(Gap::Zeros(zeros)) if zeros <= end - known => known += zeros,
                stop => {
                    // The bytes before this gap are delivered first.
                    outcome = Err(stop.map_or_else(Halt::from, |_| TOO_LONG));
                    break;
                }
            }
            steps += 1;
        }
        let done = len.min(known / 8);
        *self = Self {
            zeros: 0,
            known: known - 8 * done,
            first: mapped.get(done).copied().unwrap_or(0),
            owes_one,
        };
        mapping.restore(span.history, &mut mapped[..done]);
        span.budget.spend(steps * STEP_WORK);
        outcome
    }
}
