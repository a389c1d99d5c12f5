//! Listing which model took which part of a stream.

use alloc::vec::Vec;
use core::ops::Range;

use super::decoder::{Decoder, SpanRecord};
use super::options::DecodeOptions;
use super::progress::Stop;
use crate::format::{Effort, Error, Layout, Model, SHAPELESS};

/// The content that is decoded, and discarded, at once.
const PIECE: usize = 4096;

/// A stretch of content under one model, with one geometry and, for a forward model, one probability.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Segment {
    /// Its place in the content of all streams.
    pub content: Range<u64>,
    /// The wire that it took, with the headers, controls and checks before and within it.
    pub wire_bits: u64,
    /// Its model.
    pub model: Model,
    /// The name of its model, which tells those of applications apart.
    pub name: &'static str,
    /// The strength of its model.
    pub effort: Effort,
    /// Its geometry, if its model has one.
    pub layout: Option<Layout>,
}

/// A decoder that reports segments and discards the content.
///
/// ```
/// use switchback::{DecodeOptions, inspect::Inspector};
///
/// let wire = switchback::compress(&[0; 100_000]);
/// let (mut inspector, mut segments) = (Inspector::new(&DecodeOptions::new()), Vec::new());
/// inspector.push(&wire, |segment| segments.push(segment))?;
/// inspector.finish(|segment| segments.push(segment))?;
/// assert_eq!(segments.last().unwrap().content.end, 100_000);
/// # Ok::<(), switchback::Error>(())
/// ```
#[derive(Debug)]
pub struct Inspector {
    decoder: Decoder,
    /// The newest segment, which may still grow, and the wire offset in bits before it.
    open: Option<SpanRecord>,
    start_bits: u64,
}

impl Inspector {
    /// An inspector that accepts the streams that a decoder with `options` would.
    pub fn new(options: &DecodeOptions) -> Self {
        let mut decoder = Decoder::with_options(options);
        decoder.records = Some(Vec::new());
        Self { decoder, open: None, start_bits: 0 }
    }

    /// Decodes all of `wire`, and calls `found` for each segment that ends in it.
    ///
    /// # Errors
    /// As [`Decoder::decode`], after reporting the segments before the fault.
    pub fn push(&mut self, mut wire: &[u8], mut found: impl FnMut(Segment)) -> Result<(), Error> {
        let mut piece = [0; PIECE];
        loop {
            let outcome = self.decoder.decode(wire, &mut piece);
            for next in self.decoder.records.replace(Vec::new()).unwrap_or_default() {
                match &mut self.open {
                    Some(open) if (open.target, open.choice) == (next.target, next.choice) => {
                        (open.content.end, open.end_bits) = (next.content.end, next.end_bits);
                    }
                    _ => {
                        self.close(&mut found);
                        self.open = Some(next);
                    }
                }
            }
            let progress = outcome.inspect_err(|_| self.close(&mut found))?;
            wire = &wire[progress.consumed..];
            if progress.stop == Stop::NeedsInput || self.decoder.is_done() {
                return Ok(());
            }
        }
    }

    /// Says that no more wire will come, and calls `found` for the last segment.
    ///
    /// # Errors
    /// As [`Decoder::end_of_input`].
    pub fn finish(mut self, mut found: impl FnMut(Segment)) -> Result<(), Error> {
        self.close(&mut found);
        self.decoder.end_of_input()
    }

    fn close(&mut self, found: &mut impl FnMut(Segment)) {
        if let Some(SpanRecord { target, content, end_bits, .. }) = self.open.take() {
            let wire_bits =
                end_bits.saturating_sub(core::mem::replace(&mut self.start_bits, end_bits));
            let layout = (target.shape != SHAPELESS).then_some(target.shape.layout);
            found(Segment {
                content,
                wire_bits,
                model: target.definition.model,
                name: target.definition.name,
                effort: target.definition.effort,
                layout,
            });
        }
    }
}
