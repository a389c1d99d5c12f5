//! Decoding one stream that may be damaged, or cut short where another starts.
//!
//! What looks like a header inside a stream may be a new stream, or only content. So the decoder
//! goes on past it, and the wire from there is kept until a check has passed or the stream fails.

use alloc::{vec, vec::Vec};
use core::mem;
use std::io::{self, Read};

use crate::format::{Error, MAGIC, Opening};
use crate::parts::lookahead::Lookahead;
use crate::parts::record::HEADER_LEN;
use crate::stream::{DecodeOptions, Decoder, Release, Stop};

/// The content that one call of the core may produce.
const PIECE: usize = 64 << 10;
/// Far more wire than a span and the 16 KiB before it take, so a sound stream has had a check.
const MOST_KEPT: usize = 16 << 20;

/// Whether `bytes` start with a stream's valid header.
pub(super) fn starts_stream(bytes: &[u8]) -> bool {
    matches!(Opening::parse(bytes, 0), Ok(Some(Opening::Stream(_))))
}

/// How a stream ended. The wire then stands where the search should go on.
#[derive(Debug)]
pub(super) enum AttemptEnd {
    Finished,
    /// It stops at a flush, or elsewhere, after this content that no check covers.
    AtFlush(Vec<u8>),
    Cut(Vec<u8>),
    Failed(Error),
}

#[derive(Debug)]
pub(super) struct Attempt {
    /// Where the stream starts in the file, as all offsets here.
    pub start: u64,
    decoder: Decoder,
    piece: Vec<u8>,
    /// The content that was not yet taken, and how much was.
    held: Vec<u8>,
    taken: u64,
    /// The content that has passed a check, and an offset at or before that check.
    checked: u64,
    checked_at: u64,
    /// The decoder is given wire up to here, and then the next possible header is looked for.
    searched_to: u64,
    needs_input: bool,
    /// The content before the first possible header since the last check. The wire stays there.
    before_header: Option<u64>,
    /// The most wire that it may keep beyond such a header.
    most_kept: usize,
}

impl Attempt {
    /// An attempt that may leave `spare` bytes of wire to be decoded again.
    pub fn new(start: u64, options: &DecodeOptions, spare: u64) -> Self {
        let mut options = options.clone().max_output(u64::MAX);
        (options.release, options.may_end_at_flush) = (Release::Immediate, false);
        Self {
            start,
            decoder: Decoder::with_options(&options),
            piece: Vec::new(),
            held: Vec::new(),
            taken: 0,
            checked: 0,
            checked_at: start,
            searched_to: start,
            needs_input: true,
            before_header: None,
            most_kept: spare.min(MOST_KEPT as u64) as usize,
        }
    }

    pub fn checked(&self) -> u64 {
        self.checked
    }

    pub fn checked_at(&self) -> u64 {
        self.checked_at
    }

    /// The content that has passed a check since the last call.
    pub fn take_checked(&mut self) -> Vec<u8> {
        let len = (self.checked - mem::replace(&mut self.taken, self.checked)) as usize;
        if len == 0 {
            return Vec::new();
        }
        let unchecked = self.held.split_off(len);
        mem::replace(&mut self.held, unchecked)
    }

    /// Makes one call of the core, or finds more wire for it.
    pub fn step(&mut self, wire: &mut Lookahead<impl Read>) -> io::Result<Option<AttemptEnd>> {
        let ending = if self.needs_input { self.search(wire)? } else { self.decode(wire) };
        if ending.is_some() && wire.position() == self.start && starts_stream(wire.buffered()) {
            // The search must not find this header again.
            wire.consume(1);
        }
        Ok(ending)
    }

    /// All the content that was decoded, sound or not.
    pub fn decoded(&self) -> u64 {
        self.decoder.total_out()
    }

    /// How far the decoder has come in the file.
    pub fn offset(&self) -> u64 {
        self.start + self.decoder.total_in()
    }

    /// Whether the wire that the decoder was given ends exactly at a flush.
    fn rests(&self) -> bool {
        matches!(self.decoder.check_end(), Err(Error::Unfinished { .. }))
    }

    fn search(&mut self, wire: &mut Lookahead<impl Read>) -> io::Result<Option<AttemptEnd>> {
        let (offset, kept) = (self.offset(), (self.offset() - wire.position()) as usize);
        let bytes = &wire.fill(kept + HEADER_LEN)?[kept..];
        let may_start =
            |bytes: &[u8]| bytes[0] == MAGIC[0] && matches!(Opening::parse(bytes, 0), Ok(Some(_)));
        if bytes.is_empty() || kept > self.most_kept {
            return Ok(Some(self.stop_short()));
        }
        if offset > self.start && may_start(bytes) {
            if self.rests() {
                return Ok(Some(self.stop_short()));
            }
            self.before_header.get_or_insert(self.decoder.total_out());
        }
        // A header near the end of the buffer is judged once all of it is there.
        let judged = bytes.len().checked_sub(HEADER_LEN).map_or(bytes.len(), |len| len + 1);
        let len = (1..judged).find(|&at| may_start(&bytes[at..])).unwrap_or(judged);
        (self.searched_to, self.needs_input) = (offset + len as u64, false);
        Ok(None)
    }

    fn decode(&mut self, wire: &mut Lookahead<impl Read>) -> Option<AttemptEnd> {
        let (offset, position) = (self.offset(), wire.position());
        let input = (offset - position) as usize..(self.searched_to - position) as usize;
        if self.piece.is_empty() {
            self.piece = vec![0; PIECE];
        }
        let progress = match self.decoder.decode(&wire.buffered()[input], &mut self.piece) {
            Ok(progress) => progress,
            Err(_) if self.before_header.is_some() => return Some(self.stop_short()),
            Err(error) => return Some(AttemptEnd::Failed(error)),
        };
        self.held.extend_from_slice(&self.piece[..progress.produced]);
        let checked = self.decoder.total_checked().min(self.decoder.total_out());
        if checked > self.checked || progress.stop == Stop::Finished {
            (self.checked, self.checked_at, self.before_header) = (checked, offset, None);
        }
        if self.before_header.is_none() {
            wire.consume((self.offset() - position) as usize);
        }
        match progress.stop {
            Stop::Finished => return Some(AttemptEnd::Finished),
            Stop::NeedsInput => self.needs_input = true,
            Stop::NeedsRoom | Stop::Yield | Stop::Flushed => {}
        }
        None
    }

    /// Ends the stream at the first possible header since the last check, or else here.
    fn stop_short(&mut self) -> AttemptEnd {
        let end = self.before_header.unwrap_or(self.decoder.total_out());
        self.held.truncate((end - self.taken) as usize);
        let unchecked = self.held.split_off((self.checked - self.taken) as usize);
        if self.before_header.is_none() && self.rests() {
            AttemptEnd::AtFlush(unchecked)
        } else {
            AttemptEnd::Cut(unchecked)
        }
    }
}
