//! Reading the body of one stream: what comes next, pins, checks, and what may be handed out.

use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;

use super::admission::Admitted;
use crate::entropy::Interval;
use crate::format::head::{Payload, Then};
use crate::format::{Error, MAGIC, Model, SHAPELESS};
use crate::model::{Budget, Choice, Halt, LiveDecoder, Target};
use crate::stream::cache::ModelCache;
use crate::stream::checks::{CHECK_LEN, Checks};
use crate::stream::control::{Control, Controls, fresh_interval};
use crate::stream::options::Release;
use crate::stream::progress::Stop;

/// The work of starting a stream, beside copying a profile's primer.
const START_WORK: usize = 2000;

pub(super) const OVERDUE: Halt = Halt::Invalid("a check is overdue");

/// How a round of reading ended.
#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    Advanced,
    Starved,
    /// A flush or the end.
    Reached(Stop),
    /// The writer stopped after a flush, and the header of another stream comes next.
    Abandoned,
}

/// A span or a block, as far as it is decoded.
#[derive(Clone, Debug)]
pub(in crate::stream) struct SpanRecord {
    pub target: Target,
    pub choice: Choice,
    /// Its place in the content of all streams.
    pub content: Range<u64>,
    /// The wire offset at which it ended, in bits.
    pub end_bits: u64,
}

/// What comes next on the wire.
#[derive(Clone, Copy, Debug)]
pub(super) enum Next {
    /// The first control of a code.
    Code,
    Control,
    /// More of a span that ends at this position in the history, or if it is delimited, by then.
    Span {
        end: u64,
    },
    /// The flag after a delimiter in such a span.
    Delimiter {
        end: u64,
    },
    /// The pin of a control.
    Pin(Ending),
    /// What a flush, a check or the end has after its pin or head.
    Checksum(Ending),
    Head,
    /// So many more bytes of a block's payload, which has at most so much content.
    Payload {
        payload: Payload,
        left: usize,
        most: usize,
        then: Then,
    },
}

/// What a pin or a head stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Ending {
    Flush,
    Check,
    End,
    Blocks,
}

/// Why a round stopped short.
pub(super) enum Fault {
    Halt(Halt),
    /// The check at this wire offset fails.
    Check(u64),
    /// A header stands in the middle of a message.
    Cut,
    /// This model cannot run on this thread's floats.
    FloatMode(Model),
}

impl<H: Into<Halt>> From<H> for Fault {
    fn from(halt: H) -> Self {
        Self::Halt(halt.into())
    }
}

#[derive(Debug)]
pub(super) struct StreamReader {
    pub models: ModelCache<LiveDecoder>,
    pub controls: Controls,
    pub checks: Checks,
    pub interval: Interval,
    pub next: Next,
    /// What follows a checksum: a new code, or a head.
    pub after_checksum: Next,
    /// The part of a coded payload that came with earlier input.
    pub gathered: Vec<u8>,
    /// The parameters of the current span, if its model sends any.
    pub choice: Choice,
    /// A model that has run while subnormals were flushed, which may explain what looks like damage.
    pub doubted: Option<Model>,
    /// What an inspector is told that stored blocks are coded with.
    pub stored: Option<Target>,
    pub release: Release,
    /// The position in the history up to which content was handed out.
    pub handed_out: u64,
    /// What turns a position in the history into one in the content of all streams, modulo 2^64.
    pub to_content: u64,
    /// The wire offset after the last flush, or after the header.
    pub rest_offset: u64,
}

impl StreamReader {
    /// A reader for a stream that follows `earlier` bytes of content.
    pub fn new(stream: Admitted<'_>, release: Release, earlier: u64, budget: &mut Budget) -> Self {
        let Admitted { header, bytes, offset, profile, catalog } = stream;
        let models = ModelCache::new(header.memory, profile, |it, setup| (it.decoder)(setup));
        let start = models.history.end();
        budget.spend(START_WORK + start as usize);
        Self {
            models,
            stored: catalog.numbered(0).map(|definition| Target { definition, shape: SHAPELESS }),
            controls: Controls::new(catalog),
            checks: Checks::new(header, bytes, offset, start),
            interval: fresh_interval(header.format),
            next: Next::Code,
            after_checksum: Next::Code,
            gathered: Vec::new(),
            choice: Choice::default(),
            doubted: None,
            release,
            handed_out: start,
            to_content: earlier.wrapping_sub(start),
            rest_offset: offset + bytes.len() as u64,
        }
    }

    /// How much content may be handed out.
    #[inline]
    pub fn released(&self) -> usize {
        let is_immediate = self.release == Release::Immediate;
        let end = if is_immediate { self.models.history.end() } else { self.checks.verified };
        (end - self.handed_out) as usize
    }

    #[inline]
    pub fn hand_out(&mut self, output: &mut [u8]) {
        match self.models.history.piece(self.handed_out, output.len()) {
            whole if whole.len() == output.len() => output.copy_from_slice(whole),
            _ => self.models.history.copy(self.handed_out, output),
        }
        self.handed_out += output.len() as u64;
    }

    /// Where the content that has passed a check ends, among that of all streams.
    fn verified(&self) -> u64 {
        self.checks.verified.wrapping_add(self.to_content)
    }

    /// The same, unless none of this stream's has.
    pub fn checked(&self) -> Option<u64> {
        Some(self.verified())
            .filter(|_| self.checks.verified > self.models.history.end() - self.models.position())
    }

    /// Whether content is waiting for a check.
    pub fn holds_back(&self) -> bool {
        self.release != Release::Immediate && self.checks.verified < self.models.history.end()
    }

    /// Whether a flush ends at wire offset `offset`.
    pub fn rests_at(&self, offset: u64) -> bool {
        self.rest_offset == offset
    }

    /// Reads one control or block, or some of a span, from `wire`, which starts at `offset`. It
    /// removes from `wire` what it is done with. The content that was released must have been
    /// handed out.
    #[inline(always)]
    pub fn advance(
        &mut self,
        wire: &mut &[u8],
        offset: u64,
        budget: &mut Budget,
        records: Option<&mut Vec<SpanRecord>>,
    ) -> Result<Event, Box<Error>> {
        let (start, end_offset) = (self.models.history.end(), offset + wire.len() as u64);
        let outcome = match self.next {
            Next::Head => self.head(wire, end_offset, budget),
            _ => self.read_next(wire, offset, budget),
        };
        let offset = end_offset - wire.len() as u64;
        if let Some(records) = records {
            self.record(start, offset, records);
        }
        match outcome {
            Ok(event) => Ok(event),
            Err(fault) => self.explain(fault, offset).map_err(Box::new),
        }
    }

    /// Reads anything but a head. Keeping this apart leaves little around a short block.
    #[inline(never)]
    fn read_next(
        &mut self,
        wire: &mut &[u8],
        offset: u64,
        budget: &mut Budget,
    ) -> Result<Event, Fault> {
        let end_offset = offset + wire.len() as u64;
        match self.next {
            Next::Head => unreachable!("a head is read in line"),
            Next::Payload { payload, left, most, then } => {
                self.payload(payload, left, most, then, wire, end_offset, budget)
            }
            Next::Code => self.code(wire, offset, budget),
            Next::Control => self.control(wire, offset, budget),
            Next::Span { end } => self.span(end, wire, budget),
            Next::Delimiter { end } => self.delimiter(end, wire),
            Next::Pin(ending) => self.pin(ending, wire, end_offset),
            Next::Checksum(ending) => self.checksum(ending, wire, end_offset),
        }
    }

    #[cold]
    fn explain(&self, fault: Fault, offset: u64) -> Result<Event, Error> {
        if let (Fault::Halt(Halt::Invalid(_)) | Fault::Check(_), Some(model)) =
            (&fault, self.doubted)
        {
            return Err(Error::FloatMode { model });
        }
        Err(match fault {
            Fault::Halt(Halt::Starved) => return Ok(Event::Starved),
            Fault::FloatMode(model) => Error::FloatMode { model },
            Fault::Halt(Halt::Invalid(cause)) => {
                Error::Damaged { offset: offset + u64::from(self.interval.spent_bits() / 8), cause }
            }
            Fault::Check(offset) => Error::CheckFailed { offset, verified: self.verified() },
            Fault::Cut => Error::Truncated { offset },
        })
    }

    /// Reads what stands in place of a code or a head, at wire offset `offset`: only a header can.
    #[cold]
    pub fn foreign(&self, wire: &[u8], offset: u64) -> Result<Event, Fault> {
        if wire.iter().zip(MAGIC).any(|(&byte, magic)| byte != magic) {
            Err(Halt::Invalid("a code or a block starts with a byte that none can").into())
        } else if wire.len() < MAGIC.len() {
            Err(Halt::Starved.into())
        } else if self.rests_at(offset) {
            Ok(Event::Abandoned)
        } else {
            Err(Fault::Cut)
        }
    }

    /// A control can be known before the last byte of its pin arrives, so the pin is counted.
    fn pin(&mut self, ending: Ending, wire: &mut &[u8], end_offset: u64) -> Result<Event, Fault> {
        wire.split_off(..self.interval.pin_len()).ok_or(Halt::Starved)?;
        self.interval = fresh_interval(self.checks.header.format);
        self.checksum(ending, wire, end_offset)
    }

    #[inline(always)]
    pub fn checksum(
        &mut self,
        ending: Ending,
        wire: &mut &[u8],
        end_offset: u64,
    ) -> Result<Event, Fault> {
        let (control, event) = match ending {
            Ending::Flush => (Control::Flush, Event::Reached(Stop::Flushed)),
            Ending::Check => (Control::Check, Event::Advanced),
            Ending::End => (Control::End, Event::Reached(Stop::Finished)),
            Ending::Blocks => {
                (self.next, self.after_checksum) = (Next::Head, Next::Head);
                return Ok(Event::Advanced);
            }
        };
        if let Some(expected) = self.checks.after(&control, &self.models.history) {
            self.next = Next::Checksum(ending);
            if *wire.first_chunk::<CHECK_LEN>().ok_or(Halt::Starved)? != expected {
                return Err(Fault::Check(end_offset - wire.len() as u64));
            }
            *wire = &wire[CHECK_LEN..];
            self.checks.passed(end_offset - wire.len() as u64);
        }
        if let Ending::Flush = ending {
            self.controls.delimiter = self.models.history.back(1);
            self.rest_offset = end_offset - wire.len() as u64;
        }
        self.next = self.after_checksum;
        Ok(event)
    }

    /// Notes the content from position `start` in the history on, which ends at wire offset `offset`.
    #[inline(never)]
    fn record(&self, start: u64, offset: u64, records: &mut Vec<SpanRecord>) {
        let content = start.wrapping_add(self.to_content)
            ..self.models.history.end().wrapping_add(self.to_content);
        if let Some(target) = self.models.newest().or(self.stored).filter(|_| !content.is_empty()) {
            let end_bits = 8 * offset + u64::from(self.interval.spent_bits());
            records.push(SpanRecord { target, choice: self.choice, content, end_bits });
        }
    }
}
