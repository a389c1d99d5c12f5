//! The tower layers.

mod bodies;
mod fields;
mod grpc;
mod loopback;
