//! How much work to do: the length of a task's turn.

mod pacer;

pub use self::pacer::Pacer;
#[cfg(feature = "tokio")]
pub(crate) use self::pacer::TURN;
