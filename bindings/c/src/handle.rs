//! Objects and strings behind the caller's pointers.

use std::ffi::{CStr, c_char};
use std::ptr;

use crate::status::{Failure, Status, guarded};

pub(crate) fn null(what: &str) -> Failure {
    Failure::new(Status::ErrorMisuse, format_args!("the pointer to {what} is null"))
}

/// Stores a new handle in `*into`, or null if `make` fails.
pub(crate) fn create<T>(
    into: Option<&mut *mut T>,
    make: impl FnOnce() -> Result<T, Failure>,
) -> Status {
    guarded(|| {
        let into = into.ok_or_else(|| null("the place for the handle"))?;
        *into = ptr::null_mut();
        *into = Box::into_raw(Box::new(make()?));
        Ok(Status::Ok)
    })
}

/// `pointer` is null, or leads to a string that ends in a zero and outlives `'a`.
pub(crate) unsafe fn text<'a>(pointer: *const c_char, what: &str) -> Result<&'a str, Failure> {
    if pointer.is_null() {
        return Err(null(what));
    }
    // SAFETY: it is not null, and the caller vouches for the rest.
    let text = unsafe { CStr::from_ptr(pointer) }.to_str();
    text.map_err(|_| Failure::new(Status::ErrorSetting, format_args!("{what} is not UTF-8")))
}
