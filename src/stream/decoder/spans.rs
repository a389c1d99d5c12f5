//! Reading a range code: controls, and the spans that they open.

use super::reader::{Ending, Event, Fault, Next, OVERDUE, StreamReader};
use crate::entropy::{self};
use crate::format::{Format, MAGIC};
use crate::model::{Budget, Choice, FloatMode, Halt, Span, SpanEnd};
use crate::stream::control::{Control, Extent, SpanHead};

impl StreamReader {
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

    pub(super) fn code(
        &mut self,
        wire: &mut &[u8],
        offset: u64,
        budget: &mut Budget,
    ) -> Result<Event, Fault> {
        let first = *wire.first().ok_or(Halt::Starved)?;
        if self.checks.header.format >= Format::V2 && first >= MAGIC[0] {
            return self.foreign(wire, offset);
        }
        self.next = Next::Control;
        self.control(wire, offset, budget)
    }

    pub(super) fn control(
        &mut self,
        wire: &mut &[u8],
        offset: u64,
        budget: &mut Budget,
    ) -> Result<Event, Fault> {
        let position = self.models.position();
        let control =
            self.with_coder(wire, |this, side| this.controls.code(side, Control::End, position))?;
        if !matches!(control, Control::Check) && self.checks.is_in_debt(offset) {
            return Err(Halt::Invalid("the wire is too short for the work that it asks for").into());
        }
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

    pub(super) fn span(
        &mut self,
        end: u64,
        wire: &mut &[u8],
        budget: &mut Budget,
    ) -> Result<Event, Fault> {
        let target = self.models.current_target();
        let (definition, weight) = (target.definition, target.weight());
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
        self.checks.cover_span(history, weight, budget);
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

    pub(super) fn delimiter(&mut self, end: u64, wire: &mut &[u8]) -> Result<Event, Fault> {
        if self.with_coder(wire, |this, side| this.controls.ends_at_delimiter(side, false))? {
            self.next = Next::Control;
        } else if self.models.history.end() == end {
            return Err(OVERDUE.into());
        } else {
            self.next = Next::Span { end };
        }
        Ok(Event::Advanced)
    }
}
