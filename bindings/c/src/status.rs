//! What calls report, and the boundary that no panic crosses.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use switchback::{Error, SettingError, Stop};

use crate::float_mode::DefaultFloatMode;

/// Why a call returned. Errors are negative.
#[repr(i32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It did what was asked.
    Ok = 0,
    /// It took all the input, and has no more output until it gets more.
    NeedsInput = 1,
    /// The output is full. Call again with room.
    NeedsRoom = 2,
    /// It worked for about a millisecond. Let others run, and call again.
    Yield = 3,
    /// The encoder wrote all of a flush, or the decoder all content before one.
    Flushed = 4,
    /// The stream is complete.
    Finished = 5,
    /// A pointer is null, the buffers overlap, or content follows the end.
    ErrorMisuse = -1,
    /// A setting is unknown or out of range, or contradicts another.
    ErrorSetting = -2,
    /// The input is damaged, or is no stream that this version reads.
    ErrorData = -3,
    /// The input ended before its stream did.
    ErrorTruncated = -4,
    /// The input passes a limit on memory or output.
    ErrorLimit = -5,
    /// A profile is missing or damaged.
    ErrorProfile = -6,
    /// A fault of this library. Free the handle.
    ErrorInternal = -7,
}

impl From<Stop> for Status {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::NeedsInput => Self::NeedsInput,
            Stop::NeedsRoom => Self::NeedsRoom,
            Stop::Yield => Self::Yield,
            Stop::Flushed => Self::Flushed,
            Stop::Finished => Self::Finished,
        }
    }
}

/// An error and its message.
pub(crate) struct Failure(Status, String);

impl Failure {
    pub fn new(status: Status, message: impl Display) -> Self {
        Self(status, message.to_string())
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Empty | Error::Unfinished { .. } | Error::Truncated { .. } => {
                Status::ErrorTruncated
            }
            Error::MemoryLimit { .. } | Error::OutputLimit { .. } => Status::ErrorLimit,
            Error::MissingProfile { .. } => Status::ErrorProfile,
            Error::NotInFormat { .. } => Status::ErrorSetting,
            Error::WriteAfterFinish | Error::FloatMode { .. } => Status::ErrorMisuse,
            _ => Status::ErrorData,
        };
        Self::new(status, error)
    }
}

impl From<SettingError> for Failure {
    fn from(error: SettingError) -> Self {
        Self::new(Status::ErrorSetting, error)
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Runs the body of an exported function, in the default floating-point mode.
pub(crate) fn guarded(body: impl FnOnce() -> Result<Status, Failure>) -> Status {
    let _mode = DefaultFloatMode::enter();
    let panicked =
        |_| Err(Failure::new(Status::ErrorInternal, "switchback has a bug, and panicked"));
    catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(panicked).unwrap_or_else(
        |Failure(status, message)| {
            // The slot is gone only while the thread ends.
            let _ =
                LAST_ERROR.try_with(|last| last.replace(CString::new(message).unwrap_or_default()));
            status
        },
    )
}

/// The cause of this thread's last error, in UTF-8. It is valid until the thread's next error.
#[unsafe(no_mangle)]
pub extern "C" fn swb_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error() {
        assert_eq!(guarded(|| panic!("on purpose")), Status::ErrorInternal);
        assert!(LAST_ERROR.with_borrow(|last| last.to_str().unwrap().contains("panicked")));
    }
}
