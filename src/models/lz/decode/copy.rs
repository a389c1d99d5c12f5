//! Copying a match within the ring of the history.

use crate::model::{History, Invalid};
use crate::models::lz::chunk::{chunk, chunk_mut};
use crate::models::lz::sequence::{MARGIN, NO_WRAP};

/// The bytes that are copied at a time. A copy may write up to this many beyond its end.
pub(in crate::models::lz) const WIDE: usize = 64;
/// From this length on, the platform's own copy is faster.
const LONG: usize = 512;

pub(in crate::models::lz) const TOO_FAR: Invalid = Invalid("a match starts outside the history");

/// Where the matches of one block may come from.
#[derive(Clone, Copy, Debug)]
pub(in crate::models::lz) struct Reach {
    /// Turns a difference of indices into an index. Until the ring has been filled once, a match
    /// from before the first byte lands beyond any ring.
    mask: u32,
    /// The largest distance. The oldest bytes are left out, because wide copies overwrite them.
    farthest: u32,
}

impl Reach {
    /// For a buffer that does not wrap.
    pub const FLAT: Self = Self { mask: NO_WRAP, farthest: u32::MAX };

    #[inline(always)]
    pub fn of(history: &History) -> Self {
        let reach = history.reach() as u32;
        let mask = if history.end() < reach.into() { NO_WRAP } else { reach - 1 };
        Self { mask, farthest: reach - MARGIN }
    }

    /// Whether the ring holds only zeros from the history's end on.
    #[inline(always)]
    pub fn is_first_lap(self) -> bool {
        self.mask == NO_WRAP
    }

    /// Copies a match of at most [`WIDE`] bytes in one step, if it is plain enough.
    #[inline(always)]
    pub fn copy_short(self, ring: &mut [u8], at: usize, distance: u32, len: usize) -> bool {
        let from = ((at as u32).wrapping_sub(distance) & self.mask) as usize;
        if distance <= self.farthest
            && distance as usize >= len
            && let Some(&bytes) = chunk::<WIDE>(ring, from)
            && let Some(to) = chunk_mut(ring, at)
        {
            *to = bytes;
            return true;
        }
        false
    }

    /// Copies `len` bytes to `at` from `distance` before, and may change the next [`WIDE`] bytes.
    /// The caller has checked that the match ends within the ring.
    #[inline(always)]
    pub fn copy(
        self,
        ring: &mut [u8],
        at: usize,
        distance: u32,
        len: usize,
    ) -> Result<(), Invalid> {
        match self.plain_source(ring, at, distance, len) {
            Some(from) => copy_wide(ring, from, at, len),
            None => self.copy_any(ring, at, distance, len)?,
        }
        Ok(())
    }

    /// The same, but it changes no other byte.
    #[inline(always)]
    pub fn copy_exactly(
        self,
        ring: &mut [u8],
        at: usize,
        distance: u32,
        len: usize,
    ) -> Result<(), Invalid> {
        if let Some(from) = self.plain_source(ring, at, distance, len)
            && let Some(&spared) = chunk::<WIDE>(ring, at + len)
        {
            copy_wide(ring, from, at, len);
            ring[at + len..at + len + WIDE].copy_from_slice(&spared);
            return Ok(());
        }
        self.copy_any_exactly(ring, at, distance, len)
    }

    /// Where a match starts, if wide steps can copy it.
    #[inline(always)]
    fn plain_source(self, ring: &[u8], at: usize, distance: u32, len: usize) -> Option<usize> {
        let from = ((at as u32).wrapping_sub(distance) & self.mask) as usize;
        let is_plain = distance <= self.farthest && distance as usize >= len && len <= LONG;
        (is_plain && from.max(at) + len + WIDE <= ring.len()).then_some(from)
    }

    #[inline(never)]
    fn copy_any_exactly(
        self,
        ring: &mut [u8],
        at: usize,
        distance: u32,
        len: usize,
    ) -> Result<(), Invalid> {
        let spared = Spared::keep(ring, at + len);
        self.copy_any(ring, at, distance, len)?;
        spared.restore(ring);
        Ok(())
    }

    /// Copies a match that is long, overlaps itself, or lies at the end of the ring.
    #[inline(never)]
    fn copy_any(
        self,
        ring: &mut [u8],
        mut at: usize,
        distance: u32,
        len: usize,
    ) -> Result<(), Invalid> {
        let mut from = ((at as u32).wrapping_sub(distance) & self.mask) as usize;
        if distance == 0 || distance > self.farthest || from >= ring.len() {
            return Err(TOO_FAR);
        }
        let end = at + len;
        if from > at {
            let before_wrap = len.min(ring.len() - from);
            ring.copy_within(from..from + before_wrap, at);
            (from, at) = (0, at + before_wrap);
        }
        // The bytes from `from` to `at` are whole periods, so each copy may double the next.
        if distance == 1 {
            let byte = ring[from];
            ring[at..end].fill(byte);
            return Ok(());
        }
        while at < end {
            let step = (at - from).min(end - at);
            if step <= WIDE && at + WIDE <= ring.len() {
                ring.copy_within(from..from + WIDE, at);
            } else {
                ring.copy_within(from..from + step, at);
            }
            at += step;
        }
        Ok(())
    }
}

#[inline(always)]
fn copy_wide(ring: &mut [u8], from: usize, at: usize, len: usize) {
    let mut done = 0;
    loop {
        ring.copy_within(from + done..from + done + WIDE, at + done);
        done += WIDE;
        if done >= len {
            return;
        }
    }
}

/// The bytes after a copy's end, kept so that they can be put back.
#[derive(Debug)]
pub(super) struct Spared {
    at: usize,
    bytes: [u8; WIDE],
}

impl Spared {
    /// Keeps the [`WIDE`] bytes from `at` on, as far as the ring has them.
    #[inline(always)]
    pub fn keep(ring: &[u8], at: usize) -> Self {
        #[cold]
        fn padded(rest: &[u8]) -> [u8; WIDE] {
            core::array::from_fn(|index| rest.get(index).copied().unwrap_or(0))
        }
        Self { at, bytes: ring[at..].first_chunk().copied().unwrap_or_else(|| padded(&ring[at..])) }
    }

    #[inline(always)]
    pub fn zeros(at: usize) -> Self {
        Self { at, bytes: [0; WIDE] }
    }

    #[inline(always)]
    pub fn restore(self, ring: &mut [u8]) {
        #[cold]
        fn partly(rest: &mut [u8], bytes: [u8; WIDE]) {
            rest.copy_from_slice(&bytes[..rest.len()]);
        }
        match ring[self.at..].first_chunk_mut() {
            Some(bytes) => *bytes = self.bytes,
            None => partly(&mut ring[self.at..], self.bytes),
        }
    }
}
