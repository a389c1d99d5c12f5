//! Where a channel has its *fill value*, the word that stands for a missing sample.

use crate::entropy::AdaptiveBit;

/// A fit goes on by itself for so many missing samples in a row. Beyond them it could run wild.
const MOST_GUESSED: u32 = 4;

/// The flags that say which samples of one channel are missing.
#[derive(Clone, Debug)]
pub(super) struct FillFlags {
    /// The newest is the lowest bit.
    recent: u8,
    estimates: [AdaptiveBit; 8],
}

impl FillFlags {
    pub const START: Self = Self { recent: 0, estimates: [AdaptiveBit::EVEN; _] };

    /// The estimate of the next flag, after the channel's last two and the newest of any channel.
    /// Sensors often fail together.
    #[inline(always)]
    pub fn estimate(&mut self, newest_of_any: bool) -> &mut AdaptiveBit {
        &mut self.estimates[usize::from(self.recent % 4) * 2 + usize::from(newest_of_any)]
    }

    #[inline(always)]
    pub fn push(&mut self, is_missing: bool) {
        self.recent = self.recent << 1 | u8::from(is_missing);
    }

    /// Whether the next sample, if it is missing, is too deep in a gap to be guessed.
    #[inline(always)]
    pub fn is_long_gap(&self) -> bool {
        self.recent.trailing_ones() >= MOST_GUESSED
    }
}
