//! The models of images through the public interface.

mod bilevel;
#[path = "../common/mod.rs"]
mod common;
mod gray;
mod mixture;
mod probes;
