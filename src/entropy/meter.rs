//! For tests: how many wire bytes a step of the decoder could have spanned.
//!
//! Each symbol counts as if it were the rarest that its kind allows, whatever its probability was.
//! So one run through a step's code bounds that step in every state of the model.

use core::cell::Cell;

use super::side::WORD_BITS;

/// Costs are in parts of a bit.
const PARTS: u32 = 128;

std::thread_local! {
    /// The cost of the open step, and the most of any step that has ended.
    static OPEN: Cell<u32> = const { Cell::new(0) };
    static WIDEST: Cell<u32> = const { Cell::new(0) };
}

/// Counts a symbol that owns at least one of `total` parts. Rounding the size of a part down loses
/// less than one more bit, and for a total of up to 2^24, less than one of [`PARTS`].
pub(super) fn count(total: u64) {
    let rounding = if total <= 1 << 24 { 1 } else { PARTS };
    OPEN.set(OPEN.get() + PARTS * total.next_power_of_two().ilog2() + rounding);
}

pub(super) fn end_step() {
    WIDEST.set(WIDEST.get().max(OPEN.take()));
}

/// Runs `decode`, and bounds the wire bytes of its widest step. The range has at least
/// [`WORD_BITS`] bits when a step starts, so it takes in a word for each so many that it loses.
pub(crate) fn widest_step(decode: impl FnOnce()) -> usize {
    OPEN.set(0);
    WIDEST.set(0);
    decode();
    (WIDEST.get().div_ceil(PARTS * WORD_BITS) * WORD_BITS / u8::BITS) as usize
}
