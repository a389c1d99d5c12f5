//! Adapters for `futures-io`, as smol and other executors use it.
//!
//! Start with [`Duplex`] for a socket. The adapters in [`bufread`] and [`write`](mod@write) work one
//! way. All keep the rules in [`adapter`](crate::adapter). A busy one yields by waking itself; on
//! tokio, whose timers need more than that, use the adapters made for it.

mod duplex;
mod reader;
mod writer;

/// A connection that encodes what is written and decodes what is read.
pub type Duplex<T> = crate::io::adapter::Duplex<T, crate::io::adapter::Futures>;

pub mod bufread {
    //! Adapters that read from an `AsyncBufRead`.

    use crate::io::adapter::{Futures, Reader};

    /// Reads the wire for the content of `R`.
    pub type Encoder<R> = Reader<R, crate::stream::Encoder, Futures>;

    /// Reads the content for the wire in `R`.
    pub type Decoder<R> = Reader<R, crate::stream::Decoder, Futures>;
}

pub mod write {
    //! Adapters that write to an `AsyncWrite`.

    use crate::io::adapter::{Futures, Writer};

    /// Takes content, and writes the wire to `W`.
    pub type Encoder<W> = Writer<W, crate::stream::Encoder, Futures>;

    /// Takes wire, and writes the content to `W`.
    pub type Decoder<W> = Writer<W, crate::stream::Decoder, Futures>;
}

/// A transport as the drive loop sees it.
struct Polled<'a, T>(core::pin::Pin<&'a mut T>);
