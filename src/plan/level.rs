//! The steps from the quickest effort to the strongest.

use core::fmt;

use super::tuning::{LEVELS, NAMED, Regime};
use crate::format::{Effort, Format};
use crate::model::Tuning;

/// An effort, or a step between two. Each takes more time than the one below, for fewer bytes.
///
/// Some steps mix two efforts: the stronger gets the stretches of content that take the most wire,
/// where it saves the most for its time. A later release may have other steps, so store an
/// [`Effort`] and not a level.
///
/// ```
/// use switchback::{Effort, Level};
///
/// let stronger = Level::from(Effort::Medium).up();
/// assert!(stronger < Level::from(Effort::Normal) && stronger.effort() == Effort::Medium);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(u8);

impl Level {
    /// The quickest level, a step below [`Effort::Fast`].
    pub const MIN: Self = Self(0);
    /// The strongest level, which is [`Effort::Best`].
    pub const MAX: Self = Self(LEVELS.len() as u8 - 1);

    /// The next stronger level, or this one if there is none.
    #[must_use]
    pub fn up(self) -> Self {
        Self(self.0 + 1).min(Self::MAX)
    }

    /// The next quicker level, or this one if there is none.
    #[must_use]
    pub fn down(self) -> Self {
        Self(self.0.saturating_sub(1))
    }

    /// The strongest effort that is not above this level, or [`Effort::Fast`].
    pub fn effort(self) -> Effort {
        NAMED.iter().rfind(|(_, level)| *level <= self.0).unwrap_or(&NAMED[0]).0
    }

    /// About how many nanoseconds it takes for a byte of wire that stands for `ratio` of content.
    pub(crate) fn work(self, ratio: f64) -> f64 {
        let work = |row: &Tuning| row.wire_work as f64 + ratio * row.content_work as f64;
        match *self.regime() {
            Regime::Only(tuning) => work(tuning),
            Regime::Mix { quicker, stronger, allowance } => {
                (allowance as f64).min(work(stronger)).max(work(quicker))
            }
        }
    }

    /// The nanoseconds for a byte of wire to which it keeps on any content, if it is a mix.
    pub(crate) fn allowance(self) -> Option<u64> {
        match *self.regime() {
            Regime::Only(_) => None,
            Regime::Mix { allowance, .. } => Some(allowance),
        }
    }

    pub(crate) fn since(self) -> Format {
        self.effort().since()
    }

    pub(super) fn regime(self) -> &'static Regime {
        &LEVELS[usize::from(self.0)]
    }
}

/// [`Effort::Adaptive`] starts at the level of [`Effort::Normal`].
impl From<Effort> for Level {
    fn from(effort: Effort) -> Self {
        Self(NAMED[usize::from(effort.rank())].1)
    }
}

/// The effort, and how many steps the level is from it: `medium`, `medium+2`, `fast-1`.
impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match i16::from(self.0) - i16::from(Self::from(self.effort()).0) {
            0 => self.effort().fmt(f),
            steps => write!(f, "{}{steps:+}", self.effort()),
        }
    }
}
