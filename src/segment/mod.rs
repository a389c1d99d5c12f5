//! Two searches for the cheapest way to cut a sequence into segments, over costs alone.
//!
//! The sequence is made of *cells*, which are whatever the caller prices: bits, bytes or rows.
//!
//! | search | costs | time for N cells |
//! | --- | --- | --- |
//! | [`Trellis`] | one for each cell and each state | O(N) |
//! | [`Window`] | any cost of a whole segment | O(N·w) |
//!
//! With [`Delay::Unlimited`] both find the optimum. With a delay of `w` cells they stream: whenever
//! `w` cells are undecided, the older half is fixed from the best path so far, and no path that
//! disagrees is followed further. Fixing many cells at once keeps the trace back linear. A segment
//! that reaches past the fixed cells is handed out in pieces, which all have its label.

mod delay;
mod trellis;
mod viterbi;
mod window;

pub use delay::{Delay, Segment};
pub use trellis::Trellis;
pub use viterbi::BARRED;
pub(crate) use viterbi::{BANK, Bank, Viterbi};
pub use window::{Costs, Window};
