//! Sharing the content between the two efforts of a level.
//!
//! Each byte of wire earns time, and coding spends it. So the stronger effort runs where the wire is
//! dense, and the coder and a link of that speed keep each other busy. The time is reckoned from
//! the sizes of content and wire alone, which keeps the wire independent of slicing.

use super::level::Level;
use super::tuning::Regime;
use crate::model::Tuning;

/// The content between two decisions.
const STINT: u64 = 32 << 10;
/// The most time that is saved up or owed, as the wire that earns it: half a pipe's buffer.
const MOST_WIRE: i64 = 32 << 10;

#[derive(Debug)]
pub(super) struct EffortMix {
    pub level: Level,
    /// The nanoseconds that are left to spend.
    credit: i64,
}

impl EffortMix {
    pub fn new(level: Level) -> Self {
        Self { level, credit: 0 }
    }

    /// The row to run next.
    pub fn tuning(&self) -> &'static Tuning {
        match *self.level.regime() {
            Regime::Only(tuning) => tuning,
            Regime::Mix { stronger, .. } if self.credit >= 0 => stronger,
            Regime::Mix { quicker, .. } => quicker,
        }
    }

    /// How far the next decision lies after `position`, if there will be one.
    #[inline]
    pub fn room(&self, position: u64) -> Option<usize> {
        matches!(self.level.regime(), Regime::Mix { .. })
            .then(|| (STINT - position % STINT) as usize)
    }

    /// Notes that `tuning` turned so much content into so much wire.
    #[inline]
    pub fn charge(&mut self, tuning: &Tuning, content: usize, wire: u64) {
        if let Regime::Mix { allowance, .. } = *self.level.regime() {
            let work = tuning.content_work * content as u64 + tuning.wire_work * wire;
            let most = MOST_WIRE * allowance as i64;
            self.credit =
                (self.credit + (allowance * wire) as i64 - work as i64).clamp(-most, most);
        }
    }
}
