//! One call for a whole buffer.

use alloc::vec::Vec;

use super::decoder::Decoder;
use super::encoder::Encoder;
use super::options::{DecodeOptions, Options};
use super::progress::{Flush, Stop};
use crate::format::Error;

/// Encodes `content` as one stream, with the default options.
///
/// ```
/// let wire = switchback::compress(&[0; 100_000]);
/// assert!(wire.len() < 100);
/// assert_eq!(switchback::decompress(&wire)?, [0; 100_000]);
/// # Ok::<(), switchback::Error>(())
/// ```
pub fn compress(content: &[u8]) -> Vec<u8> {
    compress_with(content, &Options::new())
}

/// Encodes `content` as one stream.
///
/// # Panics
/// If `options` [contradict one another](Options::validate), which takes a call of
/// [`Options::format`]. [`Encoder::encode_to_vec`] returns that error instead.
pub fn compress_with(content: &[u8], options: &Options) -> Vec<u8> {
    let mut wire = Vec::new();
    match Encoder::with_options(options).encode_to_vec(content, &mut wire, Flush::Finish) {
        Ok(()) => wire,
        Err(error) => panic!("{error}"),
    }
}

/// Decodes one or more streams, with the default options.
///
/// The result can be very much larger than `wire`. For input that you do not trust, set
/// [`DecodeOptions::max_output`] and call [`decompress_with`].
///
/// # Errors
/// If `wire` is not complete, valid streams. To get the content before the fault, use a [`Decoder`].
pub fn decompress(wire: &[u8]) -> Result<Vec<u8>, Error> {
    decompress_with(wire, &DecodeOptions::new())
}

/// Decodes one or more streams.
///
/// # Errors
/// If `wire` is not complete, valid streams, or passes a limit of `options`.
pub fn decompress_with(mut wire: &[u8], options: &DecodeOptions) -> Result<Vec<u8>, Error> {
    let (mut decoder, mut content) = (Decoder::with_options(options), Vec::new());
    loop {
        let progress = decoder.decode_to_vec(wire, &mut content)?;
        wire = &wire[progress.consumed..];
        if progress.stop == Stop::NeedsInput || decoder.is_done() {
            return decoder.end_of_input().map(|()| content);
        }
    }
}
