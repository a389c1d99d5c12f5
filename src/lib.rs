//! A lossless streaming codec.
#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod coder;
#[cfg(feature = "std")]
mod io;
mod layout;
mod memory;
mod model;
pub mod segment;
mod setting;
mod simd;
mod stream;
pub mod train;

#[cfg(feature = "stream")]
pub use io::chunks;
#[cfg(feature = "codec")]
pub use io::codec;
#[cfg(feature = "futures")]
pub use io::futures;
#[cfg(feature = "tokio")]
pub use io::tokio;
#[cfg(feature = "std")]
pub use io::{
    adapter,
    blocking::{bufread, write},
};
pub use layout::{ByteOrder, Channels, Layout, Sample, Width};
pub use memory::Memory;
pub use model::{Effort, Model};
pub use setting::SettingError;
pub use stream::{
    Check, DecodeOptions, Decoder, Encoder, Error, Flush, Options, Progress, Search, Stop,
    WindowSize, compress, compress_with, decompress, decompress_with, inspect,
};
pub use train::Profile;
