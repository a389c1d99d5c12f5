//! The facts of the wire: its header, the names of models, layouts, memory classes and errors.

mod check;
mod error;
mod fields;
pub(crate) mod head;
mod header;
mod layout;
mod memory;
pub(crate) mod model_names;
mod name;
mod profile_id;
mod sample;
mod setting;
mod shape;
mod version;

pub use check::Check;
pub use error::Error;
pub use fields::Fields;
#[cfg(feature = "std")]
pub(crate) use header::SKIPPABLE;
pub(crate) use header::{Header, MAGIC, Opening};
pub use layout::{Channels, Layout, Width};
pub use memory::Memory;
pub use name::{Effort, Model};
pub use profile_id::ProfileId;
pub use sample::{ByteOrder, Sample};
pub use setting::SettingError;
pub(crate) use shape::{SHAPELESS, Shape};
pub use version::Format;

/// 2^64 over the golden ratio, the multiplier of every 64-bit hash. It is part of the format.
pub(crate) const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
