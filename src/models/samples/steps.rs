//! The symbols of one sample, each a step of its own.
//!
//! A distribution learns as soon as its symbol commits, so nothing has to be held back. When the
//! decoder starves within a sample it starts that sample again, and the steps that had committed
//! are answered from a [`Journal`].

use core::mem::take;

use fearless_simd::Simd;

use super::work;
use crate::entropy::{AdaptiveBit, Side, Starved};
use crate::model::mixer::{AGES, Cdf, Mixer, SYMBOLS, Weights};

/// At least the steps of an index, which has the most: a flag, three for its bin and sixteen
/// within it.
const MOST_STEPS: usize = 32;

/// The values of the committed steps of an unfinished sample.
#[derive(Debug, Default)]
pub(super) struct Journal {
    values: [u64; MOST_STEPS],
    len: usize,
}

/// Weights for one kind of symbol, by the age of its last expert.
pub(super) type WeightSets<const N: usize> = [Weights<N>; AGES];

/// A symbol that has been coded.
#[derive(Clone, Copy, Debug)]
pub(super) struct CodedSymbol {
    pub symbol: usize,
    /// Whether the second expert gave it more than an even chance.
    pub foreseen: bool,
}

impl CodedSymbol {
    /// The journal keeps a symbol as one number, which is [`SYMBOLS`] higher if it was foreseen.
    #[inline(always)]
    fn from_value(value: u64) -> Self {
        Self { symbol: value as usize % SYMBOLS, foreseen: value as usize >= SYMBOLS }
    }
}

/// Where the code of a symbol stands. Each copy in line takes about a kilobyte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Inlining {
    /// In line, but for [rare symbols](Steps::rare_symbol).
    Usual,
    /// Always in a function of its own, for callers that see few samples.
    Never,
}

/// The steps of successive samples. After one that starves, it must be made anew.
pub(super) struct Steps<'a, S, C> {
    pub simd: S,
    side: &'a mut C,
    mixer: &'a mut Mixer,
    journal: &'a mut Journal,
    inlining: Inlining,
    taken: usize,
    /// The work so far, but for the steps that are not settled.
    work: usize,
    frame: usize,
}

impl<'a, S: Simd, C: Side> Steps<'a, S, C> {
    #[inline(always)]
    pub fn new(
        simd: S,
        side: &'a mut C,
        mixer: &'a mut Mixer,
        journal: &'a mut Journal,
        inlining: Inlining,
    ) -> Self {
        Self { simd, side, mixer, journal, inlining, taken: 0, work: 0, frame: 0 }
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
        self.work += work::STEP * take(&mut self.taken);
    }

    #[inline(always)]
    fn replay(&mut self) -> Option<u64> {
        self.taken += 1;
        (C::DECODES && self.taken <= self.journal.len)
            .then(|| self.journal.values[self.taken % MOST_STEPS])
    }

    /// Notes the value of a step that has committed, or where to go on after one that has not.
    #[inline(always)]
    fn note(&mut self, outcome: Result<u64, Starved>) -> Result<u64, Starved> {
        match outcome {
            _ if !C::DECODES => {}
            Ok(value) => self.journal.values[self.taken % MOST_STEPS] = value,
            Err(Starved) => self.journal.len = self.taken - 1,
        }
        outcome
    }

    /// Codes a symbol under `contexts`, of which the first starts as `bell`.
    #[inline(always)]
    pub fn symbol<const N: usize>(
        &mut self,
        contexts: [u32; N],
        weights: &mut WeightSets<N>,
        given: usize,
        bell: impl Fn() -> Cdf,
    ) -> Result<CodedSymbol, Starved> {
        if cfg!(debug_assertions) || self.inlining == Inlining::Never {
            return self.rare_symbol(contexts, weights, given, &bell);
        }
        if let Some(value) = self.replay() {
            return Ok(CodedSymbol::from_value(value));
        }
        let request = SymbolRequest { contexts, weights, given, frame: self.frame };
        let outcome = request.code(self.simd, self.side, self.mixer, bell);
        self.note(outcome).map(CodedSymbol::from_value)
    }

    /// [`symbol`](Self::symbol) by a call, so that all rare symbols share one copy of its code.
    #[inline(always)]
    pub fn rare_symbol<const N: usize>(
        &mut self,
        contexts: [u32; N],
        weights: &mut WeightSets<N>,
        given: usize,
        bell: &dyn Fn() -> Cdf,
    ) -> Result<CodedSymbol, Starved> {
        if let Some(value) = self.replay() {
            return Ok(CodedSymbol::from_value(value));
        }
        let request = SymbolRequest { contexts, weights, given, frame: self.frame };
        let outcome = request.code_out_of_line(self.simd, self.side, self.mixer, bell);
        self.note(outcome).map(CodedSymbol::from_value)
    }

    /// Codes a bit under `estimate`, which learns it.
    #[inline(always)]
    pub fn flag(&mut self, estimate: &mut AdaptiveBit, given: bool) -> Result<bool, Starved> {
        if let Some(value) = self.replay() {
            return Ok(value == 1);
        }
        let bit = estimate.read(self.side, given);
        let outcome = self.side.commit().map(|()| bit.into());
        self.note(outcome)?;
        estimate.learn(bit);
        Ok(bit)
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
        let value = match count {
            ..=RAW_PIECE => self.side.bits(count, given as u32).into(),
            _ => raw_pieces(self.side, count, given),
        };
        let outcome = self.side.commit().map(|()| value);
        self.note(outcome)
    }
}

/// A symbol that is to be coded.
struct SymbolRequest<'a, const N: usize> {
    contexts: [u32; N],
    weights: &'a mut WeightSets<N>,
    given: usize,
    frame: usize,
}

impl<const N: usize> SymbolRequest<'_, N> {
    /// The weights learn in one frame of so many. More often is slower, and no smaller.
    const WEIGHING: usize = 4;

    /// Codes, commits and learns. Returns the [value](CodedSymbol::from_value) for the journal.
    #[inline(always)]
    fn code<S: Simd>(
        self,
        simd: S,
        side: &mut impl Side,
        mixer: &mut Mixer,
        bell: impl FnOnce() -> Cdf,
    ) -> Result<u64, Starved> {
        let experts = mixer.consult(simd, self.contexts, bell);
        let weights = &mut self.weights[if N > 2 { experts.age() } else { 0 }];
        let symbol = experts.read(side, weights, self.given);
        let foreseen = N > 1 && experts.probability(1, symbol) > u16::MAX / 2;
        side.commit()?;
        if self.frame.is_multiple_of(Self::WEIGHING) {
            weights.learn(&experts, symbol);
        }
        mixer.learn(&experts, symbol);
        Ok((symbol + SYMBOLS * usize::from(foreseen)) as u64)
    }

    #[cold]
    #[inline(never)]
    fn code_out_of_line<S: Simd>(
        self,
        simd: S,
        side: &mut impl Side,
        mixer: &mut Mixer,
        bell: &dyn Fn() -> Cdf,
    ) -> Result<u64, Starved> {
        simd.vectorize(
            #[inline(always)]
            || self.code(simd, side, mixer, bell),
        )
    }
}

/// The coder takes 32 bits at once, but from a range near 2^32 that would waste most of a bit.
const RAW_PIECE: u32 = 24;

/// Codes the low `count` bits of `value`, up to 64 of them.
#[cold]
#[inline(never)]
pub(super) fn raw_pieces(side: &mut impl Side, count: u32, value: u64) -> u64 {
    let (mut left, mut bits) = (count, 0);
    while left > 0 {
        let piece = left.min(RAW_PIECE);
        left -= piece;
        bits |= u64::from(side.bits(piece, (value >> left) as u32)) << left;
    }
    bits
}
