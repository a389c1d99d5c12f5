//! How much work to do: the length of a task's turn, and the level that suits a link.

mod far_end;
mod governor;
mod link;
mod pacer;
mod share;
mod steps;
mod tally;
#[cfg(test)]
mod tests;

pub use self::governor::Governor;
pub use self::pacer::Pacer;
#[cfg(feature = "tokio")]
pub(crate) use self::pacer::TURN;
pub use self::share::CoreShare;
