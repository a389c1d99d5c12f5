//! File headers that announce a layout: Netpbm and PAM, TIFF, FITS, WAV, AIFF, AU and NumPy's `.npy`.
//!
//! A header only advises the encoder. It is coded like any other bytes, so one that is odd or wrong
//! costs compression and never data.

mod aiff;
mod au;
mod fits;
mod gathered;
mod literal;
mod magic;
mod netpbm;
mod npy;
mod pam;
mod recognizer;
mod scanner;
mod tiff;
mod verdict;
mod wav;

pub(super) use scanner::{Found, Scanner};
#[cfg(feature = "std")]
pub(crate) use {recognizer::Recognizer, verdict::Verdict};
