//! File headers that announce a layout: Netpbm, WAV and NumPy's `.npy`.
//!
//! A header only advises the encoder. It is coded like any other bytes, so one that is odd or wrong
//! costs compression and never data.

mod netpbm;
mod npy;
mod recognizer;
mod verdict;
mod wav;

pub(crate) use recognizer::Recognizer;
pub(crate) use verdict::Verdict;
