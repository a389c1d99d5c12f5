//! Reading the body of one stream: controls, spans, blocks, pins and checks.

use alloc::vec::Vec;
use core::ops::Range;

use crate::entropy::{self, Interval};
use crate::format::head::{Head, Payload, Then};
use crate::format::{Error, Format, Header, MAGIC, Model, SHAPELESS};
use crate::model::{Budget, Choice, FloatMode, Halt, LiveDecoder, Span, SpanEnd, Target};
use crate::models::Catalog;
use crate::profile::Profile;
use crate::stream::cache::ModelCache;
use crate::stream::checks::{CHECK_LEN, Checks};
use crate::stream::control::{Control, Controls, Extent, SpanHead, fresh_interval};
use crate::stream::options::{DecodeOptions, Release};
use crate::stream::progress::Stop;

/// The work of starting a stream, beside copying a profile's primer.
const START_WORK: usize = 2000;

/// Copying a payload goes at about this many bytes for each unit of work.
const COPIED_PER_WORK: usize = 4;

const OVERDUE: Halt = Halt::Invalid("a check is overdue");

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
enum Next {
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
enum Ending {
    Flush,
    Check,
    End,
    Blocks,
}

/// Why a round stopped short.
enum Fault {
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
    models: ModelCache<LiveDecoder>,
    controls: Controls,
    checks: Checks,
    interval: Interval,
    next: Next,
    /// What follows a checksum: a new code, or a head.
    after_checksum: Next,
    /// The part of a coded payload that came with earlier input.
    gathered: Vec<u8>,
    /// The parameters of the current span, if its model sends any.
    choice: Choice,
    /// A model that has run while subnormals were flushed, which may explain what looks like damage.
    doubted: Option<Model>,
    /// What an inspector is told that stored blocks are coded with.
    stored: Option<Target>,
    release: Release,
    /// The position in the history up to which content was handed out.
    handed_out: u64,
    /// What turns a position in the history into one in the content of all streams, modulo 2^64.
    to_content: u64,
    /// The wire offset after the last flush, or after the header.
    rest_offset: u64,
}

impl StreamReader {
    /// A reader for the stream whose header stands at `offset`, after `earlier` bytes of content.
    pub fn new(
        header: Header,
        offset: u64,
        profile: Option<&Profile>,
        options: &DecodeOptions,
        earlier: u64,
        budget: &mut Budget,
    ) -> Self {
        let models = ModelCache::new(header.memory, profile, |it, setup| (it.decoder)(setup));
        let (start, catalog) = (models.history.end(), Catalog::for_decoding(header.format));
        budget.spend(START_WORK + start as usize);
        Self {
            models,
            stored: catalog.numbered(0).map(|definition| Target { definition, shape: SHAPELESS }),
            controls: Controls::new(catalog.with(&options.added)),
            checks: Checks::new(header, offset, start),
            interval: fresh_interval(header.format),
            next: Next::Code,
            after_checksum: Next::Code,
            gathered: Vec::new(),
            choice: Choice::default(),
            doubted: None,
            release: options.release,
            handed_out: start,
            to_content: earlier.wrapping_sub(start),
            rest_offset: offset + header.to_bytes().len() as u64,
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
        self.models.history.copy(self.handed_out, output);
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
    #[inline]
    pub fn advance(
        &mut self,
        wire: &mut &[u8],
        offset: u64,
        budget: &mut Budget,
        records: Option<&mut Vec<SpanRecord>>,
    ) -> Result<Event, Error> {
        let (start, end_offset) = (self.models.history.end(), offset + wire.len() as u64);
        let outcome = match self.next {
            Next::Head => self.head(wire, end_offset, budget),
            Next::Payload { payload, left, most, then } => {
                self.payload(payload, left, most, then, wire, end_offset, budget)
            }
            Next::Code => self.code(wire, offset, budget),
            Next::Control => self.control(wire, offset, budget),
            Next::Span { end } => self.span(end, wire, budget),
            Next::Delimiter { end } => self.delimiter(end, wire),
            Next::Pin(ending) => self.pin(ending, wire, end_offset),
            Next::Checksum(ending) => self.checksum(ending, wire, end_offset),
        };
        let offset = end_offset - wire.len() as u64;
        if let Some(records) = records {
            self.record(start, offset, records);
        }
        outcome.or_else(|fault| self.explain(fault, offset))
    }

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

    /// Reads what stands in place of a code or a head, at wire offset `offset`: only a header can.
    fn foreign(&self, wire: &[u8], offset: u64) -> Result<Event, Fault> {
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

    fn code(&mut self, wire: &mut &[u8], offset: u64, budget: &mut Budget) -> Result<Event, Fault> {
        let first = *wire.first().ok_or(Halt::Starved)?;
        if self.checks.header.format >= Format::V2 && first >= MAGIC[0] {
            return self.foreign(wire, offset);
        }
        self.next = Next::Control;
        self.control(wire, offset, budget)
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
        self.next = match control {
            Control::Flush => Next::Pin(Ending::Flush),
            Control::Check => Next::Pin(Ending::Check),
            Control::End => Next::Pin(Ending::End),
            Control::Span(head) => self.open(head, offset, budget)?,
        };
        Ok(Event::Advanced)
    }

    fn open(
        &mut self,
        SpanHead { target, extent }: SpanHead,
        offset: u64,
        budget: &mut Budget,
    ) -> Result<Next, Halt> {
        let room = self.checks.room(offset);
        let len = if let Extent::Bytes(len) = extent { len } else { room };
        if len > room || room == 0 {
            return Err(OVERDUE);
        }
        let unfit = Halt::Invalid("a model does not fit its layout or the memory class");
        let work = self.models.select(target, budget).ok_or(unfit)?;
        self.checks.pay(work);
        self.choice = Choice::default();
        if extent == Extent::Blocks {
            return Ok(Next::Pin(Ending::Blocks));
        }
        let entry = self.models.entry(0);
        let (model, history) = self.models.current();
        model.symbols().begin_decoding(entry, history);
        Ok(Next::Span { end: history.end() + len as u64 })
    }

    fn span(&mut self, end: u64, wire: &mut &[u8], budget: &mut Budget) -> Result<Event, Fault> {
        let definition = self.models.current_definition();
        match definition.arithmetic.mode() {
            FloatMode::Standard => {}
            FloatMode::FlushesSubnormals => self.doubted = Some(definition.model),
            FloatMode::RoundsOtherwise => return Err(Fault::FloatMode(definition.model)),
        }
        let (model, history) = self.models.current();
        let before = history.end();
        let ending = self.controls.span_end();
        let mut span = Span { input: &[], end, ending, choice: Choice::default(), history, budget };
        let outcome = model.symbols().decode(&mut self.interval, wire, &mut span);
        let (end, ending) = (span.end, span.ending);
        self.choice = span.choice;
        self.checks.cover(history, history.end(), budget);
        outcome?;
        match ending {
            SpanEnd::Delimiter(byte) if history.end() > before && history.back(1) == byte => {
                self.next = Next::Delimiter { end };
            }
            SpanEnd::Delimiter(_) if history.end() == end => return Err(OVERDUE.into()),
            SpanEnd::Length if history.end() == end => self.next = Next::Control,
            _ => {}
        }
        Ok(Event::Advanced)
    }

    fn delimiter(&mut self, end: u64, wire: &mut &[u8]) -> Result<Event, Fault> {
        if self.with_coder(wire, |this, side| this.controls.ends_at_delimiter(side, false))? {
            self.next = Next::Control;
        } else if self.models.history.end() == end {
            return Err(OVERDUE.into());
        } else {
            self.next = Next::Span { end };
        }
        Ok(Event::Advanced)
    }

    /// A control can be known before the last byte of its pin arrives, so the pin is counted.
    fn pin(&mut self, ending: Ending, wire: &mut &[u8], end_offset: u64) -> Result<Event, Fault> {
        wire.split_off(..self.interval.pin_len()).ok_or(Halt::Starved)?;
        self.interval = fresh_interval(self.checks.header.format);
        self.checksum(ending, wire, end_offset)
    }

    #[inline]
    fn checksum(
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

    #[inline]
    fn head(
        &mut self,
        wire: &mut &[u8],
        end_offset: u64,
        budget: &mut Budget,
    ) -> Result<Event, Fault> {
        let offset = end_offset - wire.len() as u64;
        if wire.first() == Some(&MAGIC[0]) {
            return self.foreign(wire, offset);
        }
        let (head, len) = Head::parse(wire).map_err(Halt::Invalid)?.ok_or(Halt::Starved)?;
        *wire = &wire[len..];
        let (payload, size, then) = match head {
            Head::Block { payload, size, then } => (payload, size, then),
            Head::Flush => return self.checksum(Ending::Flush, wire, end_offset),
            Head::Check => return self.checksum(Ending::Check, wire, end_offset),
            Head::End => return self.checksum(Ending::End, wire, end_offset),
            Head::Leave => {
                (self.next, self.after_checksum) = (Next::Code, Next::Code);
                return Ok(Event::Advanced);
            }
        };
        let (room, history) = (self.checks.room(offset), &self.models.history);
        let most = room
            .min(self.checks.header.memory.longest_block())
            .min(history.room_after(history.end()));
        if room == 0 {
            return Err(OVERDUE.into());
        } else if size > most + usize::from(payload == Payload::Coded) {
            return Err(Halt::Invalid("a block is too long").into());
        }
        let entry = self.models.entry(0);
        self.models.current().0.blocks().begin_decoding(entry);
        self.payload(payload, size, most, then, wire, end_offset, budget)
    }

    /// A stored payload is content as it arrives. A coded one is gathered, unless it comes whole.
    #[inline]
    #[expect(clippy::too_many_arguments, reason = "they are the fields of `Next::Payload`")]
    fn payload(
        &mut self,
        payload: Payload,
        left: usize,
        most: usize,
        then: Then,
        wire: &mut &[u8],
        end_offset: u64,
        budget: &mut Budget,
    ) -> Result<Event, Fault> {
        let definition = self.models.current_definition();
        if payload == Payload::Coded && definition.arithmetic.mode() == FloatMode::RoundsOtherwise {
            return Err(Fault::FloatMode(definition.model));
        }
        let piece;
        (piece, *wire) = wire.split_at(left.min(wire.len()));
        let (left, (model, history)) = (left - piece.len(), self.models.current());
        budget.spend(piece.len() / COPIED_PER_WORK);
        if payload == Payload::Stored {
            history.extend(piece);
            self.models.interrupt();
        } else if left == 0 && self.gathered.is_empty() {
            model.blocks().decode_block(piece, most, history, budget)?;
        } else {
            self.gathered.reserve_exact(piece.len() + left);
            self.gathered.extend_from_slice(piece);
            if left == 0 {
                model.blocks().decode_block(&self.gathered, most, history, budget)?;
                self.gathered.clear();
            }
        }
        self.checks.cover(&self.models.history, self.models.history.end(), budget);
        if left > 0 {
            self.next = Next::Payload { payload, left, most, then };
            return Err(Halt::Starved.into());
        }
        self.next = Next::Head;
        match then {
            Then::Flush => self.checksum(Ending::Flush, wire, end_offset),
            Then::Nothing => Ok(Event::Advanced),
        }
    }

    /// Notes the content from position `start` in the history on, which ends at wire offset `offset`.
    fn record(&self, start: u64, offset: u64, records: &mut Vec<SpanRecord>) {
        let content = start.wrapping_add(self.to_content)
            ..self.models.history.end().wrapping_add(self.to_content);
        if let Some(target) = self.models.newest().or(self.stored).filter(|_| !content.is_empty()) {
            let end_bits = 8 * offset + u64::from(self.interval.spent_bits());
            records.push(SpanRecord { target, choice: self.choice, content, end_bits });
        }
    }
}
