//! One call for a whole buffer.

use alloc::vec::Vec;

use super::decoder::Decoder;
use super::encoder::Encoder;
use super::options::{DecodeOptions, Options};
use super::progress::{Flush, Stop};
use crate::format::Error;

/// The bytes that one call of the core may produce.
pub(super) const PIECE: usize = 4096;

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
pub fn compress_with(mut content: &[u8], options: &Options) -> Vec<u8> {
    let (mut encoder, mut wire, mut piece) =
        (Encoder::with_options(options), Vec::new(), [0; PIECE]);
    loop {
        let progress =
            encoder.encode(content, &mut piece, Flush::Finish).expect("no content follows the end");
        content = &content[progress.consumed..];
        wire.extend_from_slice(&piece[..progress.produced]);
        if progress.stop == Stop::Finished {
            return wire;
        }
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
    let (mut decoder, mut content, mut piece) =
        (Decoder::with_options(options), Vec::new(), [0; PIECE]);
    loop {
        let progress = decoder.decode(wire, &mut piece)?;
        wire = &wire[progress.consumed..];
        content.extend_from_slice(&piece[..progress.produced]);
        if progress.stop == Stop::NeedsInput || decoder.is_done() {
            return decoder.end_of_input().map(|()| content);
        }
    }
}
