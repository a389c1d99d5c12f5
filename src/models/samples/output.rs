//! Samples on their way to the history, which takes many at once far more quickly than one.

use core::mem::replace;

use super::word::WordType;
use crate::entropy::Side;
use crate::model::History;

/// The most samples in a batch.
pub(super) const BURST: usize = 128;

pub(super) struct OutputBatch<'a> {
    history: &'a mut History,
    /// The encoder has the bytes of the samples already. The decoder writes them to `decoded`.
    input: &'a [u8],
    decoded: &'a mut [u8; BURST * size_of::<u64>()],
    /// How many bytes there are, and how many of them the history has.
    len: usize,
    sent: usize,
}

impl<'a> OutputBatch<'a> {
    #[inline(always)]
    pub fn new(
        history: &'a mut History,
        input: &'a [u8],
        decoded: &'a mut [u8; BURST * size_of::<u64>()],
    ) -> Self {
        Self { history, input, decoded, len: 0, sent: 0 }
    }

    /// When encoding, the next word.
    #[inline(always)]
    pub fn given<C: Side>(&self, word_type: WordType) -> u64 {
        if C::DECODES { 0 } else { word_type.read(self.input, self.len) }
    }

    #[inline(always)]
    pub fn push<C: Side>(&mut self, word_type: WordType, word: u64) {
        if C::DECODES {
            self.decoded[self.len..self.len + size_of::<u64>()]
                .copy_from_slice(&word_type.to_bytes(word));
        }
        self.len += word_type.bytes();
    }

    /// Hands the samples over, and returns the history that then ends with them.
    #[inline(always)]
    pub fn send<C: Side>(&mut self) -> &History {
        let bytes = if C::DECODES { &self.decoded[..] } else { self.input };
        self.history.extend(&bytes[replace(&mut self.sent, self.len)..self.len]);
        self.history
    }
}
