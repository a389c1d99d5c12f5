//! Matches: earlier places whose bytes, or at least whose shape, ended as the content does now.

use fearless_simd::{prelude::*, u8x32};

use super::note::WIDTH;
use crate::models::text::mixing::steps;
use crate::models::text::past::Past;

/// `recent` with every digit made a `0`.
#[inline(always)]
pub(super) fn shape(recent: u64) -> u64 {
    const EACH: u64 = u64::MAX / 255;
    const TOPS: u64 = EACH << 7;
    // A digit is left below 10, and only then does adding 118 leave the top bit clear.
    let offset = recent ^ (EACH * u64::from(b'0'));
    let digits = !(((offset & !TOPS) + EACH * 118) | offset) & TOPS;
    recent & !((digits >> 7) * 15)
}

/// A place in the past, whose next byte is the guess. It is kept after a wrong guess, since
/// messages often differ in a few bytes and then agree again.
#[derive(Clone, Copy, Debug)]
pub(super) struct Match {
    pub distance: u32,
    /// A bit for each of the last [`WIDTH`] bytes, set if it differs, the newest highest.
    misses: u32,
    /// The same for their shapes.
    strays: u32,
    pub guess: u8,
}

impl Match {
    pub const FIRST: Self = Self { distance: 1, misses: u32::MAX, strays: u32::MAX, guess: 0 };

    #[inline(always)]
    pub fn at<S: Simd>(simd: S, distance: u32, past: &impl Past) -> Self {
        let start = past.end().wrapping_sub(WIDTH as u64);
        let here = u8x32::simd_from(simd, past.array::<WIDTH>(start));
        let there =
            u8x32::simd_from(simd, past.array::<WIDTH>(start.wrapping_sub(distance.into())));
        let digits = (here - b'0').max(there - b'0').simd_le(9).to_bitmask() as u32;
        let misses = !here.simd_eq(there).to_bitmask() as u32;
        Self { distance, misses, strays: misses & !digits, guess: past.back(distance as usize) }
    }

    /// How many of the newest bytes agree, up to [`WIDTH`].
    #[inline(always)]
    pub fn length(&self) -> u8 {
        self.misses.leading_zeros() as u8
    }

    /// The length on a scale from 0 to 7.
    #[inline(always)]
    pub fn grade(&self) -> u8 {
        static GRADES: [u8; WIDTH + 1] = {
            let (mut grades, mut length) = ([0; WIDTH + 1], 0);
            while length <= WIDTH {
                grades[length] = steps(length as u8, &[1, 3, 6, 8, 12, 20, 32]);
                length += 1;
            }
            grades
        };
        GRADES[usize::from(self.length())]
    }

    /// A bit for each of the last `count` guesses, set if it was wrong, the newest highest.
    #[inline(always)]
    pub fn misses(&self, count: u32) -> u32 {
        self.misses >> (u32::BITS - count)
    }

    /// How good a model of what comes next it is: the bytes that agree, its length, and the length
    /// over which the shape agrees.
    #[inline(always)]
    pub fn score(&self) -> u32 {
        self.misses.count_zeros() + self.misses.leading_zeros() + self.strays.leading_zeros()
    }

    /// Moves past `byte`, which `past` has just taken.
    #[inline(always)]
    pub fn follow(&mut self, byte: u8, past: &impl Past) {
        let misses = byte != self.guess;
        let strays = misses & !(byte.is_ascii_digit() & self.guess.is_ascii_digit());
        self.misses = self.misses >> 1 | u32::from(misses) << (u32::BITS - 1);
        self.strays = self.strays >> 1 | u32::from(strays) << (u32::BITS - 1);
        self.guess = past.back(self.distance as usize);
    }

    /// Moves past `len` of its own guesses, which `past` has just taken. In content that repeats
    /// itself closely it moves back by whole periods, so that runs can have their full length.
    #[inline(always)]
    pub fn follow_hits(&mut self, len: usize, past: &impl Past) {
        self.misses = (u64::from(self.misses) >> len) as u32;
        self.strays = (u64::from(self.strays) >> len) as u32;
        if (self.distance as usize) < WIDTH && self.misses == 0 {
            self.distance *= 2;
        }
        self.guess = past.back(self.distance as usize);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shape_changes_digits_and_nothing_else() {
        for byte in 0..=u8::MAX {
            let word = [byte, b'9', byte, 0xff, byte, 0, b'/', byte];
            let expected = word.map(|byte| if byte.is_ascii_digit() { b'0' } else { byte });
            assert_eq!(shape(u64::from_be_bytes(word)).to_be_bytes(), expected);
        }
    }
}
