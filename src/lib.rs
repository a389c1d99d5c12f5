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
pub mod train;

pub use layout::{ByteOrder, Channels, Layout, Sample, Width};
pub use memory::Memory;
pub use model::{Effort, Model};
pub use setting::SettingError;
