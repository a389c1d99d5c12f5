//! The encoder's choice of cuts and models. Nothing here is part of the format.
//!
//! Content is taken a *chunk* at a time and priced cell by cell in 64 *lanes*, one for each model
//! or sent probability. One search over those costs decides the segments, which leave as *orders*
//! for spans. Chunks start at fixed distances from the last flush or change of layout, so the plan
//! never depends on how the input was sliced.

mod candidates;
pub(crate) mod lanes;
mod orders;
mod planner;
mod prices;
mod search;

pub(crate) use candidates::Menu;
pub(crate) use lanes::{Cell, DEAREST_CELL, LANES, RUNS, Scale};
pub(crate) use orders::Order;
pub(crate) use planner::Planner;
