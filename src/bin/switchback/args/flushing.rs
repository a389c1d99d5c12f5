//! When the encoder is flushed.

use std::{num::NonZeroU64, time::Duration};

#[derive(Clone, Copy, Debug)]
pub struct Flushing {
    /// After each byte of this value.
    pub after: Option<u8>,
    /// At each multiple of this many bytes.
    pub every: Option<NonZeroU64>,
    /// When no input comes for this long.
    pub idle: Option<Duration>,
}

impl Flushing {
    /// Whether it flushes at all.
    pub fn is_live(self) -> bool {
        self.after.is_some() || self.every.is_some() || self.idle.is_some()
    }

    /// How many of `bytes`, which start at `position`, come before the next flush, if it falls in them.
    pub fn next(self, bytes: &[u8], position: u64) -> Option<usize> {
        let count =
            self.every.and_then(|every| usize::try_from(every.get() - position % every).ok());
        let count = count.filter(|&count| count <= bytes.len());
        let bytes = &bytes[..count.unwrap_or(bytes.len())];
        self.after.and_then(|last| memchr::memchr(last, bytes)).map(|at| at + 1).or(count)
    }
}
