//! What the bytes are: file headers, periods and shapes of samples. It gives hints, never orders.

mod detector;
mod eviction;
mod guess;
mod headers;
mod noise;
mod periods;
mod probe;
mod recent;
mod schedule;
mod survey;
mod tracker;
mod trial;

pub(crate) use detector::{
    BLOCK, CELL, CHUNK, CellCosts, Detector, Rivals, SAMPLES_ENTRY_BITS, Scope, TEXT_ENTRY_BITS,
    flat, total,
};
pub(crate) use headers::{Recognizer, Verdict};
pub(crate) use noise::is_noise;
pub(crate) use recent::Block;
