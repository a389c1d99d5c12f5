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
mod runtime;
mod totals;
mod writer;

#[cfg(feature = "futures")]
pub use self::runtime::Futures;
#[cfg(feature = "tokio")]
pub use self::runtime::Tokio;
pub use self::runtime::{Blocking, Runtime};
#[cfg(any(feature = "tokio", feature = "futures"))]
pub use self::{duplex::Duplex, read_ahead::ReadAhead};
pub use self::{reader::Reader, totals::Totals, writer::Writer};
