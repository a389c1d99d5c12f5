//! Models of your own, which compete with the built-in ones inside an ordinary stream.
//!
//! | to write | implement | and define it with |
//! | --- | --- | --- |
//! | a model for normal and best effort | [`SymbolModel`] | [`Definition::symbols`] |
//! | the same, with a quicker way to price it | also [`Estimator`] | [`Definition::estimated`] |
//! | a model for fast and medium effort | [`BlockModel`] | [`Definition::blocks`] |
//!
//! The built-in models are made of the same traits. [`conformance::check`](crate::conformance::check)
//! holds yours to their rules. Register it on both sides, and the encoder gives it the stretches on
//! which it wins. The stream is then in format 2, and its header names the model.
//!
//! ```
//! use switchback::coder::Chance;
//! use switchback::model::{Coder, Definition, Halt, Setup, Span, SymbolModel};
//! use switchback::{DecodeOptions, Error, Options, compress_with, decompress, decompress_with};
//!
//! fn next([a, b, c]: [u8; 3]) -> u8 {
//!     a.wrapping_mul(5).wrapping_add(b.rotate_left(3) ^ c.wrapping_mul(113)).wrapping_add(1)
//! }
//!
//! /// Knows the generator of a test pattern.
//! struct Pattern;
//!
//! impl SymbolModel for Pattern {
//!     fn footprint(_: &Setup<'_>) -> Option<usize> {
//!         Some(0)
//!     }
//!
//!     fn new(_: &Setup<'_>) -> Self {
//!         Self
//!     }
//!
//!     fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
//!         while !span.is_paused() {
//!             let guess = next([3, 2, 1].map(|distance| span.history().back(distance)));
//!             // The decoder has nothing ahead, and ignores the values that it is given.
//!             let given = span.ahead().first().copied().unwrap_or(0);
//!             let misses = side.bit(Chance::new(Chance::SCALE / 1000), given != guess);
//!             let byte = if misses { side.bits(8, given.into()) as u8 } else { guess };
//!             side.commit()?;
//!             span.push(byte, 10);
//!         }
//!         Ok(())
//!     }
//! }
//!
//! static PATTERN: Definition = Definition::symbols::<Pattern>("example.pattern/1");
//!
//! let mut content = b"A test pattern follows: ".to_vec();
//! (0..20_000).for_each(|_| content.push(next(*content.last_chunk().unwrap())));
//! switchback::conformance::check(&PATTERN, &[&content])?;
//!
//! let wire = compress_with(&content, &Options::new().register(&PATTERN)?);
//! assert!(wire.len() < 200);
//! assert_eq!(decompress_with(&wire, &DecodeOptions::new().register(&PATTERN))?, content);
//! assert!(matches!(decompress(&wire), Err(Error::MissingModel { .. })));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// What is not public here is what the built-in models share. It names no family.

mod block;
mod budget;
mod chunk;
mod coder;
mod contract;
mod costs;
mod definition;
mod dry_run;
mod estimator;
mod far;
mod float_mode;
mod hints;
mod history;
pub(crate) mod image;
pub(crate) mod least_squares;
mod live;
pub(crate) mod mixer;
pub(crate) mod odds;
mod packet;
mod priors;
mod sheet;
mod trial;
mod tuning;

pub use block::{Block, BlockModel, Invalid, Outcome};
pub use budget::Budget;
pub use chunk::Chunk;
pub use coder::Coder;
pub use contract::{Entry, Halt, Setup, Span, SymbolModel};
pub use definition::Definition;
pub use estimator::Estimator;
pub use history::History;
pub use sheet::Sheet;

pub(crate) use block::Rate;
pub(crate) use chunk::Held;
pub(crate) use contract::{Alignment, Choice, Delimiting, SpanEnd};
pub(crate) use costs::{CELL, CHUNK, CellCosts, LEAST_JUDGED, flat, total};
pub(crate) use definition::{Coding, Geometry, ModelVariant, Offered, Pricing, Target};
pub(crate) use dry_run::DryRun;
pub(crate) use estimator::{Gauge, LiveEstimator, Role, Terms};
pub(crate) use far::{FarHint, FarIndex};
pub(crate) use float_mode::{Arithmetic, FloatMode};
pub(crate) use hints::{Character, Claim, Hints, Quote};
pub(crate) use live::{LiveDecoder, LiveEncoder, WRONG_LENGTH};
#[cfg(test)]
pub(crate) use live::{SymbolDecoder, SymbolEncoder};
pub(crate) use packet::{
    FIRST_TAG, LONGEST_PACKED, PacketFault, PacketModel, PacketTables, Packets,
};
pub(crate) use priors::{Prepared, Primer, Priors};
pub(crate) use sheet::{DEAREST_CELL, Resolution};
pub(crate) use trial::TrialEstimator;
pub(crate) use tuning::{Parse, Tuning};
