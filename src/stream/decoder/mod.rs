//! The sans-io decoder: carrying input between calls, handing out content, and reporting errors.

mod admission;
mod blocks;
mod reader;
mod spans;

use alloc::{boxed::Box, vec::Vec};
use core::fmt;

use self::admission::admit;
pub(super) use self::reader::SpanRecord;
use self::reader::{Event, StreamReader};
use super::options::DecodeOptions;
use super::progress::{Progress, Stop, append};
use crate::entropy::MAX_STEP;
use crate::format::{Error, Header, Opening};
use crate::model::Budget;

/// How much new input is joined to the carried bytes: enough to get past them, in a header or in
/// one step or more.
const STITCH: usize = Header::LONGEST;
const _: () = assert!(STITCH >= 2 * MAX_STEP);
/// The work of one round of the reader, beside what its model charges.
const ROUND_WORK: usize = 100;

/// Turns streams back into content: slices in, slices out, with no I/O, clock or thread.
///
/// Each byte is handed out as soon as the wire determines it, which may be before its check. Call
/// [`decode`](Self::decode) until it stops with [`Stop::NeedsInput`]; then give it more input, or
/// call [`end_of_input`](Self::end_of_input) if there is none.
///
/// ```
/// use switchback::{Decoder, Stop};
///
/// let wire = switchback::compress(b"a rose is a rose is a rose");
/// let (mut decoder, mut content) = (Decoder::new(), Vec::new());
/// let (mut input, mut buffer) = (&wire[..], [0; 16]);
/// loop {
///     let progress = decoder.decode(input, &mut buffer)?;
///     input = &input[progress.consumed..];
///     content.extend_from_slice(&buffer[..progress.produced]);
///     if progress.stop == Stop::NeedsInput {
///         break decoder.end_of_input()?;
///     }
/// }
/// assert_eq!(content, b"a rose is a rose is a rose");
/// # Ok::<(), switchback::Error>(())
/// ```
pub struct Decoder {
    options: DecodeOptions,
    /// The stream whose header was read, until all its content is handed out.
    reader: Option<Box<StreamReader>>,
    /// Input that was consumed but that the reader is not done with: less than a step and a window,
    /// or part of a header.
    carried: Vec<u8>,
    /// What to report once the content before it is handed out. An error stays.
    due: Option<Stop>,
    error: Option<Error>,
    /// The bytes of a skippable record that are still to come.
    skipping: u64,
    has_finished_one: bool,
    unfinished: u64,
    /// Where the checked content ended when the last reader was dropped.
    checked: u64,
    total_in: u64,
    total_out: u64,
    /// The spans that were completed, if an inspector wants them.
    pub(super) records: Option<Vec<SpanRecord>>,
}

impl Decoder {
    /// A decoder with the default options.
    pub fn new() -> Self {
        Self::with_options(&DecodeOptions::new())
    }

    /// A decoder with these options.
    pub fn with_options(options: &DecodeOptions) -> Self {
        Self {
            options: options.clone(),
            reader: None,
            carried: Vec::new(),
            due: None,
            error: None,
            skipping: 0,
            has_finished_one: false,
            unfinished: 0,
            checked: 0,
            total_in: 0,
            total_out: 0,
            records: None,
        }
    }

    /// Takes wire from `input` and writes content to `output`, for at most about a millisecond.
    /// Either slice may be empty.
    ///
    /// It stops with [`Stop::Flushed`] after the content before each flush, and with
    /// [`Stop::Finished`] after each stream, having consumed no byte beyond it. The next call goes
    /// on with the next stream, or under [`DecodeOptions::single_stream`] stops the same way again.
    ///
    /// # Errors
    /// If the input is not a valid stream, or passes a limit. All content before the fault is
    /// handed out first. A call that fails consumes and produces nothing, and so does every later one.
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Progress, Error> {
        let (mut consumed, mut produced, mut budget) = (0, 0, Budget::new());
        let mut is_starved = false;
        let stop = loop {
            if self.has_content() {
                produced += self.hand_out(&mut output[produced..]);
                if self.has_content() {
                    break Stop::NeedsRoom;
                }
            }
            match (&self.error, self.due) {
                (Some(error), _) if consumed + produced == 0 => return Err(error.clone()),
                (Some(_), _) => break Stop::Yield,
                (None, Some(stop)) => break self.report(stop),
                _ if is_starved => break Stop::NeedsInput,
                _ if budget.is_spent() => break Stop::Yield,
                _ => {}
            }
            let (taken, event) = self.round(&input[consumed..], &mut budget);
            consumed += taken;
            match event {
                Ok(Event::Advanced) => {}
                Ok(Event::Starved) => is_starved = consumed == input.len(),
                Ok(Event::Reached(stop)) => self.due = Some(stop),
                Ok(Event::Abandoned) => self.abandon(),
                Err(error) => self.error = Some(*error),
            }
        };
        Ok(Progress { consumed, produced, stop, work: budget.spent() })
    }

    /// As [`decode`](Self::decode), but it appends to `output`, and stops neither for room nor to
    /// yield. For input that you do not trust, set [`DecodeOptions::max_output`].
    ///
    /// # Errors
    /// As [`decode`](Self::decode). The content before the fault is appended first.
    pub fn decode_to_vec(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<Progress, Error> {
        append(input, output, |input, room| self.decode(input, room))
    }

    /// Says that no more input will come. Call it once [`decode`](Self::decode) needs input.
    ///
    /// # Errors
    /// [`Error::Empty`], [`Error::Unfinished`] or [`Error::Truncated`] unless the input ended with a
    /// stream, or an error that was found before.
    pub fn end_of_input(&mut self) -> Result<(), Error> {
        self.check_end().inspect_err(|error| self.error = Some(error.clone()))
    }

    /// What [`end_of_input`](Self::end_of_input) would say, while more input may still come.
    pub(crate) fn check_end(&self) -> Result<(), Error> {
        let offset = self.total_in;
        match (&self.error, &self.reader) {
            (Some(error), _) => Err(error.clone()),
            _ if self.due == Some(Stop::Finished) => Ok(()),
            _ if !self.carried.is_empty() || self.skipping > 0 => Err(Error::Truncated { offset }),
            (_, None) if self.has_finished_one => Ok(()),
            (_, None) if offset == 0 => Err(Error::Empty),
            (_, None) => Err(Error::Truncated { offset }),
            (_, Some(reader)) if !reader.rests_at(offset) => Err(Error::Truncated { offset }),
            (_, Some(reader)) if self.options.may_end_at_flush && !reader.holds_back() => Ok(()),
            (_, Some(_)) => Err(Error::Unfinished { offset }),
        }
    }

    /// Forgets all input and any error, and starts anew with the same options.
    pub fn reset(&mut self) {
        *self = Self::with_options(&self.options);
    }

    /// The bytes of wire consumed, over all streams.
    pub fn total_in(&self) -> u64 {
        self.total_in
    }

    /// The bytes of content handed out, over all streams.
    pub fn total_out(&self) -> u64 {
        self.total_out
    }

    /// Where the content ends that passed the newest check, over all streams. All content before
    /// that is sound, but for the ends of [unfinished streams](Self::unfinished_streams).
    pub fn total_checked(&self) -> u64 {
        self.reader.as_ref().and_then(|reader| reader.checked()).unwrap_or(self.checked)
    }

    /// How many streams stopped at a flush, with the header of another right after it.
    ///
    /// A writer that is killed and started again on the same file leaves such a stream. In format 2
    /// the decoder goes on with the next, though the end of the first had no check. It fails with
    /// [`Error::Unfinished`] instead if it is [verified](DecodeOptions::verified) and holds content
    /// back, or reads a [single stream](DecodeOptions::single_stream).
    pub fn unfinished_streams(&self) -> u64 {
        self.unfinished
    }

    /// Whether the decoder will never consume or produce anything again, and that is no error.
    pub(crate) fn is_done(&self) -> bool {
        self.options.single_stream && self.has_finished_one
    }

    #[inline]
    fn has_content(&self) -> bool {
        self.reader.as_ref().is_some_and(|reader| reader.released() > 0)
    }

    #[inline]
    fn hand_out(&mut self, output: &mut [u8]) -> usize {
        let Some(reader) = &mut self.reader else { return 0 };
        let allowed =
            usize::try_from(self.options.max_output - self.total_out).unwrap_or(usize::MAX);
        let len = reader.released().min(output.len()).min(allowed);
        reader.hand_out(&mut output[..len]);
        self.total_out += len as u64;
        if len == allowed && reader.released() > 0 {
            self.checked = self.total_checked();
            (self.reader, self.error) =
                (None, Some(Error::OutputLimit { limit: self.options.max_output }));
        }
        len
    }

    #[cold]
    fn abandon(&mut self) {
        let offset = self.total_in - self.carried.len() as u64;
        if self.options.single_stream || self.reader.as_ref().is_some_and(|it| it.holds_back()) {
            self.error = Some(Error::Unfinished { offset });
        } else {
            (self.checked, self.unfinished) = (self.total_checked(), self.unfinished + 1);
            (self.reader, self.has_finished_one) = (None, false);
        }
    }

    fn report(&mut self, stop: Stop) -> Stop {
        if stop == Stop::Finished {
            (self.checked, self.reader, self.has_finished_one) = (self.total_out, None, true);
        }
        if !self.is_done() {
            self.due = None;
        }
        stop
    }

    /// Lets the reader advance over the carried bytes and `input`; returns how much input that took.
    ///
    /// The coder looks up to eight bytes ahead, perhaps past the stream's end, so those stay
    /// unconsumed. Only a starved step proves that all the bytes it saw belong to the stream.
    #[inline(always)]
    fn round(&mut self, input: &[u8], budget: &mut Budget) -> (usize, Result<Event, Box<Error>>) {
        budget.spend(ROUND_WORK);
        if !self.carried.is_empty() {
            return self.stitched_round(input, budget);
        }
        let mut rest = input;
        let event = self.advance(&mut rest, self.total_in, budget);
        if let Ok(Event::Starved) = event {
            self.carried.extend_from_slice(core::mem::take(&mut rest));
        }
        self.total_in += (input.len() - rest.len()) as u64;
        (input.len() - rest.len(), event)
    }

    #[inline(never)]
    fn stitched_round(
        &mut self,
        input: &[u8],
        budget: &mut Budget,
    ) -> (usize, Result<Event, Box<Error>>) {
        let mut carried = core::mem::take(&mut self.carried);
        let old = carried.len();
        carried.extend_from_slice(&input[..input.len().min(STITCH)]);
        let mut rest = &carried[..];
        let event = self.advance(&mut rest, self.total_in - old as u64, budget);
        let (seen, done) = (carried.len(), carried.len() - rest.len());
        let is_last = seen - old == input.len();
        let taken = if matches!(event, Ok(Event::Starved)) && is_last {
            input.len()
        } else {
            done.saturating_sub(old)
        };
        carried.truncate(old);
        carried.drain(..done.min(old));
        carried.extend_from_slice(&input[done.saturating_sub(old)..taken]);
        (self.carried, self.total_in) = (carried, self.total_in + taken as u64);
        (taken, event)
    }

    /// The error is boxed, so that the usual result stays in registers.
    #[inline(always)]
    fn advance(
        &mut self,
        wire: &mut &[u8],
        offset: u64,
        budget: &mut Budget,
    ) -> Result<Event, Box<Error>> {
        match &mut self.reader {
            Some(reader) => reader.advance(wire, offset, budget, self.records.as_mut()),
            None => Ok(self.open(wire, offset, budget)?),
        }
    }

    /// Reads what stands between streams.
    #[inline(never)]
    fn open(&mut self, wire: &mut &[u8], offset: u64, budget: &mut Budget) -> Result<Event, Error> {
        if self.skipping > 0 {
            let len = self.skipping.min(wire.len() as u64);
            (*wire, self.skipping) = (&wire[len as usize..], self.skipping - len);
            return Ok(if self.skipping > 0 { Event::Starved } else { Event::Advanced });
        }
        let header = match Opening::parse(wire, offset)? {
            None => return Ok(Event::Starved),
            Some(Opening::Stream(header)) => header,
            Some(Opening::Skippable(len)) => {
                self.skipping = len;
                return Ok(Event::Advanced);
            }
        };
        let Some(stream) = admit(header, wire, offset, &self.options)? else {
            return Ok(Event::Starved);
        };
        *wire = &wire[stream.bytes.len()..];
        let reader = StreamReader::new(stream, self.options.release, self.total_out, budget);
        self.reader = Some(Box::new(reader));
        Ok(Event::Advanced)
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("total_in", &self.total_in)
            .field("total_out", &self.total_out)
            .finish_non_exhaustive()
    }
}
