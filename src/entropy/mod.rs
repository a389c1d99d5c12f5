//! The range coder and the basic estimators, and prefix codes for blocks.

mod adaptive;
pub(crate) mod bit_io;
mod chance;
pub mod coder;
mod decoder;
mod encoder;
mod frequencies;
#[cfg(test)]
pub(crate) mod meter;
pub(crate) mod prefix;
mod q_estimator;
mod side;

pub(crate) use adaptive::{AdaptiveBit, BitTree};
pub(crate) use chance::Chance;
pub(crate) use chance::{BIT, log2};
pub(crate) use decoder::Decoder;
pub(crate) use encoder::Encoder;
pub(crate) use frequencies::{Frequencies, Symbol};
pub(crate) use q_estimator::QEstimator;
pub(crate) use side::{Interval, MAX_STEP, Side, Starved, sealed::Sealed};
