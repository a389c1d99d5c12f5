//! The families of I/O traits.

use crate::io::drive::Pace;

/// A family of I/O traits. It cannot be implemented outside this crate.
pub trait Runtime: sealed::Paced {}

mod sealed {
    use super::Pace;

    pub trait Paced {
        const PACE: Pace;
    }
}

/// The traits of `std::io`.
#[derive(Debug)]
pub enum Blocking {}

impl Runtime for Blocking {}

impl sealed::Paced for Blocking {
    const PACE: Pace = Pace::Blocking;
}

/// The traits of `tokio::io`.
#[cfg(feature = "tokio")]
#[derive(Debug)]
pub enum Tokio {}

#[cfg(feature = "tokio")]
impl Runtime for Tokio {}

#[cfg(feature = "tokio")]
impl sealed::Paced for Tokio {
    const PACE: Pace = Pace::Cooperative;
}

/// The traits of `futures-io`.
#[cfg(feature = "futures")]
#[derive(Debug)]
pub enum Futures {}

#[cfg(feature = "futures")]
impl Runtime for Futures {}

#[cfg(feature = "futures")]
impl sealed::Paced for Futures {
    const PACE: Pace = Pace::Waking;
}
