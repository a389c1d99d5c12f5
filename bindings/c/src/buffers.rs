//! The caller's input and output.

use std::slice;

use crate::handle::null;
use crate::status::{Failure, Status};

/// The input and the output of a call, which moves each past the bytes that it took or wrote. They
/// must not overlap. A pointer may be null if its length is 0.
#[repr(C)]
#[derive(Debug)]
pub struct Buffers {
    /// The next byte of input.
    pub next_in: *const u8,
    /// How many there are.
    pub avail_in: usize,
    /// Where the next byte of output goes.
    pub next_out: *mut u8,
    /// How many fit.
    pub avail_out: usize,
}

fn check(pointer: *const u8, len: usize, what: &str) -> Result<(), Failure> {
    if len > 0 && pointer.is_null() {
        Err(null(what))
    } else if isize::try_from(len).is_err() || pointer.addr().checked_add(len).is_none() {
        Err(Failure::new(Status::ErrorMisuse, format_args!("{what} cannot have {len} bytes")))
    } else {
        Ok(())
    }
}

/// `pointer` is null, or leads to `len` bytes that do not change during `'a`.
pub(crate) unsafe fn bytes<'a>(
    pointer: *const u8,
    len: usize,
    what: &str,
) -> Result<&'a [u8], Failure> {
    check(pointer, len, what)?;
    // SAFETY: `check` has ruled out null and an impossible length; the caller vouches for the rest.
    Ok(if len == 0 { &[] } else { unsafe { slice::from_raw_parts(pointer, len) } })
}

/// Lets `call` work on the buffers, and moves them past the numbers of bytes that it returns. Each
/// buffer is null, or valid for its length.
pub(crate) unsafe fn lend(
    buffers: Option<&mut Buffers>,
    call: impl FnOnce(&[u8], &mut [u8]) -> Result<(usize, usize, Status), Failure>,
) -> Result<Status, Failure> {
    let buffers = buffers.ok_or_else(|| null("the buffers"))?;
    let Buffers { next_in, avail_in, next_out, avail_out } = *buffers;
    // SAFETY: the caller vouches for the input, and the output is shown not to overlap it below.
    let input = unsafe { bytes(next_in, avail_in, "the input") }?;
    check(next_out, avail_out, "the output")?;
    let (from, to) = (next_in.addr(), next_out.addr());
    if from.max(to) < (from + avail_in).min(to + avail_out) {
        return Err(Failure::new(Status::ErrorMisuse, "the input and the output overlap"));
    }
    let output = match avail_out {
        0 => &mut [],
        // SAFETY: it is not null, has a possible length and lies apart from the input. The codec
        // only writes to it, so it need not be initialised.
        len => unsafe { slice::from_raw_parts_mut(next_out, len) },
    };
    let (consumed, produced, status) = call(input, output)?;
    (buffers.next_in, buffers.avail_in) = (next_in.wrapping_add(consumed), avail_in - consumed);
    (buffers.next_out, buffers.avail_out) = (next_out.wrapping_add(produced), avail_out - produced);
    Ok(status)
}
