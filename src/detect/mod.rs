//! What the bytes are. It gives hints, never orders, and the same ones on every platform.
//!
//! | file | question |
//! | --- | --- |
//! | `headers` | does a file header announce a layout, here or further on? |
//! | `regions` | so where does each layout start and end? |
//! | `survey` | is this chunk constant, or plain text, so that nothing need be measured? |
//! | `noise` | is it only noise? |
//! | `glance` | at the quick efforts: could this block be samples at all? |
//! | `outline` | and if so, roughly of which shape? |
//! | `periods`, `probe` | which shape of samples suits it best? |
//! | `records` | is it records of mixed fields, and of which? |
//! | `schedule` | when is it worth asking that again? |
//! | `tracker` | when is it worth changing the shape? |
//! | `eviction` | what would `text` forget if `samples` took its memory? |
//! | `guess` | does the shape on offer still beat `text`? |
//! | `trial` | where the estimates are in doubt, what do the real models say? |
//! | `passage` | which part of a longer stretch tells most? |
//! | `readings` | how else could it be read, and at what cost? |
//! | `rows` | is it a raster, and how long are its rows? |
//! | `pixels`, `recurrence` | what would it cost as an image, and as bytes? |
//! | `watch` | where does the content stop fitting its shape? |

mod detector;
mod eviction;
mod glance;
mod guess;
mod headers;
mod lookback;
mod noise;
mod outline;
mod pair;
mod passage;
mod periods;
mod pixels;
mod probe;
mod readings;
mod records;
mod recurrence;
mod regions;
mod rows;
mod schedule;
mod survey;
#[cfg(test)]
mod tests;
mod tracker;
mod trial;
mod watch;

pub(crate) use detector::{Detector, Scope};
pub(crate) use glance::{Glance, LEAST_GLANCED};
#[cfg(feature = "std")]
pub(crate) use headers::{Recognizer, Verdict};
pub(crate) use noise::is_noise;
pub(crate) use passage::Passage;
pub(crate) use readings::{estimate, is_image, probed, readings};
pub(crate) use regions::{Authority, Region, Regions};
pub(crate) use watch::Watch;
