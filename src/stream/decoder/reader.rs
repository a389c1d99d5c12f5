//! Reading the body of one stream: controls, spans, pins and checks.

use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;

use crate::entropy::{self, Interval};
use crate::format::{Error, Header};
use crate::model::{Budget, Choice, Halt, Span, SymbolDecoder, Target};
use crate::models::Catalog;
use crate::profile::Profile;
use crate::stream::cache::ModelCache;
use crate::stream::checks::{BYTES_PER_WORK, CHECK_LEN, Checks};
use crate::stream::control::{Control, Controls, Extent, SpanHead};
use crate::stream::options::{DecodeOptions, Release};
use crate::stream::progress::Stop;

/// The work of starting a stream, beside copying a profile's primer.
const START_WORK: usize = 2000;

const OVERDUE: Halt = Halt::Invalid("a check is overdue");

/// How a round of reading ended.
#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    Advanced,
    Starved,
    /// A flush or the end.
    Reached(Stop),
}

/// A span, as far as it is decoded.
#[derive(Clone, Debug)]
pub(in crate::stream) struct SpanRecord {
    pub target: Target,
    pub choice: Choice,
    /// Its place in the content of all streams.
    pub content: Range<u64>,
    /// The wire offset at which it ended, in bits.
    pub end_bits: u64,
}

#[derive(Clone, Copy, Debug)]
enum State {
    Control,
    Span(OpenSpan),
    /// The flag after a delimiter.
    Delimiter(OpenSpan),
    /// The pin and the check of a control.
    Seal(Control),
}

#[derive(Clone, Copy, Debug)]
struct OpenSpan {
    head: SpanHead,
    /// Its positions in the history. A delimited span may end sooner.
    start: u64,
    end: u64,
}

/// Why a round stopped short.
enum Fault {
    Halt(Halt),
    Error(Error),
}

impl<H: Into<Halt>> From<H> for Fault {
    fn from(halt: H) -> Self {
        Self::Halt(halt.into())
    }
}

#[derive(Debug)]
pub(super) struct Reader {
    models: ModelCache<Box<dyn SymbolDecoder>>,
    controls: Controls,
    checks: Checks,
    interval: Interval,
    state: State,
    /// The parameters of the current span, if its model sends any.
    choice: Choice,
    release: Release,
    /// The positions in the history up to which content was handed out, and passed a check.
    handed_out: u64,
    verified: u64,
    /// What turns a position in the history into one in the content of all streams, modulo 2^64.
    to_content: u64,
    /// The wire offset after the last flush, or after the header.
    rest_offset: u64,
}

impl Reader {
    /// A reader for the stream whose header stands at `offset`, after `earlier` bytes of content.
    pub fn new(
        header: Header,
        offset: u64,
        profile: Option<&Profile>,
        options: &DecodeOptions,
        earlier: u64,
        budget: &mut Budget,
    ) -> Self {
        let models = ModelCache::new(header.memory, profile);
        let start = models.history.end();
        budget.spend(START_WORK + start as usize);
        Self {
            models,
            controls: Controls::new(Catalog::for_decoding().with(&options.added)),
            checks: Checks::new(header, offset),
            interval: Interval::FULL,
            state: State::Control,
            choice: Choice::default(),
            release: options.release,
            handed_out: start,
            verified: start,
            to_content: earlier.wrapping_sub(start),
            rest_offset: offset + header.to_bytes().len() as u64,
        }
    }

    /// How much content may be handed out.
    pub fn released(&self) -> usize {
        let end = if self.release == Release::Immediate {
            self.models.history.end()
        } else {
            self.verified
        };
        (end - self.handed_out) as usize
    }

    pub fn hand_out(&mut self, output: &mut [u8]) {
        self.models.history.copy(self.handed_out, output);
        self.handed_out += output.len() as u64;
    }

    /// Whether content is waiting for a check.
    pub fn holds_back(&self) -> bool {
        self.release != Release::Immediate && self.verified < self.models.history.end()
    }

    /// Whether a flush ends at wire offset `offset`.
    pub fn rests_at(&self, offset: u64) -> bool {
        self.rest_offset == offset
    }

    /// Reads one control, or some of a span, from `wire`, which starts at `offset`. It removes from
    /// `wire` what it is done with. The content that was released must have been handed out.
    pub fn advance(
        &mut self,
        wire: &mut &[u8],
        offset: u64,
        budget: &mut Budget,
        records: Option<&mut Vec<SpanRecord>>,
    ) -> Result<Event, Error> {
        let (before, end_offset) = (self.state, offset + wire.len() as u64);
        let outcome = match before {
            State::Control => self.control(wire, offset, budget),
            State::Span(span) => self.span(span, wire, budget),
            State::Delimiter(span) => self.delimiter(span, wire),
            State::Seal(control) => self.seal(control, wire, offset),
        };
        let offset = end_offset - wire.len() as u64;
        if let (State::Span(span) | State::Delimiter(span), Some(records)) = (before, records) {
            self.record(span, offset, records);
        }
        match outcome {
            Ok(event) => Ok(event),
            Err(Fault::Halt(Halt::Starved)) => Ok(Event::Starved),
            Err(Fault::Halt(Halt::Invalid(cause))) => Err(Error::Damaged {
                offset: offset + u64::from(self.interval.spent_bits() / 8),
                cause,
            }),
            Err(Fault::Error(error)) => Err(error),
        }
    }

    fn with_coder<T>(
        &mut self,
        wire: &mut &[u8],
        read: impl FnOnce(&mut Self, &mut entropy::Decoder<'_>) -> T,
    ) -> T {
        let mut side = entropy::Decoder::resume(self.interval, wire);
        let result = read(self, &mut side);
        let done;
        (self.interval, done) = side.suspend();
        *wire = &wire[done..];
        result
    }

    fn control(
        &mut self,
        wire: &mut &[u8],
        offset: u64,
        budget: &mut Budget,
    ) -> Result<Event, Fault> {
        let position = self.models.position();
        let control =
            self.with_coder(wire, |this, side| this.controls.code(side, Control::End, position))?;
        let Control::Span(head) = control else {
            self.state = State::Seal(control);
            return Ok(Event::Advanced);
        };
        let room = self.checks.room(offset);
        let len = if let Extent::Bytes(len) = head.extent { len } else { room };
        if len > room || room == 0 {
            return Err(OVERDUE.into());
        }
        let switch_work = self
            .models
            .begin(head.target, budget)
            .ok_or(Halt::Invalid("a model does not fit its layout or the memory class"))?;
        self.checks.pay(switch_work);
        let start = self.models.history.end();
        self.state = State::Span(OpenSpan { head, start, end: start + len as u64 });
        Ok(Event::Advanced)
    }

    fn span(
        &mut self,
        open: OpenSpan,
        wire: &mut &[u8],
        budget: &mut Budget,
    ) -> Result<Event, Fault> {
        let (model, history) = self.models.current();
        let (before, delimiter) = (
            history.end(),
            (open.head.extent == Extent::Delimited).then_some(self.controls.delimiter),
        );
        let mut span = Span {
            input: &[],
            end: open.end,
            delimiter,
            choice: Choice::default(),
            history,
            budget,
        };
        let outcome = model.decode(&mut self.interval, wire, &mut span);
        self.choice = span.choice;

        let mut checked = before;
        while checked < history.end() {
            let piece = history.piece(checked, (history.end() - checked) as usize);
            self.checks.add(piece);
            budget.spend(piece.len() / BYTES_PER_WORK);
            checked += piece.len() as u64;
        }
        outcome?;
        if history.end() > before && delimiter == Some(history.back(1)) {
            self.state = State::Delimiter(open);
        } else if history.end() == open.end {
            if delimiter.is_some() {
                return Err(OVERDUE.into());
            }
            self.state = State::Control;
        }
        Ok(Event::Advanced)
    }

    fn delimiter(&mut self, open: OpenSpan, wire: &mut &[u8]) -> Result<Event, Fault> {
        if self.with_coder(wire, |this, side| this.controls.ends_at_delimiter(side, false))? {
            self.state = State::Control;
        } else if self.models.history.end() == open.end {
            return Err(OVERDUE.into());
        } else {
            self.state = State::Span(open);
        }
        Ok(Event::Advanced)
    }

    /// A control can be known before the last byte of its pin arrives, so the pin is counted.
    fn seal(&mut self, control: Control, wire: &mut &[u8], offset: u64) -> Result<Event, Fault> {
        let (pin, expected) = (self.interval.pin_len(), self.checks.after(control));
        let len = pin + expected.map_or(0, |_| CHECK_LEN);
        let (seal, rest) = wire.split_at_checked(len).ok_or(Halt::Starved)?;
        let end_offset = offset + len as u64;
        if let Some(expected) = expected {
            if seal[pin..] != expected {
                let verified = self.verified.wrapping_add(self.to_content);
                return Err(Fault::Error(Error::CheckFailed {
                    offset: offset + pin as u64,
                    verified,
                }));
            }
            self.checks.passed(end_offset);
            self.verified = self.models.history.end();
        }
        (*wire, self.interval, self.state) = (rest, Interval::FULL, State::Control);
        Ok(match control {
            Control::Flush => {
                (self.controls.delimiter, self.rest_offset) =
                    (self.models.history.back(1), end_offset);
                Event::Reached(Stop::Flushed)
            }
            Control::End => Event::Reached(Stop::Finished),
            Control::Check | Control::Span(_) => Event::Advanced,
        })
    }

    fn record(&self, span: OpenSpan, offset: u64, records: &mut Vec<SpanRecord>) {
        let content = span.start.wrapping_add(self.to_content)
            ..self.models.history.end().wrapping_add(self.to_content);
        if !content.is_empty() {
            let end_bits = 8 * offset + u64::from(self.interval.spent_bits());
            records.push(SpanRecord {
                target: span.head.target,
                choice: self.choice,
                content,
                end_bits,
            });
        }
    }
}
