//! The `text` model of format 2, made for protocols.
//!
//! Most of a message repeats an earlier one, and changes only in the places where that one changed.
//! So each byte leaves a [`note`] of how its place has fared, which the next byte to be guessed from
//! it inherits. A stretch of steady places is one flag and one copy, a doubtful place is a flag of
//! its own, and the rest are mixed ([`steps`]). The [`matches`] are found by their shape, in which
//! all digits are alike, and the model flags where a message [`ends`]. The two efforts differ in
//! their [`recipe`]. `docs/format/text-2.md` is the specification.

mod cursor;
mod ends;
mod matches;
mod model;
mod note;
mod packet;
mod recipe;
mod sizes;
mod statistics;
mod steps;
mod store;
#[cfg(test)]
mod tests;

pub(super) use model::Text;
pub(super) use packet::PACKETS;
pub(super) use recipe::{Best, Normal};
