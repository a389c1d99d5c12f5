//! The types behind every runtime's `Encoder`, `Decoder` and `Duplex`.
//!
//! Use them by their short names, such as [`write::Encoder`](crate::write::Encoder). Those fix the
//! parameters `C`, the sans-io core, and `M`, the [`Runtime`] whose I/O traits are implemented.
//!
//! All adapters keep these rules:
//!
//! - `Pending` means that nothing was taken, so any read, write or flush may be dropped halfway.
//! - No poll works for much more than a millisecond, and a busy task yields: to other tasks, and
//!   to the other branches of its own `select!` or `join!`.
//! - Data that came before an error is delivered first. Errors stick, the transport's too, except
//!   those of blocking I/O that ask for another try: `WouldBlock`, `TimedOut` and `Interrupted`.
//! - An [`Error`](crate::Error) of the stream lies inside the `io::Error`, where `downcast` finds
//!   it. Input that ends too soon is `UnexpectedEof`, and other bad input is `InvalidData`.
//! - The other direction of I/O passes through untouched.
//! - Dropping an adapter writes nothing.
//!
//! A transport need not be `Unpin`. To call a method that takes `&mut self` on such an adapter once
//! it is in use, pin the transport with `Box::pin` and not the adapter.

#[cfg(any(feature = "tokio", feature = "futures"))]
mod duplex;
#[cfg(any(feature = "tokio", feature = "futures"))]
mod read_ahead;
mod reader;
mod writer;

#[cfg(any(feature = "tokio", feature = "futures"))]
pub use self::{duplex::Duplex, read_ahead::ReadAhead};
pub use self::{reader::Reader, writer::Writer};
use super::drive::Pace;

/// A family of I/O traits. It cannot be implemented outside this crate.
pub trait Runtime: sealed::Paced {}

mod sealed {
    pub trait Paced {
        const PACE: super::Pace;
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

/// The bytes that went one way through a connection.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Totals {
    /// Before encoding, or after decoding.
    pub content: u64,
    /// On the transport.
    pub wire: u64,
}
