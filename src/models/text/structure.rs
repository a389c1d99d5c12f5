//! What best effort tracks beyond the last eight bytes, and the contexts that it makes of that.

use core::hint::select_unpredictable;

use super::index::order;
use super::mixing::Keys;
use super::past::Past;
use super::records::{Stride, TextFields};
use crate::format::GOLDEN;

#[derive(Clone, Debug)]
pub(super) struct Structure {
    /// A hash of the letters since the last byte that was none.
    word: u64,
    /// The last four bytes that were neither letters nor digits.
    punctuation: u32,
    /// The last two bytes that followed each byte.
    followers: [u16; 256],
    fields: TextFields,
    stride: Stride,
}

impl Structure {
    pub const NEW: Self = Self {
        word: 0,
        punctuation: 0,
        followers: [0; 256],
        fields: TextFields::NEW,
        stride: Stride::NEW,
    };

    /// Moves past the newest of the `recent` bytes, which ends at `end`.
    #[inline(always)]
    pub fn push(&mut self, recent: u64, end: u64) {
        let [.., before, byte] = recent.to_be_bytes();
        let letter = byte.is_ascii_alphabetic() | !byte.is_ascii();
        let word = self.word.wrapping_add(byte.into()).wrapping_mul(GOLDEN);
        self.word = select_unpredictable(letter, word, 0);
        self.punctuation = select_unpredictable(
            byte.is_ascii_alphanumeric(),
            self.punctuation,
            self.punctuation << 8 | u32::from(byte),
        );
        let followers = &mut self.followers[usize::from(before)];
        *followers = *followers << 8 | u16::from(byte);
        self.fields.push(byte, end as u32);
        self.stride.push(byte, end as u16);
    }

    #[inline(always)]
    pub fn keys(&self, recent: u64, past: &impl Past) -> Keys {
        let (last, stride) = (order(1, recent), usize::from(self.stride.length));
        let up = |records: usize| u64::from(past.back(records * stride));
        [
            order(4, recent),
            order(2, recent),
            self.word,
            u64::from(self.punctuation),
            u64::from(self.followers[last as usize]) << 8 | last,
            (self.fields.number as u64) << 8 | u64::from(past.at(self.fields.above.into())),
            (stride as u64) << 24 | u64::from(self.stride.column) << 8 | up(1),
            up(2) << 16 | up(1) << 8 | last,
            order(3, recent) >> 8,
        ]
    }

    /// The number of the field in its line.
    #[inline(always)]
    pub fn field(&self) -> usize {
        self.fields.number
    }
}
