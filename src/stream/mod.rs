//! The stream: its header, controls and checks, the choice of models, and the sans-io core.

mod checks;
mod container;
mod control;
mod decoder;
mod encoder;
mod error;
mod estimate;
mod header;
pub mod inspect;
mod options;
mod plan;
mod progress;
mod stable;
mod whole;

pub use decoder::Decoder;
pub use encoder::Encoder;
pub use error::Error;
#[cfg(feature = "std")]
pub(crate) use options::Idle;
pub use options::{Check, DecodeOptions, Options, Search, WindowSize};
pub use progress::{Flush, Progress, Stop};
pub use whole::{compress, compress_with, decompress, decompress_with};
