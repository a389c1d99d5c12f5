//! Why a setting was refused.

use alloc::string::String;
use core::fmt;

/// A value that cannot be used as a setting.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SettingError {
    /// A number lies outside its limits.
    #[non_exhaustive]
    OutOfRange {
        /// What the number measures.
        setting: &'static str,
        /// The number given.
        value: u64,
        /// The least number allowed.
        least: u64,
        /// The greatest number allowed.
        most: u64,
    },
    /// A text names nothing of its kind.
    #[non_exhaustive]
    Unknown {
        /// What the text should have named.
        setting: &'static str,
        /// The text given.
        text: String,
        /// The forms that are understood.
        expected: String,
    },
}

impl SettingError {
    /// Passes `value` if it lies in `least..=most`.
    pub(crate) fn check(
        setting: &'static str,
        value: u64,
        least: u64,
        most: u64,
    ) -> Result<(), Self> {
        if (least..=most).contains(&value) {
            Ok(())
        } else {
            Err(Self::OutOfRange { setting, value, least, most })
        }
    }
}

impl fmt::Display for SettingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutOfRange { setting, value, least, most } => {
                write!(f, "the {setting} must be from {least} to {most}, not {value}")
            }
            Self::Unknown { setting, text, expected } => {
                write!(f, "{text:?} is no {setting}; expected {expected}")
            }
        }
    }
}

impl core::error::Error for SettingError {}
