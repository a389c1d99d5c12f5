//! The `text` model of format 1.
//!
//! Where a match's guess has been reliable, a byte is first tried as one flag ([`flags`]). Any
//! other byte is mixed. The two efforts differ in their [`recipe`]. `docs/format/text.md` is the
//! specification.

mod cursor;
mod flags;
mod matcher;
mod model;
mod recipe;
mod sizes;
mod state;
mod step;
mod streak;
#[cfg(test)]
mod tests;

pub(super) use recipe::{Best, Normal};
pub(super) use state::Text;
