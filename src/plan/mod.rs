//! Which model gets which span. Nothing here is part of the format, and nothing names a family.
//!
//! From normal effort up, content is taken a *chunk* at a time and priced cell by cell in every
//! *state* of the search: one for each candidate, or for each probability that it can send. One
//! search over those costs decides the segments, which leave as *orders* for spans. The quicker
//! efforts order *blocks* directly. Chunks and blocks start at fixed distances from the last flush
//! or change, so the plan never depends on how the input was sliced.

mod candidates;
mod choice;
mod contest;
mod copies;
mod direct;
mod level;
mod mix;
mod orders;
mod planner;
mod prices;
mod recount;
mod review;
mod reviewer;
mod rivals;
mod search;
mod searched;
mod settings;
#[cfg(test)]
mod tests;
mod tuning;
mod vetting;

pub use level::Level;
pub(crate) use orders::{Order, Step};
pub(crate) use planner::Planner;
pub(crate) use settings::Settings;
pub use settings::{Search, WindowSize};
pub(crate) use tuning::FAST;
