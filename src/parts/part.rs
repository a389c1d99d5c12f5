//! One part: where it lies, and decoding it alone.

use alloc::{borrow::Cow, vec, vec::Vec};
use core::ops::Range;

use super::error::PartError;
use super::record::{HEADER_LEN, MOST_GROWTH, PartHeader};
use crate::format::{Error, Memory};
use crate::stream::{DecodeOptions, Decoder, Stop};

/// Where an independent part lies in a file and in its content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    pub(super) header: PartHeader,
    pub(super) wire_start: u64,
    /// It differs from the header's where files were joined.
    pub(super) content_start: u64,
}

impl Part {
    /// Its place in the content.
    pub fn content(&self) -> Range<u64> {
        self.content_start..self.content_start + u64::from(self.header.sizes.content)
    }

    /// Its place in the file, with its header.
    pub fn wire(&self) -> Range<u64> {
        self.wire_start..self.wire_start + HEADER_LEN as u64 + u64::from(self.header.sizes.stream)
    }

    /// Its content, given the bytes of the file at [`wire`](Self::wire).
    ///
    /// # Errors
    /// If those are not this part, whole and sound, or it is above a limit of `options`. A part
    /// is held whole, so its content must lie within the memory limit.
    pub fn decode(&self, wire: &[u8], options: &DecodeOptions) -> Result<Vec<u8>, PartError> {
        if u64::from(self.header.sizes.content) > options.max_output {
            return Err(Error::OutputLimit { limit: options.max_output }.into());
        }
        let mut decoder = PartDecoder::new(*self, wire.into(), options)?;
        decoder.decode_to(self.content().end)?;
        Ok(decoder.into_content())
    }

    /// Refuses a part that is too large to hold. Call it before its wire is read.
    pub(super) fn check_limit(&self, options: &DecodeOptions) -> Result<(), PartError> {
        let (sizes, limit) = (self.header.sizes, options.memory_limit);
        let bytes = sizes.content.max(sizes.stream.div_ceil(MOST_GROWTH as u32));
        if bytes as usize <= limit.bytes() {
            return Ok(());
        }
        let needed = Memory::new(bytes.next_power_of_two().into()).unwrap_or(Memory::MAX);
        Err(Error::MemoryLimit { needed, limit }.into())
    }
}

/// Decodes a part only as far as it is asked to.
#[derive(Debug)]
pub(super) struct PartDecoder<'a> {
    pub part: Part,
    wire: Cow<'a, [u8]>,
    decoder: Decoder,
    /// Room for the content, and for a byte more that would show the header wrong.
    content: Vec<u8>,
    /// Set once the stream has ended or failed.
    outcome: Option<Result<(), PartError>>,
}

impl<'a> PartDecoder<'a> {
    pub fn new(
        part: Part,
        wire: Cow<'a, [u8]>,
        options: &DecodeOptions,
    ) -> Result<Self, PartError> {
        part.check_limit(options)?;
        if PartHeader::parse(&wire) != Some(part.header) {
            return Err(PartError::WrongHeader { offset: part.wire_start });
        }
        let decoder = Decoder::with_options(&options.clone().max_output(u64::MAX));
        let content = vec![0; part.header.sizes.content as usize + 1];
        Ok(Self { part, wire, decoder, content, outcome: None })
    }

    /// Decodes into the content of an earlier part. At the fast efforts, fresh pages for each part
    /// would take a third of the time.
    pub fn reusing(mut self, mut buffer: Vec<u8>) -> Self {
        if buffer.capacity() >= self.content.len() {
            buffer.resize(self.content.len(), 0);
            self.content = buffer;
        }
        self
    }

    /// The content so far.
    pub fn content(&self) -> &[u8] {
        &self.content
            [..self.decoder.total_out().min(self.part.header.sizes.content.into()) as usize]
    }

    pub fn into_content(mut self) -> Vec<u8> {
        self.content.truncate(self.content().len());
        self.content
    }

    /// Whether the content up to `position` in the file's is there. The part's last byte counts only
    /// once its stream has ended as the header says.
    pub fn has_reached(&self, position: u64) -> Result<bool, PartError> {
        let reached = self.part.content_start + self.decoder.total_out();
        if position <= reached && reached < self.part.content().end {
            return Ok(true);
        }
        Ok(self.outcome.clone().transpose()?.is_some())
    }

    pub fn decode_to(&mut self, position: u64) -> Result<(), PartError> {
        while !self.has_reached(position)? {
            self.step();
        }
        Ok(())
    }

    /// Makes one call of the core.
    pub fn step(&mut self) {
        let (Part { header, wire_start, content_start }, decoder) = (self.part, &mut self.decoder);
        let stream = &self.wire[HEADER_LEN..];
        let (read, written) = (decoder.total_in() as usize, decoder.total_out() as usize);
        let stop = decoder.decode(&stream[read..], &mut self.content[written..]).map(|p| p.stop);
        let failed =
            |error| PartError::of_stream(error, wire_start + HEADER_LEN as u64, content_start);
        let sizes = (decoder.total_out(), decoder.total_in());
        let expected = (header.sizes.content.into(), header.sizes.stream.into());
        let wrong_size = PartError::WrongSize { offset: wire_start };
        self.outcome = match stop {
            Err(error) => Some(Err(failed(error))),
            Ok(Stop::Finished) if sizes == expected => Some(Ok(())),
            Ok(Stop::NeedsInput) => {
                Some(Err(decoder.end_of_input().err().map_or(wrong_size, failed)))
            }
            Ok(stop) if stop == Stop::Finished || sizes.0 > expected.0 => Some(Err(wrong_size)),
            Ok(_) => None,
        };
    }
}
