//! A lossless streaming codec.
#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod coder;
mod layout;
mod memory;
mod model;
pub mod segment;
mod setting;
mod simd;
mod stream;
pub mod train;

pub use layout::{ByteOrder, Channels, Layout, Sample, Width};
pub use memory::Memory;
pub use model::{Effort, Model};
pub use setting::SettingError;
pub use stream::{
    Check, DecodeOptions, Decoder, Encoder, Error, Flush, Options, Progress, Search, Stop,
    WindowSize, compress, compress_with, decompress, decompress_with, inspect,
};
pub use train::Profile;
