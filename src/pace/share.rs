//! A limit on processor time.

use crate::format::SettingError;

/// A share of one core's time, from 1% to 100%.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CoreShare(u8);

impl CoreShare {
    /// So many hundredths of a core.
    ///
    /// # Errors
    /// If `percent` is 0 or over 100.
    pub fn percent(percent: u64) -> Result<Self, SettingError> {
        SettingError::check("share of a core in percent", percent, 1, 100)?;
        Ok(Self(percent as u8))
    }

    pub(super) fn fraction(self) -> f64 {
        f64::from(self.0) / 100.0
    }
}
