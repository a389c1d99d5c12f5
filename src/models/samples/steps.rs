//! The symbols of one sample, each a step of its own.
//!
//! A distribution learns as soon as its symbol commits, so nothing has to be held back. When the
//! decoder starves within a sample it starts that sample again, and the steps that had committed
//! are answered from a [`Journal`].

use core::mem::take;

use fearless_simd::Simd;

use crate::entropy::{Side, Starved};
use crate::model::mixer::{AGES, Cdf, Mixer, SYMBOLS, Weights};
use crate::simd::apart_in_debug;

/// The work of one step.
pub(super) const STEP_WORK: usize = 20;
/// At least the steps of an index, which has the most: three for its bin and sixteen within it.
const MOST_STEPS: usize = 32;

/// The values of the committed steps of an unfinished sample.
#[derive(Debug, Default)]
pub(super) struct Journal {
    values: [u64; MOST_STEPS],
    len: usize,
}

/// Weights for one kind of symbol, by the age of its last expert.
pub(super) type Trust<const N: usize> = [Weights<N>; AGES];

/// A symbol that has been coded.
#[derive(Clone, Copy, Debug)]
pub(super) struct Coded {
    pub symbol: usize,
    /// Whether the second expert gave it more than an even chance.
    pub foreseen: bool,
}

/// The steps of successive samples. After one that starves, it must be made anew.
pub(super) struct Steps<'a, S, C> {
    pub simd: S,
    side: &'a mut C,
    mixer: &'a mut Mixer,
    journal: &'a mut Journal,
    taken: usize,
    /// The work so far, but for the steps that are not settled.
    work: usize,
    frame: usize,
}

impl<'a, S: Simd, C: Side> Steps<'a, S, C> {
    /// The weights learn in one frame of so many. More often is slower, and no smaller.
    const WEIGHING: usize = 4;

    #[inline(always)]
    pub fn new(simd: S, side: &'a mut C, mixer: &'a mut Mixer, journal: &'a mut Journal) -> Self {
        Self { simd, side, mixer, journal, taken: 0, work: 0, frame: 0 }
    }

    #[inline(always)]
    pub fn charge(&mut self, work: usize) {
        self.work += work;
    }

    #[inline(always)]
    pub fn work(&self) -> usize {
        self.work
    }

    #[inline(always)]
    pub fn set_frame(&mut self, frame: usize) {
        self.frame = frame;
    }

    /// Forgets the steps so far, which will not be asked for again.
    #[inline(always)]
    pub fn settle(&mut self) {
        if C::DECODES {
            self.journal.len = 0;
        }
        self.work += STEP_WORK * take(&mut self.taken);
    }

    #[inline(always)]
    fn replay(&mut self) -> Option<u64> {
        self.taken += 1;
        (C::DECODES && self.taken <= self.journal.len)
            .then(|| self.journal.values[self.taken % MOST_STEPS])
    }

    #[inline(always)]
    fn commit(&mut self, value: u64) -> Result<(), Starved> {
        if C::DECODES {
            self.side.commit().inspect_err(|_| self.journal.len = self.taken - 1)?;
            self.journal.values[self.taken % MOST_STEPS] = value;
        }
        Ok(())
    }

    /// Codes a symbol under `contexts`, of which the first starts as `bell`.
    #[inline(always)]
    pub fn symbol<const N: usize>(
        &mut self,
        contexts: [u32; N],
        trust: &mut Trust<N>,
        given: usize,
        bell: impl FnOnce() -> Cdf,
    ) -> Result<Coded, Starved> {
        if let Some(value) = self.replay() {
            let value = value as usize;
            return Ok(Coded { symbol: value % SYMBOLS, foreseen: value >= SYMBOLS });
        }
        apart_in_debug(
            self.simd,
            #[inline(always)]
            || self.mix(contexts, trust, given, bell),
        )
    }

    #[inline(always)]
    fn mix<const N: usize>(
        &mut self,
        contexts: [u32; N],
        trust: &mut Trust<N>,
        given: usize,
        bell: impl FnOnce() -> Cdf,
    ) -> Result<Coded, Starved> {
        let experts = self.mixer.consult(self.simd, contexts, bell);
        let weights = &mut trust[if N > 2 { experts.age() } else { 0 }];
        let symbol = experts.read(self.side, weights, given);
        let foreseen = N > 1 && experts.probability(1, symbol) > u16::MAX / 2;
        self.commit((symbol + SYMBOLS * usize::from(foreseen)) as u64)?;
        if self.frame.is_multiple_of(Self::WEIGHING) {
            weights.learn(&experts, symbol);
        }
        self.mixer.learn(&experts, symbol);
        Ok(Coded { symbol, foreseen })
    }

    /// Codes the low `count` bits of `given`, all values being alike.
    #[inline(always)]
    pub fn raw(&mut self, count: u32, given: u64) -> Result<u64, Starved> {
        if count == 0 {
            return Ok(0);
        }
        if let Some(value) = self.replay() {
            return Ok(value);
        }
        let value = raw(self.side, count, given);
        self.commit(value)?;
        Ok(value)
    }
}

/// Codes the low `count` bits of `value`, up to 64 of them.
#[inline(always)]
pub(super) fn raw(side: &mut impl Side, count: u32, value: u64) -> u64 {
    /// The coder takes 32 bits at once, but from a range near 2^32 that would waste most of a bit.
    const PIECE: u32 = 24;
    let (mut left, mut high) = (count, 0);
    while left > PIECE {
        left -= PIECE;
        high |= u64::from(side.bits(PIECE, (value >> left) as u32)) << left;
    }
    high | u64::from(side.bits(left, value as u32))
}
