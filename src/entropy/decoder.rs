//! The decoding side of the range coder.

use core::hint::select_unpredictable;

use super::chance::Chance;
use super::side::sealed::Sealed;
use super::side::{
    Interval, MAX_STEP, Side, Starved, WORD_BITS, share, split, word_share, word_shift,
};

/// The bytes that the decoder looks at at once.
const WINDOW: usize = 8;

/// A range decoder over the input that has arrived.
///
/// When a step is [`Starved`], [`suspend`](Self::suspend) the decoder, drop the bytes that it is
/// done with, append new ones, and [`resume`](Self::resume) it.
#[derive(Clone, Debug)]
pub struct Decoder<'a> {
    wire: &'a [u8],
    now: CodeState,
    /// The last committed state. It is kept up only within `MAX_STEP` of the input's end, since no
    /// step that starts before that can starve.
    committed: CodeState,
}

#[derive(Clone, Copy, Debug)]
struct CodeState {
    /// The window less the interval's low end, with missing bytes read as zeros.
    value: u64,
    range: u64,
    /// The position just after the window, which may lie beyond the input.
    end: usize,
}

impl CodeState {
    /// Restores `value < range`. It fails only when fewer bytes are shown than were seen before, or
    /// on eight bytes of ones, which no encoder writes. From the top of the range no step settles
    /// while bytes are missing.
    #[inline(always)]
    fn clamped(self) -> Self {
        Self { value: self.value.min(self.range - 1), ..self }
    }

    /// Whether every continuation of an input of `len` bytes stays in the interval.
    #[inline(always)]
    fn is_settled(self, len: usize) -> bool {
        let missing = self.end.saturating_sub(len);
        missing < WINDOW && self.range - self.value >= 1 << (8 * missing)
    }
}

impl<'a> Decoder<'a> {
    /// Starts at the first byte of a code.
    pub fn new(wire: &'a [u8]) -> Self {
        Self::resume(Interval::FULL, wire)
    }

    /// Goes on where [`suspend`](Self::suspend) left off; `wire` starts with the first byte that
    /// the decoder was not done with.
    #[inline(always)]
    pub fn resume(interval: Interval, wire: &'a [u8]) -> Self {
        let value = window(wire, 0).wrapping_sub(interval.low);
        let committed = CodeState { value, range: interval.range, end: WINDOW };
        Self { wire, now: committed.clamped(), committed }
    }

    /// Between steps, returns the state to go on from and how many bytes the decoder is done with.
    ///
    /// Where the encoder pinned, [`pin_len`](Interval::pin_len) further bytes belong to this code.
    /// They may not all have arrived yet; the next code starts after them.
    #[inline(always)]
    pub fn suspend(self) -> (Interval, usize) {
        let state = if self.now.is_settled(self.wire.len()) { self.now } else { self.committed };
        let done = state.end - WINDOW;
        let low = window(self.wire, done).wrapping_sub(state.value);
        (Interval { low, range: state.range }, done)
    }

    /// Whether it has read so far into the zeros after its input that no encoder can have
    /// [ended the code](super::Encoder::pin_before_zeros) there.
    #[inline(always)]
    pub(crate) fn has_run_out(&self) -> bool {
        self.now.end > self.wire.len() + WINDOW
    }

    #[inline(always)]
    fn narrow(&mut self, (start, size): (u64, u64)) {
        let now = &mut self.now;
        (now.value, now.range) = (now.value - start, size);
        if size >> WORD_BITS == 0 {
            let word = match self.wire.get(now.end..now.end + 4) {
                Some(&[a, b, c, d]) => u32::from_be_bytes([a, b, c, d]).into(),
                _ => padded_window(self.wire, now.end) >> WORD_BITS,
            };
            *now = CodeState {
                value: now.value << WORD_BITS | word,
                range: size << WORD_BITS,
                end: now.end + 4,
            };
        }
    }

    #[inline(always)]
    fn locate(&self, total: u64) -> u64 {
        (self.now.value / (self.now.range / total)).min(total - 1)
    }
}

#[inline(always)]
fn window(wire: &[u8], at: usize) -> u64 {
    match wire.get(at..).and_then(<[u8]>::first_chunk) {
        Some(bytes) => u64::from_be_bytes(*bytes),
        None => padded_window(wire, at),
    }
}

#[cold]
fn padded_window(wire: &[u8], at: usize) -> u64 {
    (at..at + WINDOW)
        .fold(0, |window, at| window << 8 | u64::from(wire.get(at).copied().unwrap_or(0)))
}

impl Sealed for Decoder<'_> {}

impl Side for Decoder<'_> {
    const DECODES: bool = true;

    #[inline(always)]
    fn bit(&mut self, chance: Chance, _bit: bool) -> bool {
        #[cfg(test)]
        super::meter::count(Chance::SCALE.into());
        let (range, ones) = (self.now.range, split(self.now.range, chance));
        let bit = self.now.value < ones;
        self.narrow((
            select_unpredictable(bit, 0, ones),
            select_unpredictable(bit, ones, range - ones),
        ));
        bit
    }

    #[inline(always)]
    fn bits(&mut self, count: u32, _value: u32) -> u32 {
        #[cfg(test)]
        super::meter::count(1 << count);
        debug_assert!(count <= WORD_BITS);
        let value = self.locate(1 << count);
        self.narrow(share(self.now.range, 1 << count, value, value + 1));
        value as u32
    }

    #[inline(always)]
    fn word(&mut self, _value: u32) -> u32 {
        #[cfg(test)]
        super::meter::count(1 << WORD_BITS);
        let value = (self.now.value >> word_shift(self.now.range)).min(u32::MAX.into()) as u32;
        self.narrow(word_share(self.now.range, value));
        value
    }

    #[inline(always)]
    fn peek(&self, total: u32) -> u32 {
        self.locate(total.into()) as u32
    }

    #[inline(always)]
    fn take(&mut self, total: u32, from: u32, to: u32) {
        #[cfg(test)]
        super::meter::count(total.into());
        self.narrow(share(self.now.range, total.into(), from.into(), to.into()));
    }

    #[inline(always)]
    fn commit(&mut self) -> Result<(), Starved> {
        #[cfg(test)]
        super::meter::end_step();
        if cfg!(debug_assertions) {
            assert!(self.now.end - self.committed.end <= MAX_STEP, "a step spans too many bytes");
        } else if self.now.end + MAX_STEP <= self.wire.len() {
            return Ok(());
        }
        if self.now.is_settled(self.wire.len()) {
            self.committed = self.now;
            Ok(())
        } else {
            self.now = self.committed.clamped();
            Err(Starved)
        }
    }
}
