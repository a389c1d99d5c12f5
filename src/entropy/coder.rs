//! The range coder and the basic estimators, for building a codec of one's own.
//!
//! [`Encoder`] and [`Decoder`] are the two [`Side`]s of one coder, so a model is written once: it
//! passes the value it knows when encoding, and uses the value that comes back in both directions.
//!
//! Decoding is instantaneous. The decoder reads a *step*, one or more symbols, as if the input
//! that has not arrived were zeros. [`Side::commit`] then says whether any other continuation
//! would have changed the step. So a model reads, commits, and only then learns:
//!
//! ```
//! use switchback::coder::{Decoder, Encoder, QEstimator, Side, Starved};
//!
//! fn step(side: &mut impl Side, model: &mut QEstimator, bit: bool) -> Result<bool, Starved> {
//!     let bit = side.bit(model.chance(), bit);
//!     side.commit()?;
//!     model.learn(bit);
//!     Ok(bit)
//! }
//!
//! let bits: Vec<bool> = (0..1000).map(|i| i % 50 == 0).collect();
//! let (mut wire, mut model) = (Vec::new(), QEstimator::new());
//! let mut encoder = Encoder::new(&mut wire);
//! for &bit in &bits {
//!     step(&mut encoder, &mut model, bit)?;
//! }
//! encoder.pin();
//!
//! let (mut decoder, mut model) = (Decoder::new(&wire), QEstimator::new());
//! for &bit in &bits {
//!     assert_eq!(step(&mut decoder, &mut model, false)?, bit);
//! }
//! # Ok::<(), Starved>(())
//! ```

pub use super::chance::Chance;
pub use super::decoder::Decoder;
pub use super::encoder::Encoder;
pub use super::frequencies::{Frequencies, Symbol};
pub use super::q_estimator::QEstimator;
pub use super::side::{Interval, MAX_STEP, Side, Starved};
