//! The range coder as a model is given it.

use fearless_simd::Simd;

use crate::entropy::{Chance, Sealed, Side, Starved};

/// The [`Side`] of the range coder that a stream lends to a model. It adds no method.
pub trait Coder: Side + sealed::Vectors {}

pub(super) mod sealed {
    /// What keeps the crate of vector instructions out of the public interface.
    #[doc(hidden)]
    pub trait Vectors {
        type Simd: fearless_simd::Simd;
        type Plain: crate::entropy::Side;

        /// The vector instructions that the caller has enabled, and the coder without them.
        fn split(this: &mut Self) -> (Self::Simd, &mut Self::Plain);
    }
}

pub(super) struct VectorCoder<S, C> {
    pub simd: S,
    pub side: C,
}

impl<S: Simd, C: Side> Coder for VectorCoder<S, C> {}

impl<S: Simd, C: Side> sealed::Vectors for VectorCoder<S, C> {
    type Simd = S;
    type Plain = C;

    #[inline(always)]
    fn split(this: &mut Self) -> (S, &mut C) {
        (this.simd, &mut this.side)
    }
}

impl<S, C> Sealed for VectorCoder<S, C> {}

impl<S, C: Side> Side for VectorCoder<S, C> {
    const DECODES: bool = C::DECODES;

    #[inline(always)]
    fn bit(&mut self, chance: Chance, bit: bool) -> bool {
        self.side.bit(chance, bit)
    }

    #[inline(always)]
    fn bits(&mut self, count: u32, value: u32) -> u32 {
        self.side.bits(count, value)
    }

    #[inline(always)]
    fn word(&mut self, value: u32) -> u32 {
        self.side.word(value)
    }

    #[inline(always)]
    fn peek(&self, total: u32) -> u32 {
        self.side.peek(total)
    }

    #[inline(always)]
    fn take(&mut self, total: u32, from: u32, to: u32) {
        self.side.take(total, from, to);
    }

    #[inline(always)]
    fn commit(&mut self) -> Result<(), Starved> {
        self.side.commit()
    }
}
