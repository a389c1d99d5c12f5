//! One suite for the adapters of every runtime.

#[path = "../common/mod.rs"]
mod common;

mod adaptive;
mod blocking;
mod chunks;
mod codec;
mod faces;
mod http;
mod messages;
mod mock;
mod on_tokio;
mod reading;
mod writing;
