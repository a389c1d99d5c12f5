//! A TCP tunnel whose middle is compressed, in both directions.

mod connection;
mod pump;
mod server;
mod socket;

pub use self::connection::{End, Route};
pub use self::server::{Tunnel, Verbosity, run};
