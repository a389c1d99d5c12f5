//! The encoder.

use std::ffi::{c_char, c_int};

use switchback::Flush;

use crate::buffers::{Buffers, lend};
use crate::handle::{create, null, text};
use crate::options::{Options, unknown};
use crate::status::{Failure, Status, guarded};

/// After the input, nothing: the encoder may hold a window of content.
pub const SWB_CONTINUE: c_int = 0;
/// After the input, enough wire for a decoder to give back all content so far.
pub const SWB_FLUSH: c_int = 1;
/// After the input, the end of the stream.
pub const SWB_FINISH: c_int = 2;

/// Turns content into a stream.
pub struct Encoder(switchback::Encoder);

/// Makes an encoder. Null options are the defaults.
#[unsafe(no_mangle)]
pub extern "C" fn swb_encoder_new(
    encoder: Option<&mut *mut Encoder>,
    options: Option<&Options>,
) -> Status {
    create(encoder, || {
        let Options { encoding, effort, check, .. } = options.cloned().unwrap_or_default();
        let options = encoding.effort(effort).check(check);
        options.validate()?;
        Ok(Encoder(switchback::Encoder::with_options(&options)))
    })
}

/// Takes content and writes wire, for at most about a millisecond. `then` is `SWB_CONTINUE`,
/// `SWB_FLUSH` or `SWB_FINISH`. Call it again while it returns `SWB_NEEDS_ROOM` or `SWB_YIELD`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn swb_encode(
    encoder: Option<&mut Encoder>,
    buffers: Option<&mut Buffers>,
    then: c_int,
) -> Status {
    guarded(|| {
        let Encoder(encoder) = encoder.ok_or_else(|| null("the encoder"))?;
        let then = match then {
            SWB_CONTINUE => Flush::None,
            SWB_FLUSH => Flush::Sync,
            SWB_FINISH => Flush::Finish,
            _ => {
                return Err(Failure::new(
                    Status::ErrorMisuse,
                    format_args!("{then} is no kind of flush"),
                ));
            }
        };
        let encode = |input: &[u8], output: &mut [u8]| {
            let progress = encoder.encode(input, output, then)?;
            Ok((progress.consumed, progress.produced, progress.stop.into()))
        };
        // SAFETY: the caller passes valid buffers.
        unsafe { lend(buffers, encode) }
    })
}

/// Changes `effort` or `layout` from the next byte on. The decoder needs no notice.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn swb_encoder_set(
    encoder: Option<&mut Encoder>,
    name: *const c_char,
    value: *const c_char,
) -> Status {
    guarded(|| {
        let Encoder(encoder) = encoder.ok_or_else(|| null("the encoder"))?;
        // SAFETY: the caller passes C strings or null.
        match unsafe { (text(name, "the name")?, text(value, "the value")?) } {
            ("effort", value) => encoder.set_effort(value.parse()?)?,
            ("layout", value) => encoder.set_layout(value.parse()?),
            (name, value) => return Err(unknown(name, value)),
        }
        Ok(Status::Ok)
    })
}

/// Abandons the stream, finished or not, and starts a new one.
#[unsafe(no_mangle)]
pub extern "C" fn swb_encoder_reset(encoder: Option<&mut Encoder>) -> Status {
    guarded(|| {
        encoder.ok_or_else(|| null("the encoder"))?.0.reset();
        Ok(Status::Ok)
    })
}

/// Frees the encoder, unless it is null.
#[unsafe(no_mangle)]
pub extern "C" fn swb_encoder_free(encoder: Option<Box<Encoder>>) {
    drop(encoder);
}
