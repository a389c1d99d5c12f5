//! A lossless streaming codec that looks a window ahead, cuts the stream where the data changes,
//! and gives each segment its best model. At normal effort a flush costs under a byte, and the
//! decoder hands out each byte as soon as the wire determines it. [`Effort::Fast`] runs at about
//! the speed of zstd, and [`Effort::Adaptive`] moves between the two as the link allows.
//!
//! ```
//! let wire = switchback::compress(b"a rose is a rose is a rose");
//! assert_eq!(switchback::decompress(&wire)?, b"a rose is a rose is a rose");
//! # Ok::<(), switchback::Error>(())
//! ```
//!
//! | you have | use | feature |
//! | --- | --- | --- |
//! | a whole buffer | [`compress`], [`decompress`] | |
//! | a tokio socket | `tokio::Duplex` | `tokio`, on by default |
//! | one direction of tokio I/O | `tokio::write`, `tokio::bufread` | `tokio` |
//! | futures-io, as on smol | `futures::Duplex`, `futures::write`, `futures::bufread` | `futures` |
//! | blocking I/O | `write`, `bufread` | `std`, on by default |
//! | messages, with `Framed` | `codec::Codec`, `codec::Messages` | `codec` |
//! | an HTTP server or client | the layers in `tower` | `tower` |
//! | a `Stream` of `Bytes` | `chunks::Encoder`, `chunks::Decoder` | `stream` |
//! | another runtime, or no `std` | [`Encoder`], [`Decoder`], [`Pacer`], [`Governor`] | |
//! | a large file, for threads or ranges | `parts` | `std`, and `rayon` for threads |
//! | many short streams | a [`Profile`] from [`train`] | |
//! | datagrams that may be lost or reordered | [`packet`] | |
//! | a model of your own | [`model`], [`conformance`] | |
//! | a codec of your own | [`coder`], [`segment`] | |
//!
//! The encoder finds out what it is carrying; [`Options`] can tell it. The decoder is told nothing,
//! and [`DecodeOptions`] sets its limits.
//!
//! # Two cautions
//! - Decoded bytes can be wrong until their checksum has passed. [`DecodeOptions::verified`] holds
//!   them back until then.
//! - As with any compression, the size of a stream that holds both a secret and an attacker's text
//!   leaks the secret, even under encryption. Keep them in separate streams.
#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

// The x87 unit keeps excess precision, so streams of samples and images would not open elsewhere.
#[cfg(all(target_arch = "x86", not(target_feature = "sse2")))]
compile_error!("on 32-bit x86, switchback needs SSE2 for its floats to round as the format says");

pub mod conformance;
mod detect;
mod entropy;
mod format;
#[cfg(feature = "std")]
mod io;
pub mod model;
mod models;
mod pace;
pub mod packet;
#[cfg(feature = "std")]
pub mod parts;
mod plan;
mod profile;
pub mod segment;
mod simd;
mod stream;

pub use entropy::coder;
pub use format::{
    ByteOrder, Channels, Check, Effort, Error, Fields, Format, Layout, Memory, Model, Sample,
    SettingError, Width,
};
#[cfg(feature = "stream")]
pub use io::chunks;
#[cfg(feature = "codec")]
pub use io::codec;
#[cfg(feature = "futures")]
pub use io::futures;
#[cfg(feature = "tokio")]
pub use io::tokio;
#[cfg(feature = "tower")]
pub use io::tower;
#[cfg(feature = "std")]
pub use io::{
    adapter,
    blocking::{bufread, write},
};
pub use pace::{CoreShare, Governor, Pacer};
pub use plan::{Level, Search, WindowSize};
pub use profile::{Profile, train};
pub use stream::{
    DecodeOptions, Decoder, Encoder, Flush, Options, Progress, Stop, compress, compress_with,
    decompress, decompress_with, inspect,
};

#[cfg(all(doctest, feature = "tokio"))]
#[doc = include_str!("../README.md")]
struct Readme;
