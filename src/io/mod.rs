//! Adapters from the sans-io core to I/O traits: one drive loop, and thin shells around it.

pub mod adapter;
pub(crate) mod blocking;
#[cfg(feature = "stream")]
pub mod chunks;
#[cfg(feature = "codec")]
pub mod codec;
mod drive;
#[cfg(feature = "futures")]
pub mod futures;
#[cfg(feature = "tokio")]
pub mod tokio;
#[cfg(feature = "tower")]
pub mod tower;
