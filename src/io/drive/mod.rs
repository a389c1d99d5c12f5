//! The drive loop. [`Pull`] feeds it from a transport, and [`Push`] empties it into one.

mod buffer;
mod clock;
mod engine;
mod failure;
mod pace;
mod pull;
mod push;
#[cfg(any(feature = "stream", feature = "tower"))]
mod relay;
mod run;

#[cfg(any(feature = "tokio", feature = "futures"))]
pub(super) use self::buffer::Buffer;
pub(super) use self::engine::Engine;
pub(super) use self::pace::Pace;
pub(super) use self::pull::{Pull, Source};
pub(super) use self::push::{Push, Sink};
#[cfg(any(feature = "stream", feature = "tower"))]
pub(super) use self::relay::{Relay, Relayed};
pub(super) use self::run::Drive;
