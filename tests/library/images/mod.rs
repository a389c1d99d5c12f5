//! The models of images through the public interface.

mod bilevel;
mod color;
mod gray;
mod mixture;
mod probes;
