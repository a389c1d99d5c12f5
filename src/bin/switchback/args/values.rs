//! The values that flags take.

use clap::ValueEnum;
use switchback::{Check, Effort, Search};

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum EffortName {
    Normal,
    Best,
}

impl From<EffortName> for Effort {
    fn from(name: EffortName) -> Self {
        match name {
            EffortName::Normal => Self::Normal,
            EffortName::Best => Self::Best,
        }
    }
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum SearchName {
    Trellis,
    Window,
}

impl From<SearchName> for Search {
    fn from(name: SearchName) -> Self {
        match name {
            SearchName::Trellis => Self::Trellis,
            SearchName::Window => Self::Window,
        }
    }
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum CheckName {
    Periodic,
    Flush,
}

impl From<CheckName> for Check {
    fn from(name: CheckName) -> Self {
        match name {
            CheckName::Periodic => Self::Periodic,
            CheckName::Flush => Self::Flush,
        }
    }
}

/// What `--generate` prints.
#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Generated {
    Man,
    Bash,
    Zsh,
    Fish,
    Elvish,
    Powershell,
}

/// A size that `make` accepts.
pub fn checked<T, E: ToString>(
    text: &str,
    make: impl Fn(u64) -> Result<T, E>,
) -> Result<T, String> {
    make(size(text)?).map_err(|error| error.to_string())
}

/// A number with an optional K, M, G or T. As in zstd, KB and KiB also mean 1024.
pub fn size(text: &str) -> Result<u64, String> {
    parse_size::Config::new().with_binary().parse_size(text).map_err(|error| match error {
        parse_size::Error::PosOverflow => "it is too large".into(),
        _ => "expected a number with an optional K, M, G or T, such as 64K".into(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes() {
        let valid =
            [("0", 0), ("7B", 7), ("64k", 64 << 10), ("2 MiB", 2 << 20), ("1.5GB", 3 << 29)];
        for (text, bytes) in valid {
            assert_eq!(size(text), Ok(bytes));
        }
        for text in ["", "K", "-1", "1X", "99999999999T", "99999999999999999999"] {
            assert!(size(text).is_err(), "{text}");
        }
    }
}
