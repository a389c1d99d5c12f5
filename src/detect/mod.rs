//! What the bytes are. It gives hints, never orders, and the same ones on every platform.
//!
//! | file | question |
//! | --- | --- |
//! | `headers` | does a file header announce a layout? |
//! | `regions` | so where does each layout start and end? |
//! | `survey` | is this chunk constant, or plain text, so that nothing need be measured? |
//! | `noise` | is it only noise? |
//! | `periods`, `probe` | which shape of samples suits it best? |
//! | `records` | is it records of mixed fields, and of which? |
//! | `schedule` | when is it worth asking that again? |
//! | `tracker` | when is it worth changing the shape? |
//! | `eviction` | what would `text` forget if `samples` took its memory? |
//! | `guess` | does the shape on offer still beat `text`? |
//! | `trial` | where the estimates are in doubt, what do the real models say? |

mod detector;
mod eviction;
mod guess;
mod headers;
mod lookback;
mod noise;
mod pair;
mod periods;
mod probe;
mod records;
mod regions;
mod schedule;
mod survey;
#[cfg(test)]
mod tests;
mod tracker;
mod trial;

pub(crate) use detector::{Detector, Scope};
#[cfg(feature = "std")]
pub(crate) use headers::{Recognizer, Verdict};
pub(crate) use noise::is_noise;
pub(crate) use regions::{Region, Regions};
