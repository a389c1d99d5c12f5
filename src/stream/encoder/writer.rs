//! Writing one stream: carrying out the planner's orders, with their controls, pins and checks.

use super::wire::{BYTE_COST, Wire};
use crate::format::head::{Head, Payload, Then};
use crate::format::{Header, Model, model_names};
use crate::model::{
    Block, Budget, Delimiting, FloatMode, LiveEncoder, Outcome, Span, SpanEnd, Target,
};
use crate::plan::{Order, Planner, Step};
use crate::profile::Profile;
use crate::stream::cache::ModelCache;
use crate::stream::checks::Checks;
use crate::stream::control::{Control, Controls, Extent, SpanHead, fresh_interval};
use crate::stream::options::Options;

/// A message with more delimiters than this is quicker and cheaper to send with its length.
const MOST_DELIMITERS: usize = 24;
/// The work of a control, and of a block's head.
const CONTROL_WORK: usize = 150;
const HEAD_WORK: usize = 40;
/// Storing a block goes at about this many bytes for each unit of work.
const STORED_PER_WORK: usize = 4;

/// What ends the content that was taken so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Closing {
    Flush,
    End,
}

/// The order that is being coded.
#[derive(Clone, Copy)]
enum Task {
    /// It ends at this position in the history, and the wire had cost so much before it.
    Span {
        order: Order,
        end: u64,
        cost: u64,
    },
    Block(Order),
}

pub(super) struct StreamWriter {
    pub planner: Planner,
    pub models: ModelCache<LiveEncoder>,
    controls: Controls,
    checks: Checks,
    pub wire: Wire,
    task: Option<Task>,
    /// Whether the wire is between blocks, and not in a range code.
    is_in_blocks: bool,
    /// The flush or end that is under way. Nothing is taken until it is written.
    pub closing: Option<Closing>,
    /// The length of the content at the last flush.
    pub flushed: u64,
    pub is_finished: bool,
}

impl StreamWriter {
    pub fn new(options: &Options) -> Self {
        let (settings, profile) = (options.settings(), options.profile.as_ref());
        let header = Header {
            format: settings.catalog.format,
            memory: options.memory,
            check: options.check.unwrap_or_default(),
            profile: profile.map(Profile::id),
            names: settings.catalog.registered.len() as u8,
        };
        let mut bytes = header.to_bytes();
        settings.catalog.registered.iter().for_each(|it| model_names::write(it.name, &mut bytes));
        let models =
            ModelCache::new(options.memory, profile, |it, setup| (it.encoding().encoder)(setup));
        Self {
            controls: Controls::new(settings.catalog.clone()),
            planner: Planner::new(settings),
            checks: Checks::new(header, &bytes, 0, models.history.end()),
            models,
            wire: Wire::new(bytes, fresh_interval(header.format)),
            task: None,
            is_in_blocks: false,
            closing: None,
            flushed: 0,
            is_finished: false,
        }
    }

    /// The model of the open span, if this thread's floats would make it write what others misread.
    /// That is so only if they have changed since the span was planned.
    #[inline]
    pub fn misled_model(&self) -> Option<Model> {
        let Some(Task::Span { order, .. }) = &self.task else { return None };
        let definition = order.target.definition;
        (definition.arithmetic.mode() != FloatMode::Standard).then_some(definition.model)
    }

    /// Does the next piece of work, and says whether there was one.
    ///
    /// The order is what keeps the wire independent of slicing: whatever is decided is coded before
    /// more is planned, and whatever can be planned is planned before more is taken.
    #[inline]
    pub fn work(&mut self, budget: &mut Budget) -> bool {
        match self.task {
            Some(Task::Span { order, end, cost }) => self.code_span(order, end, cost, budget),
            Some(Task::Block(order)) => self.code_block(&order, budget),
            None => match self.planner.step(&self.models.history, self.closing.is_some(), budget) {
                Step::Span(order) => self.open_span(order, budget),
                Step::Block(order) => self.open_block(&order, budget),
                Step::Worked => {}
                Step::Idle => match self.closing {
                    Some(Closing::Flush) => self.write(Control::Flush, budget),
                    Some(Closing::End) => self.write(Control::End, budget),
                    None => return false,
                },
            },
        }
        true
    }

    /// Writes a flush, a check or the end: as a head between blocks, else as a control and a pin.
    fn write(&mut self, control: Control, budget: &mut Budget) {
        if self.is_in_blocks {
            self.write_head(match control {
                Control::Flush => Head::Flush,
                Control::End => Head::End,
                _ => Head::Check,
            });
        } else {
            self.write_control(control, 0, budget);
            self.pin();
        }
        self.seal(&control);
    }

    /// `ahead` is how much of the history is not coded.
    fn write_control(&mut self, control: Control, ahead: usize, budget: &mut Budget) {
        while !matches!(control, Control::Check) && self.checks.is_in_debt(self.wire.offset()) {
            self.write(Control::Check, budget);
        }
        budget.spend(CONTROL_WORK);
        let position = self.models.position() - ahead as u64;
        let written = self.wire.with(|side| self.controls.code(side, control, position));
        written.expect("the control is valid");
    }

    fn write_head(&mut self, head: Head) {
        let (bytes, len) = head.to_bytes();
        self.wire.bytes.extend_from_slice(&bytes[..len]);
    }

    fn pin(&mut self) {
        self.wire.with(|side| side.pin());
        self.wire.interval = fresh_interval(self.checks.header.format);
    }

    /// Writes the checksum of `control` if it has one, and completes a flush or the end.
    #[inline]
    fn seal(&mut self, control: &Control) {
        if let Some(check) = self.checks.after(control, &self.models.history) {
            self.wire.bytes.extend_from_slice(&check);
            self.checks.passed(self.wire.offset());
        }
        if matches!(control, Control::Flush | Control::End) {
            self.controls.delimiter = self.models.history.back(1);
            (self.closing, self.flushed) = (None, self.planner.taken());
            self.is_finished = matches!(control, Control::End);
        }
    }

    /// Writes a check if the format demands one before `len` more bytes.
    #[inline]
    fn make_room(&mut self, len: usize, budget: &mut Budget) {
        if len > self.checks.room(self.wire.offset()) {
            self.write(Control::Check, budget);
        }
    }

    /// Writes the control that opens a span or a run of blocks, and makes its model current.
    fn switch(&mut self, target: Target, extent: Extent, len: usize, budget: &mut Budget) {
        if core::mem::take(&mut self.is_in_blocks) {
            self.write_head(Head::Leave);
        }
        self.make_room(len, budget);
        let ahead = if extent == Extent::Blocks { len } else { 0 };
        self.write_control(Control::Span(SpanHead { target, extent }), ahead, budget);
        let work = self.models.select(target, budget);
        self.checks.pay(work.expect("the planner offers only models that fit"));
    }

    fn open_span(&mut self, order: Order, budget: &mut Budget) {
        let extent = self.extent(order);
        self.switch(order.target, extent, order.len, budget);
        let entry = self.models.entry(0);
        let (model, history) = self.models.current();
        model.symbols().begin_encoding(entry, history);
        let end = history.end() + order.len as u64;
        self.task = Some(Task::Span { order, end, cost: self.wire.cost() });
    }

    /// A message that ends as the last one did is ended by its delimiter, unless that byte is common in
    /// it and a length would do better.
    fn extent(&self, order: Order) -> Extent {
        let (content, delimiter) = (self.planner.content(order.len), self.controls.delimiter);
        let is_delimited = match order.target.definition.delimiting {
            _ if !order.ends_message => false,
            Delimiting::Never => false,
            Delimiting::ByByte => {
                let most = if order.len == self.controls.last_len() { 1 } else { MOST_DELIMITERS };
                content.last() == Some(&delimiter)
                    && content.iter().filter(|&&byte| byte == delimiter).nth(most).is_none()
            }
            Delimiting::ByModel => true,
        };
        if is_delimited { Extent::Delimited } else { Extent::Bytes(order.len) }
    }

    fn code_span(&mut self, order: Order, end: u64, cost: u64, budget: &mut Budget) {
        let (model, history) = self.models.current();
        let (input, before) = (self.planner.content(order.len), history.end());
        let ending = self.controls.span_end();
        let mut span = Span { input, end, ending, choice: order.choice, history, budget };
        model.symbols().encode(&mut self.wire.interval, &mut self.wire.bytes, &mut span);
        self.checks.cover_span(history, order.target.weight(), budget);
        let is_complete = history.end() == end;
        if history.end() > before && ending == SpanEnd::Delimiter(history.back(1)) {
            let written = self.wire.with(|side| self.controls.ends_at_delimiter(side, is_complete));
            written.expect("encoding cannot starve");
        }
        if is_complete {
            self.planner.coded(order, self.wire.cost().wrapping_sub(cost));
            self.task = None;
        }
    }

    #[inline]
    fn open_block(&mut self, order: &Order, budget: &mut Budget) {
        if !self.is_in_blocks || !self.models.is_current(&order.target) {
            self.switch(order.target, Extent::Blocks, order.len, budget);
            self.pin();
            self.is_in_blocks = true;
        }
        self.make_room(order.len, budget);
        let entry = self.models.entry(order.len);
        self.models.current().0.blocks().begin_encoding(entry);
        self.code_block(order, budget);
    }

    /// The payload is written in place, after one byte for its head, which mostly is enough.
    fn code_block(&mut self, order: &Order, budget: &mut Budget) {
        let ((model, history), bytes) = (self.models.current(), &mut self.wire.bytes);
        let (block, at) =
            (Block { history, len: order.len, tuning: self.planner.tuning() }, bytes.len());
        bytes.push(0);
        let (payload, size) = match model.blocks().encode_block(block, bytes, budget) {
            Outcome::Coded => (Payload::Coded, bytes.len() - at - 1),
            Outcome::Declined => (Payload::Stored, order.len),
            Outcome::Unfinished => {
                bytes.truncate(at);
                self.task = Some(Task::Block(*order));
                return;
            }
        };
        assert!((1..=order.len + 1).contains(&size), "a payload is empty or longer than its block");
        let flushes = order.ends_message
            && self.closing == Some(Closing::Flush)
            && size <= payload.largest_flushed();
        let then = if flushes { Then::Flush } else { Then::Nothing };
        let (head, head_len) = Head::Block { payload, size, then }.to_bytes();
        bytes[at] = head[0];
        if head_len > 1 {
            bytes.splice(at + 1..at + 1, head[1..head_len].iter().copied());
        }
        self.checks.cover(history, history.end(), budget);
        if payload == Payload::Stored {
            bytes.extend_from_slice(block.content());
            budget.spend(order.len / STORED_PER_WORK);
            self.models.interrupt();
        }
        budget.spend(HEAD_WORK);
        self.planner.coded(*order, size as u64 * BYTE_COST);
        self.task = None;
        if flushes {
            self.seal(&Control::Flush);
        }
    }
}
