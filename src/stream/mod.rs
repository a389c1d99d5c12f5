//! The stream: its controls and checks, and the sans-io core.

mod cache;
mod checks;
mod control;
mod decoder;
mod encoder;
mod geometry;
pub mod inspect;
mod options;
mod progress;
mod whole;

pub use decoder::Decoder;
pub use encoder::Encoder;
pub use options::{DecodeOptions, Options};
#[cfg(feature = "std")]
pub(crate) use options::{Idle, Release};
pub use progress::{Flush, Progress, Stop};
pub use whole::{compress, compress_with, decompress, decompress_with};
