//! The values that flags take.

use std::ops::Range;

use clap::ValueEnum;
use switchback::{Check, Format, Search};

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum FormatName {
    #[value(name = "1")]
    V1,
    #[value(name = "2")]
    V2,
}

impl From<FormatName> for Format {
    fn from(name: FormatName) -> Self {
        match name {
            FormatName::V1 => Self::V1,
            FormatName::V2 => Self::V2,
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

/// What `--recover` writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum Salvage {
    /// Only what has passed a check, as with --verified
    Checked,
    /// Also the unchecked end of a stream that stops exactly at a flush, which is the default
    Flushed,
    /// Also the unchecked end of any stream that stops short, which damage may have made up
    All,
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

/// `START:LENGTH`, or `START:` for all from there.
pub fn range(text: &str) -> Result<Range<u64>, String> {
    let (start, len) = text.split_once(':').ok_or("expected START:LENGTH, such as 1G:64K")?;
    let (start, len) = (size(start)?, if len.is_empty() { u64::MAX } else { size(len)? });
    Ok(start..start.saturating_add(len))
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
