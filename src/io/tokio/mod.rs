//! Adapters for `tokio::io`.
//!
//! Start with [`Duplex`] for a socket. The adapters in [`bufread`] and [`write`](mod@write) work one
//! way, and stand where async-compression's do. All keep the rules in [`adapter`](crate::adapter).
//! A busy one yields as `yield_now` does, so timers, other tasks and the other branches of a
//! `select!` keep running.
//!
//! ```
//! use switchback::tokio::Duplex;
//! use tokio::io::{AsyncBufReadExt, AsyncWriteExt};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> std::io::Result<()> {
//! let (near, far) = tokio::io::duplex(1024);
//! let (mut near, far) = (Duplex::new(near), Duplex::new(far));
//! near.write_all(b"ping\n").await?;
//! near.flush().await?;
//! assert_eq!(far.lines().next_line().await?.unwrap(), "ping");
//! # Ok(())
//! # }
//! ```
//!
//! # Imports
//! This module has the name of the crate that it serves, as `futures` has. Import by name, as
//! above. After `use switchback::*` the bare name is ambiguous; to settle it, import the crate too:
//!
//! ```
//! use ::tokio;
//! use switchback::tokio::Duplex;
//! use switchback::*;
//! use tokio::io::AsyncWriteExt;
//!
//! #[tokio::main(flavor = "current_thread")]
//! async fn main() -> std::io::Result<()> {
//!     let (sending, receiving) = (Options::new().check(Check::Flush), DecodeOptions::new());
//!     Duplex::with_options(tokio::io::empty(), &sending, &receiving).shutdown().await
//! }
//! ```

mod duplex;
mod reader;
mod writer;

/// A connection that encodes what is written and decodes what is read.
pub type Duplex<T> = crate::io::adapter::Duplex<T, crate::io::adapter::Tokio>;

pub mod bufread {
    //! Adapters that read from an `AsyncBufRead`.

    use crate::io::adapter::{Reader, Tokio};

    /// Reads the wire for the content of `R`.
    pub type Encoder<R> = Reader<R, crate::stream::Encoder, Tokio>;

    /// Reads the content for the wire in `R`.
    pub type Decoder<R> = Reader<R, crate::stream::Decoder, Tokio>;
}

pub mod write {
    //! Adapters that write to an `AsyncWrite`.

    use crate::io::adapter::{Tokio, Writer};

    /// Takes content, and writes the wire to `W`.
    pub type Encoder<W> = Writer<W, crate::stream::Encoder, Tokio>;

    /// Takes wire, and writes the content to `W`.
    pub type Decoder<W> = Writer<W, crate::stream::Decoder, Tokio>;
}

/// A transport as the drive loop sees it.
pub(super) struct Polled<'a, T>(pub core::pin::Pin<&'a mut T>);
