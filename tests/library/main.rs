//! The library without its adapters, through the public interface. It is one program, since most of
//! the time of a test run goes into compiling.

#[path = "../common/mod.rs"]
mod common;

mod auto;
mod bits;
mod coder;
mod damage;
mod format2;
mod images;
mod layers;
mod lz;
mod numbers;
mod own_models;
mod packets;
mod parts;
mod promises;
mod samples;
mod segment;
mod text;
mod train;
mod work;
