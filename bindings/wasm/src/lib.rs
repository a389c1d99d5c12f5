//! The C interface as a WebAssembly module, with memory for JavaScript to put its arguments in.

use std::ptr;

// The module exports the functions of this crate too.
extern crate switchback_c;

/// Zeroed memory of so many 32-bit words, which `swb_words_free` must get back.
#[unsafe(no_mangle)]
pub extern "C" fn swb_words_new(count: usize) -> *mut u32 {
    Box::into_raw(vec![0u32; count].into_boxed_slice()).cast()
}

/// Frees memory.
///
/// # Safety
/// `words` came from `swb_words_new(count)`, and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn swb_words_free(words: *mut u32, count: usize) {
    // SAFETY: the caller gives back the box that `swb_words_new` made, with its length.
    drop(unsafe { Box::from_raw(ptr::slice_from_raw_parts_mut(words, count)) });
}
