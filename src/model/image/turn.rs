//! The coding of one symbol of a residual.

use fearless_simd::Simd;

use super::residual::Question;
use crate::entropy::{Side, Starved};
use crate::model::mixer::{Cdf, Familiarity, Mixer, Weights};

/// One symbol on its way through the mixer.
pub(crate) struct Turn<'a, S, C> {
    pub simd: S,
    pub side: &'a mut C,
    pub mixer: &'a mut Mixer,
    pub question: Question,
    /// A context that identifies the values for which the symbols stand.
    pub bins: u32,
    /// The octaves by which the expected error exceeds an eighth.
    pub octave: u32,
    /// When encoding, the symbol.
    pub given: usize,
    /// Whether the mixing weights learn.
    pub weighs: bool,
}

/// The values of [`Turn::set`].
pub(crate) const SETS: usize = 8;

impl<S: Simd, C: Side> Turn<'_, S, C> {
    /// The set of weights: one for first symbols and one for the others, at four sizes of error.
    #[inline(always)]
    pub fn set(&self) -> usize {
        4 * usize::from(!self.question.is_first()) + self.octave.min(6) as usize / 2
    }

    /// A context of the symbols that lead to two ranks.
    #[inline(always)]
    pub fn neighbours(&self, west: u16, north: u16) -> u32 {
        let (west, north) = (self.question.symbol_of(west), self.question.symbol_of(north));
        self.question.kind | west << 3 | north << 8 | self.octave << 13
    }

    /// Codes the symbol as one step. With more than one set of weights, the age of the last expert
    /// chooses among them.
    #[inline(always)]
    pub fn mix<const N: usize, const AGES: usize>(
        self,
        contexts: [u32; N],
        sets: &mut [Weights<N>; AGES],
    ) -> Result<usize, Starved> {
        let question = self.question;
        self.mix_from(contexts, sets, || question.bell())
    }

    /// The same, with a direct distribution that starts as `bell`.
    #[inline(always)]
    pub fn mix_from<const N: usize, const AGES: usize>(
        self,
        contexts: [u32; N],
        sets: &mut [Weights<N>; AGES],
        bell: impl FnOnce() -> Cdf,
    ) -> Result<usize, Starved> {
        // A lone hashed context is a coarse one, with few values.
        let familiarity = if N == 2 { Familiarity::Usual } else { Familiarity::Uncertain };
        let experts = self.mixer.consult_expecting(self.simd, contexts, familiarity, bell);
        let weights = &mut sets[experts.age() % AGES];
        let symbol = experts.read(self.side, weights, self.given);
        self.side.commit()?;
        self.mixer.learn(&experts, symbol);
        if self.weighs {
            weights.learn(&experts, symbol);
        }
        Ok(symbol)
    }
}
