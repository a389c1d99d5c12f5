//! The controls between spans, coded inside the arithmetic code under adaptive bits.
//!
//! A span's end is an escape from its model. Paying for that at every step would be slow, so the
//! escape is coded in one of two quicker forms: as the span's length, or as a flag after each
//! *delimiter*, the byte that came last before the last flush. A model that can foresee where a
//! message ends codes that flag itself.

use super::geometry::code_layout;
use crate::entropy::{AdaptiveBit, Interval, Side, Starved};
use crate::format::{Format, MAGIC, SHAPELESS, Shape};
use crate::model::{Coding, Delimiting, Geometry, Halt, SpanEnd, Target};
use crate::models::Catalog;

#[derive(Clone, Copy, Debug)]
pub(super) enum Control {
    Span(SpanHead),
    Flush,
    Check,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct SpanHead {
    pub target: Target,
    pub extent: Extent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Extent {
    Bytes(usize),
    /// Up to a delimiter whose flag is set, or to where the model says.
    Delimited,
    /// The code is pinned, and blocks follow.
    Blocks,
}

/// Models are named by their place among the most recent, which start as these numbers: text,
/// stored, bernoulli and runs.
const FIRST_RECENT: [u8; 4] = [5, 0, 2, 3];
/// Models from this number up share their contexts.
const MODEL_CONTEXTS: usize = 8;
/// The delimiters of a span from this one on share their context.
const DELIMITER_CONTEXTS: usize = 32;
/// The encoder's cells are this long, so lengths are often a multiple of it.
const ROUND: usize = 32;
/// The bits that give the position of a length's top bit.
const SIZE_BITS: u32 = 5;

/// The contexts of the adaptive bits. Each takes the index in its comment.
#[derive(Clone, Copy)]
enum ControlContext {
    /// The kind of the last control.
    IsSpan,
    IsFlush,
    IsEnd,
    /// The last model, twice: within a message, or after a flush.
    Switches,
    /// The last model, for each of the recent ones.
    IsRecent,
    KeepsLayout,
    KeepsOrigin,
    IsDelimited,
    /// The span's model, twice: continuing or switching.
    KeepsLength,
    IsRound,
    /// The node of the bit tree, twice: for round lengths and for others.
    Size,
    /// How many delimiters the span has had.
    EndsAtDelimiter,
}

/// Where each context's bits start.
const STARTS: [usize; 13] = {
    let (kinds, models) = (4, MODEL_CONTEXTS);
    let sizes = [
        kinds,
        kinds,
        kinds,
        2 * models,
        models * FIRST_RECENT.len(),
        1,
        1,
        1,
        2 * models,
        1,
        2 << SIZE_BITS,
        DELIMITER_CONTEXTS,
    ];
    let (mut starts, mut i) = ([0; 13], 0);
    while i < sizes.len() {
        (starts[i + 1], i) = (starts[i] + sizes[i], i + 1);
    }
    starts
};
type Bits = [AdaptiveBit; STARTS[STARTS.len() - 1]];

/// The most adaptive bits in a control. Each costs at most two bytes, and the raw bits at most
/// twenty-four, which keeps a control within one step of the coder.
const MOST_DECISIONS: usize = 16;

/// Reads adaptive bits and remembers them, to be learnt once the step has committed.
struct ControlReader<'a, C> {
    side: &'a mut C,
    bits: &'a mut Bits,
    decisions: [(u8, bool); MOST_DECISIONS],
    len: usize,
}

impl<'a, C: Side> ControlReader<'a, C> {
    fn new(side: &'a mut C, bits: &'a mut Bits) -> Self {
        const { assert!(STARTS[STARTS.len() - 1] <= 1 << u8::BITS) };
        Self { side, bits, decisions: [(0, false); MOST_DECISIONS], len: 0 }
    }

    fn flag(&mut self, context: ControlContext, index: usize, given: bool) -> bool {
        let at = STARTS[context as usize] + index;
        let bit = self.bits[at].read(self.side, given);
        (self.decisions[self.len], self.len) = ((at as u8, bit), self.len + 1);
        bit
    }

    fn raw(&mut self, count: u32, given: usize) -> usize {
        self.side.bits(count, given as u32) as usize
    }

    fn commit(self) -> Result<(), Starved> {
        self.side.commit()?;
        self.decisions[..self.len]
            .iter()
            .for_each(|&(at, bit)| self.bits[usize::from(at)].learn(bit));
        Ok(())
    }

    fn model(&mut self, past: &ControlPast, given: u8) -> u8 {
        for (place, &number) in past.recent.iter().enumerate() {
            if self.flag(
                ControlContext::IsRecent,
                past.model_context() * past.recent.len() + place,
                number == given,
            ) {
                return number;
            }
        }
        self.raw(u8::BITS, given.into()) as u8
    }

    fn shape(
        &mut self,
        past: &ControlPast,
        given: Shape,
        position: u64,
    ) -> Result<Shape, &'static str> {
        let old = past.shape;
        let keeps = old != SHAPELESS
            && self.flag(ControlContext::KeepsLayout, 0, given.layout == old.layout);
        if keeps && self.flag(ControlContext::KeepsOrigin, 0, given == old) {
            return Ok(old);
        }
        let layout = if keeps {
            old.layout
        } else {
            code_layout(self.side, past.catalog.format, given.layout)
                .ok_or("a layout or a sample type is unknown")?
        };
        let period = layout.period();
        let phase = self.raw(period.next_power_of_two().ilog2(), given.phase(position));
        let rest = period
            .checked_sub(phase)
            .filter(|&rest| rest > 0)
            .ok_or("a phase passes its frame or row")?;
        Ok(Shape::starting_at(layout, position + rest as u64))
    }

    fn length(&mut self, given: usize) -> u64 {
        let is_round = self.flag(ControlContext::IsRound, 0, given.is_multiple_of(ROUND));
        let unit = if is_round { ROUND } else { 1 };
        let (given, mut node) = ((given / unit).max(1), 1);
        for place in (0..SIZE_BITS).rev() {
            let index = usize::from(is_round) << SIZE_BITS | node;
            node = 2 * node
                + usize::from(self.flag(
                    ControlContext::Size,
                    index,
                    given.ilog2() >> place & 1 == 1,
                ));
        }
        let size = node as u32 - (1 << SIZE_BITS);
        (1 << size | self.raw(size, given) as u64) * unit as u64
    }

    fn span(
        &mut self,
        past: &ControlPast,
        given: Option<SpanHead>,
        position: u64,
    ) -> Result<SpanHead, &'static str> {
        let (wanted, extent) = (given.map(|head| head.target), given.map(|head| head.extent));
        let context =
            2 * past.model_context() + usize::from(matches!(past.control, Control::Flush));
        let kept = past
            .target
            .filter(|_| !self.flag(ControlContext::Switches, context, wanted != past.target));
        let target = match kept {
            Some(target) => target,
            None => {
                let number =
                    self.model(past, wanted.map_or(0, |it| past.catalog.number(it.definition)));
                let definition = past.catalog.numbered(number).ok_or("a model is unknown")?;
                let shape = match definition.geometry {
                    Geometry::None => SHAPELESS,
                    Geometry::Carried => {
                        self.shape(past, wanted.map_or(SHAPELESS, |target| target.shape), position)?
                    }
                };
                Target { definition, shape }
            }
        };
        if target.definition.coding == Coding::Blocks {
            return Ok(SpanHead { target, extent: Extent::Blocks });
        }
        if target.definition.delimiting != Delimiting::Never
            && self.flag(ControlContext::IsDelimited, 0, extent == Some(Extent::Delimited))
        {
            return Ok(SpanHead { target, extent: Extent::Delimited });
        }
        let given = if let Some(Extent::Bytes(len)) = extent { len } else { 0 };
        let context =
            2 * model_context(past.catalog.number(target.definition)) + usize::from(kept.is_none());
        let keeps =
            past.len > 0 && self.flag(ControlContext::KeepsLength, context, given == past.len);
        let len =
            if keeps { past.len } else { self.length(given).try_into().unwrap_or(usize::MAX) };
        Ok(SpanHead { target, extent: Extent::Bytes(len) })
    }
}

fn model_context(number: u8) -> usize {
    usize::from(number).min(MODEL_CONTEXTS - 1)
}

/// The interval with which a code starts. In format 2 its first byte is never that of a header.
pub(super) const fn fresh_interval(format: Format) -> Interval {
    match format {
        Format::V1 => Interval::FULL,
        Format::V2 => Interval::below(MAGIC[0]),
    }
}

/// What the next control is coded against.
#[derive(Clone, Debug)]
struct ControlPast {
    catalog: Catalog,
    control: Control,
    target: Option<Target>,
    /// The last shape that a switch carried.
    shape: Shape,
    recent: [u8; FIRST_RECENT.len()],
    /// The last length that was sent.
    len: usize,
}

impl ControlPast {
    fn model_context(&self) -> usize {
        model_context(self.recent[0])
    }

    fn control_context(&self) -> usize {
        match self.control {
            Control::Span(SpanHead { extent: Extent::Bytes(_) | Extent::Blocks, .. }) => 0,
            Control::Span(SpanHead { extent: Extent::Delimited, .. }) => 1,
            Control::Flush => 2,
            Control::Check | Control::End => 3,
        }
    }

    fn learn(&mut self, control: Control) {
        self.control = control;
        let Control::Span(SpanHead { target, extent }) = control else { return };
        self.target = Some(target);
        if target.shape != SHAPELESS {
            self.shape = target.shape;
        }
        if let Extent::Bytes(len) = extent {
            self.len = len;
        }
        let number = self.catalog.number(target.definition);
        let place = self.recent.iter().position(|&recent| recent == number);
        self.recent[..=place.unwrap_or(FIRST_RECENT.len() - 1)].rotate_right(1);
        self.recent[0] = number;
    }
}

/// The model of the controls, for both sides.
#[derive(Clone, Debug)]
pub(super) struct Controls {
    bits: Bits,
    past: ControlPast,
    /// The delimiters so far in this span.
    delimiters: usize,
    /// The last byte before the last flush.
    pub delimiter: u8,
}

impl Controls {
    pub fn new(catalog: Catalog) -> Self {
        let past = ControlPast {
            catalog,
            control: Control::Check,
            target: None,
            shape: SHAPELESS,
            recent: FIRST_RECENT,
            len: 0,
        };
        Self { bits: [AdaptiveBit::EVEN; _], past, delimiters: 0, delimiter: b'\n' }
    }

    /// How the span whose control came last ends.
    pub fn span_end(&self) -> SpanEnd {
        match self.past.control {
            Control::Span(SpanHead { target, extent: Extent::Delimited }) => {
                match target.definition.delimiting {
                    Delimiting::ByModel => SpanEnd::Flagged,
                    _ => SpanEnd::Delimiter(self.delimiter),
                }
            }
            _ => SpanEnd::Length,
        }
    }

    /// The length that a span can have at almost no cost.
    pub fn last_len(&self) -> usize {
        self.past.len
    }

    /// Codes, as one step, the control that stands after `position` bytes of content.
    pub fn code(
        &mut self,
        side: &mut impl Side,
        given: Control,
        position: u64,
    ) -> Result<Control, Halt> {
        let (mut reader, context) =
            (ControlReader::new(side, &mut self.bits), self.past.control_context());
        let head = if let Control::Span(head) = given { Some(head) } else { None };
        let control = if reader.flag(ControlContext::IsSpan, context, head.is_some()) {
            reader.span(&self.past, head, position).map(Control::Span)
        } else if reader.flag(ControlContext::IsFlush, context, matches!(given, Control::Flush)) {
            Ok(Control::Flush)
        } else if reader.flag(ControlContext::IsEnd, context, matches!(given, Control::End)) {
            Ok(Control::End)
        } else {
            Ok(Control::Check)
        };
        reader.commit()?;
        let control = control.map_err(Halt::Invalid)?;
        self.past.learn(control);
        self.delimiters = 0;
        Ok(control)
    }

    /// Codes, as one step, whether a delimited span ends at the delimiter that was just coded.
    pub fn ends_at_delimiter(
        &mut self,
        side: &mut impl Side,
        given: bool,
    ) -> Result<bool, Starved> {
        let mut reader = ControlReader::new(side, &mut self.bits);
        let ends = reader.flag(ControlContext::EndsAtDelimiter, self.delimiters, given);
        reader.commit()?;
        self.delimiters = (self.delimiters + 1).min(DELIMITER_CONTEXTS - 1);
        Ok(ends)
    }
}
