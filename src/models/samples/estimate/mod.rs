//! What `samples` would spend, without running it.

mod column;
mod excerpt;
mod frames;
mod residuals;

pub(crate) use column::{Float, word};
pub(crate) use excerpt::Excerpt;
pub(crate) use frames::{ColumnPlace, ColumnPricer, price};
