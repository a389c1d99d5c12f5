//! The decoder.

use crate::buffers::{Buffers, lend};
use crate::handle::{create, null};
use crate::options::Options;
use crate::status::{Status, guarded};

/// Turns streams of either format back into content.
pub struct Decoder(switchback::Decoder);

/// Makes a decoder. Null options are the defaults.
#[unsafe(no_mangle)]
pub extern "C" fn swb_decoder_new(
    decoder: Option<&mut *mut Decoder>,
    options: Option<&Options>,
) -> Status {
    create(decoder, || {
        let Options { decoding, max_output, .. } = options.cloned().unwrap_or_default();
        let options = decoding.max_output(max_output.unwrap_or(u64::MAX));
        Ok(Decoder(switchback::Decoder::with_options(&options)))
    })
}

/// Takes wire and writes content, for at most about a millisecond. Call it until it returns
/// `SWB_NEEDS_INPUT`. All content before a fault comes first, and then the error, which sticks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn swb_decode(
    decoder: Option<&mut Decoder>,
    buffers: Option<&mut Buffers>,
) -> Status {
    guarded(|| {
        let Decoder(decoder) = decoder.ok_or_else(|| null("the decoder"))?;
        let decode = |input: &[u8], output: &mut [u8]| {
            let progress = decoder.decode(input, output)?;
            Ok((progress.consumed, progress.produced, progress.stop.into()))
        };
        // SAFETY: the caller passes valid buffers.
        unsafe { lend(buffers, decode) }
    })
}

/// Says that no more input will come. It is `SWB_ERROR_TRUNCATED` unless a stream ended there.
#[unsafe(no_mangle)]
pub extern "C" fn swb_decoder_end(decoder: Option<&mut Decoder>) -> Status {
    guarded(|| {
        decoder.ok_or_else(|| null("the decoder"))?.0.end_of_input()?;
        Ok(Status::Ok)
    })
}

/// Forgets all input and any error.
#[unsafe(no_mangle)]
pub extern "C" fn swb_decoder_reset(decoder: Option<&mut Decoder>) -> Status {
    guarded(|| {
        decoder.ok_or_else(|| null("the decoder"))?.0.reset();
        Ok(Status::Ok)
    })
}

/// Frees the decoder, unless it is null.
#[unsafe(no_mangle)]
pub extern "C" fn swb_decoder_free(decoder: Option<Box<Decoder>>) {
    drop(decoder);
}
