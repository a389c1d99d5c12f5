//! Whether this thread's floats behave as IEEE 754 says by default.
//!
//! Audio hosts, game engines and libraries that were built with `-ffast-math` set the processor to
//! flush subnormal numbers to zero. Reading that setting takes `unsafe`, but a few sums show it.

use core::hint::black_box;

/// What a model's wire depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Integers,
    /// Floats too, but provably on no subnormal one, and so only on the rounding.
    NormalFloats,
    /// Floats too, and so the [`FloatMode`].
    Floats,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FloatMode {
    Standard,
    /// Subnormal results or operands count as zeros. The models keep their numbers away from them,
    /// so this hardly ever changes a symbol, but nothing proves that it never does.
    FlushesSubnormals,
    /// Results are not rounded to the nearest, which changes every prediction.
    RoundsOtherwise,
}

impl Arithmetic {
    /// The mode that bears on a model, on this thread and at this moment.
    pub fn mode(self) -> FloatMode {
        if self == Self::Integers {
            return FloatMode::Standard;
        }
        // The compiler would work the sums out beforehand, in the standard mode.
        let [one, least_normal] = black_box([1.0, f32::MIN_POSITIVE]);
        let rounded = [0.25, 0.75].map(|places| (one + places * f32::EPSILON).to_bits());
        let subnormal = black_box(1.5 * least_normal - least_normal);
        if rounded != [1.0, 1.0 + f32::EPSILON].map(f32::to_bits) {
            FloatMode::RoundsOtherwise
        } else if self == Self::Floats
            && (subnormal + least_normal).to_bits() == least_normal.to_bits()
        {
            FloatMode::FlushesSubnormals
        } else {
            FloatMode::Standard
        }
    }
}
