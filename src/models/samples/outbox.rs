//! Samples on their way to the history, which takes many at once far more quickly than one.

use core::mem::replace;

use super::word::Format;
use crate::entropy::Side;
use crate::model::History;

/// The most samples that an outbox takes in its life.
pub(super) const BURST: usize = 128;

pub(super) struct Outbox<'a> {
    history: &'a mut History,
    /// The encoder has the bytes of the samples already. The decoder spells them out.
    input: &'a [u8],
    spelled: &'a mut [u8; BURST * size_of::<u64>()],
    /// How many bytes there are, and how many of them the history has.
    len: usize,
    sent: usize,
}

impl<'a> Outbox<'a> {
    #[inline(always)]
    pub fn new(
        history: &'a mut History,
        input: &'a [u8],
        spelled: &'a mut [u8; BURST * size_of::<u64>()],
    ) -> Self {
        Self { history, input, spelled, len: 0, sent: 0 }
    }

    /// When encoding, the next word.
    #[inline(always)]
    pub fn given<C: Side>(&self, format: Format) -> u64 {
        if C::DECODES { 0 } else { format.read(self.input, self.len) }
    }

    #[inline(always)]
    pub fn push<C: Side>(&mut self, format: Format, word: u64) {
        if C::DECODES {
            self.spelled[self.len..self.len + size_of::<u64>()]
                .copy_from_slice(&format.spelled(word));
        }
        self.len += format.bytes();
    }

    /// Hands the samples over, and returns the history that then ends with them.
    #[inline(always)]
    pub fn send<C: Side>(&mut self) -> &History {
        let bytes = if C::DECODES { &self.spelled[..] } else { self.input };
        self.history.extend(&bytes[replace(&mut self.sent, self.len)..self.len]);
        self.history
    }
}
