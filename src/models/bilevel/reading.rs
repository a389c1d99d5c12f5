//! The eight pixels of a byte on their way through the coder.
//!
//! Both sides look up the same weights. They are written apart because the encoder knows all the
//! slots at once, while the decoder must hide the wait for each pixel.

use core::hint::select_unpredictable;

use fearless_simd::{prelude::*, u32x8};

use super::templates::{PIXELS, TemplateSet};
use crate::entropy::{Chance, Side};
use crate::model::odds::{ERROR_BITS, Weight, squash};

/// For each template and pixel, the pair of weights that it uses if the pixels to its left are white.
/// The last of those chooses within a pair, and the others flip the low bits of the key.
pub(super) type TemplateKeys<S, const N: usize> = [u32x8<S>; N];

/// A loop over the pixels, written out so that a [`ByteReading`] is built in registers.
macro_rules! for_each_pixel {
    ($pixel:ident => $body:block) => { for_each_pixel!($pixel, $body, 0 1 2 3 4 5 6 7) };
    ($pixel:ident, $body:block, $($value:literal)*) => { $({ let $pixel: usize = $value; $body })* };
}

/// A byte, and what its pixels were coded with.
pub(super) struct ByteReading<const N: usize> {
    pub byte: u8,
    pub slots: [[u32; PIXELS]; N],
    pub weights: [[Weight; PIXELS]; N],
    pub probabilities: [u32; PIXELS],
}

impl<const N: usize> ByteReading<N> {
    const BLANK: Self = Self {
        byte: 0,
        slots: [[0; PIXELS]; N],
        weights: [[0; PIXELS]; N],
        probabilities: [0; PIXELS],
    };

    /// Codes `byte`, which follows the pixels `left`. The length of `table` is a power of two.
    #[inline(always)]
    pub fn encode<S: Simd, E: TemplateSet<N>>(
        side: &mut impl Side,
        table: &[Weight],
        keys: TemplateKeys<S, N>,
        left: u32,
        byte: u8,
    ) -> Self {
        let mask = table.len().checked_sub(1).expect("the table is filled");
        let mut reading = Self { byte, ..Self::BLANK };
        reading.locate::<S, E>(keys, left);
        for_each_pixel!(pixel => {
            let mut sum: Weight = 0;
            for index in 0..N {
                reading.weights[index][pixel] = table[reading.slots[index][pixel] as usize & mask];
                sum = sum.wrapping_add(reading.weights[index][pixel]);
            }
            reading.code(side, pixel, sum, byte & 0x80 >> pixel != 0);
        });
        reading
    }

    /// The reverse. Each pixel's sum is formed for both colours of the last pixel, while that is
    /// still being decoded.
    #[inline(always)]
    pub fn decode<S: Simd, E: TemplateSet<N>>(
        side: &mut impl Side,
        table: &[Weight],
        keys: TemplateKeys<S, N>,
        left: u32,
    ) -> Self {
        let (mut reading, pairs) = (Self::BLANK, table.as_chunks::<2>().0);
        let mask = pairs.len().checked_sub(1).expect("the table is filled");
        let (mut earlier, mut last) = (left >> 1, left & 1 == 1);
        for_each_pixel!(pixel => {
            let (mut after_white, mut after_black): (Weight, Weight) = (0, 0);
            for (index, template) in E::TEMPLATES.into_iter().enumerate() {
                let key = keys[index][pixel] ^ earlier & template.left >> 1;
                let pair = &pairs[key as usize & mask];
                after_white = after_white.wrapping_add(pair[0]);
                after_black = after_black.wrapping_add(pair[1]);
                reading.weights[index][pixel] = pair[usize::from(last)];
            }
            earlier = earlier << 1 | u32::from(last);
            let sum = select_unpredictable(last, after_black, after_white);
            last = reading.code(side, pixel, sum, false);
        });
        reading.byte = (earlier << 1) as u8 | u8::from(last);
        reading.locate::<S, E>(keys, left);
        reading
    }

    /// Finds all the slots, once the byte is known.
    #[inline(always)]
    fn locate<S: Simd, E: TemplateSet<N>>(&mut self, keys: TemplateKeys<S, N>, left: u32) {
        let (simd, row) = (keys[0].simd, left << u8::BITS | u32::from(self.byte));
        let to_come = u32x8::from_fn(simd, |pixel| (PIXELS - pixel) as u32);
        let lefts = u32x8::splat(simd, row) >> to_come;
        for (index, template) in E::TEMPLATES.into_iter().enumerate() {
            self.slots[index] = *(keys[index] << 1 ^ lefts & template.left);
        }
    }

    #[inline(always)]
    fn code(&mut self, side: &mut impl Side, pixel: usize, sum: Weight, black: bool) -> bool {
        self.probabilities[pixel] = squash(sum);
        let parts = self.probabilities[pixel] << (Chance::SCALE.ilog2() - ERROR_BITS);
        side.bit(Chance::within(parts), black)
    }
}
