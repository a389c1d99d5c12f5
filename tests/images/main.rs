//! The models of images through the public interface.

mod bilevel;
mod color;
#[path = "../common/mod.rs"]
mod common;
mod gray;
mod mixture;
mod probes;
