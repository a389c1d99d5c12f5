//! The sans-io encoder.

use alloc::{boxed::Box, vec::Vec};
use core::fmt;

use super::cache::ModelCache;
use super::checks::{BYTES_PER_WORK, Checks};
use super::control::{Control, Controls, Extent, SpanHead};
use super::options::Options;
use super::progress::{Flush, Progress, Stop};
use crate::entropy::{self, Interval};
use crate::format::{Error, Header, Layout};
use crate::model::{Budget, Span, SymbolEncoder};
use crate::plan::{Order, Planner};
use crate::profile::Profile;

/// A message with more delimiters than this is quicker and cheaper to send with its length.
const MOST_DELIMITERS: usize = 24;
/// The work of a control.
const CONTROL_WORK: usize = 150;

/// Turns content into a stream: slices in, slices out, with no I/O, clock or thread.
///
/// Call [`encode`](Self::encode) until it stops for the reason you asked for: [`Stop::NeedsInput`]
/// for [`Flush::None`], [`Stop::Flushed`] for [`Flush::Sync`], [`Stop::Finished`] for
/// [`Flush::Finish`]. The wire depends on the content, the options and where the flushes fall,
/// never on the sizes of the slices.
///
/// ```
/// use switchback::{Encoder, Flush, Stop};
///
/// let (mut encoder, mut wire) = (Encoder::new(), Vec::new());
/// let (mut input, mut buffer) = (&b"a rose is a rose is a rose"[..], [0; 16]);
/// loop {
///     let progress = encoder.encode(input, &mut buffer, Flush::Finish)?;
///     input = &input[progress.consumed..];
///     wire.extend_from_slice(&buffer[..progress.produced]);
///     if progress.stop == Stop::Finished {
///         break;
///     }
/// }
/// assert_eq!(switchback::decompress(&wire)?, b"a rose is a rose is a rose");
/// # Ok::<(), switchback::Error>(())
/// ```
pub struct Encoder {
    options: Options,
    stream: Box<Stream>,
}

struct Stream {
    planner: Planner,
    models: ModelCache<Box<dyn SymbolEncoder>>,
    controls: Controls,
    checks: Checks,
    wire: Wire,
    span: Option<OpenSpan>,
    /// The flush or end that is under way. Nothing is taken until it is written.
    closing: Option<Control>,
    /// The length of the content at the last flush.
    flushed: u64,
    is_finished: bool,
}

/// The coder and the bytes that it has written.
struct Wire {
    interval: Interval,
    bytes: Vec<u8>,
    /// How many of `bytes` were handed out, and how many came before them all.
    sent: usize,
    dropped: u64,
}

#[derive(Clone, Copy)]
struct OpenSpan {
    order: Order,
    /// The position in the history at which it ends.
    end: u64,
    extent: Extent,
}

impl Encoder {
    /// An encoder with the default options.
    pub fn new() -> Self {
        Self::with_options(&Options::new())
    }

    /// An encoder with these options.
    pub fn with_options(options: &Options) -> Self {
        Self { options: options.clone(), stream: Stream::new(options) }
    }

    /// Takes content from `input` and writes wire to `output`, for at most about a millisecond.
    /// Either slice may be empty. Once all of `input` is taken, does what `then` says.
    ///
    /// A flush or finish that has begun is completed even if later calls no longer ask for it. A
    /// flush with no content since the last one writes nothing.
    ///
    /// # Errors
    /// [`Error::WriteAfterFinish`] if `input` is not empty and finishing has begun.
    pub fn encode(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        then: Flush,
    ) -> Result<Progress, Error> {
        let stream = &mut *self.stream;
        if !input.is_empty() && (stream.is_finished || matches!(stream.closing, Some(Control::End)))
        {
            return Err(Error::WriteAfterFinish);
        }
        let (mut consumed, mut produced, mut budget) = (0, 0, Budget::new());
        let stop = loop {
            produced += stream.wire.send(&mut output[produced..]);
            if !stream.wire.ready().is_empty() {
                break Stop::NeedsRoom;
            } else if stream.is_finished {
                break Stop::Finished;
            } else if budget.is_spent() {
                break Stop::Yield;
            } else if stream.work(&mut budget) {
                continue;
            }
            let taken = stream.planner.take(&input[consumed..]);
            consumed += taken;
            match then {
                _ if taken > 0 => {}
                Flush::None => break Stop::NeedsInput,
                Flush::Sync if stream.flushed == stream.planner.taken() => break Stop::Flushed,
                Flush::Sync => stream.closing = Some(Control::Flush),
                Flush::Finish => stream.closing = Some(Control::End),
            }
        };
        Ok(Progress { consumed, produced, stop, work: budget.spent() })
    }

    /// Changes the layout of the content that is not yet taken, and of later streams. Its first
    /// byte starts a frame or a row. This is no flush, and the decoder needs no notice.
    pub fn set_layout(&mut self, layout: Layout) {
        self.options.layout = layout;
        self.stream.planner.set_layout(layout);
    }

    /// Abandons the stream, finished or not, and starts a new one with the same options.
    pub fn reset(&mut self) {
        self.stream = Stream::new(&self.options);
    }

    /// The bytes of content that this stream has taken.
    pub fn total_in(&self) -> u64 {
        self.stream.planner.taken()
    }

    /// The bytes of wire that this stream has handed out.
    pub fn total_out(&self) -> u64 {
        self.stream.wire.dropped + self.stream.wire.sent as u64
    }

    /// Writes a flush although there is no content since the last: an empty message.
    #[cfg(feature = "codec")]
    pub(crate) fn repeat_flush(&mut self) {
        if !self.stream.is_finished {
            self.stream.closing.get_or_insert(Control::Flush);
        }
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("total_in", &self.total_in())
            .field("total_out", &self.total_out())
            .field("models", &self.stream.models)
            .finish_non_exhaustive()
    }
}

impl Stream {
    fn new(options: &Options) -> Box<Self> {
        let profile = options.profile.as_ref();
        let header = Header {
            memory: options.memory,
            check: options.check,
            profile: profile.map(Profile::id),
        };
        let settings = options.settings();
        let controls = Controls::new(settings.catalog.clone());
        Box::new(Self {
            planner: Planner::new(settings),
            models: ModelCache::new(options.memory, profile),
            controls,
            checks: Checks::new(header, 0),
            wire: Wire { interval: Interval::FULL, bytes: header.to_bytes(), sent: 0, dropped: 0 },
            span: None,
            closing: None,
            flushed: 0,
            is_finished: false,
        })
    }

    /// Does the next piece of work, and says whether there was one.
    ///
    /// The order is what keeps the wire independent of slicing: whatever is decided is coded before
    /// more is priced, and whatever can be priced is priced before more is taken.
    fn work(&mut self, budget: &mut Budget) -> bool {
        if let Some(span) = self.span {
            self.code(span, budget);
        } else if let Some(order) = self.planner.next_order() {
            self.open(order, budget);
        } else if self.planner.advance(&self.models.history, self.closing.is_some(), budget) {
        } else if let Some(control) = self.closing.take() {
            self.write(control, budget);
            self.controls.delimiter = self.models.history.back(1);
            (self.flushed, self.is_finished) =
                (self.planner.taken(), matches!(control, Control::End));
        } else {
            return false;
        }
        true
    }

    /// Writes a control, with its pin and its check if it has them.
    fn write(&mut self, control: Control, budget: &mut Budget) {
        budget.spend(CONTROL_WORK);
        let position = self.models.position();
        self.wire
            .with(|side| self.controls.code(side, control, position))
            .expect("the control is valid");
        if !matches!(control, Control::Span(_)) {
            self.wire.with(|side| side.pin());
        }
        if let Some(check) = self.checks.after(control) {
            self.wire.bytes.extend_from_slice(&check);
            self.checks.passed(self.wire.offset());
        }
    }

    fn open(&mut self, order: Order, budget: &mut Budget) {
        if order.len > self.checks.room(self.wire.offset()) {
            self.write(Control::Check, budget);
        }
        let extent = self.extent(order);
        self.write(Control::Span(SpanHead { target: order.target, extent }), budget);
        let switch_work = self.models.begin(order.target, budget);
        self.checks.pay(switch_work.expect("the planner offers only models that fit"));
        self.checks.add(self.planner.content(order.len));
        budget.spend(order.len / BYTES_PER_WORK);
        let end = self.models.history.end() + order.len as u64;
        self.span = Some(OpenSpan { order, end, extent });
    }

    /// A message that ends as the last one did is ended by its delimiter, unless that byte is common in
    /// it and a length would do better.
    fn extent(&self, order: Order) -> Extent {
        let (content, delimiter) = (self.planner.content(order.len), self.controls.delimiter);
        if order.ends_message
            && order.target.definition.heeds_delimiters
            && content.last() == Some(&delimiter)
        {
            let most = if order.len == self.controls.last_len() { 1 } else { MOST_DELIMITERS };
            if content.iter().filter(|&&byte| byte == delimiter).nth(most).is_none() {
                return Extent::Delimited;
            }
        }
        Extent::Bytes(order.len)
    }

    fn code(&mut self, OpenSpan { order, end, extent }: OpenSpan, budget: &mut Budget) {
        let (model, history) = self.models.current();
        let (input, before) = (self.planner.content(order.len), history.end());
        let delimiter = (extent == Extent::Delimited).then_some(self.controls.delimiter);
        model.encode(
            &mut self.wire.interval,
            &mut self.wire.bytes,
            &mut Span { input, end, delimiter, choice: order.choice, history, budget },
        );
        let is_complete = history.end() == end;
        if history.end() > before && delimiter == Some(history.back(1)) {
            self.wire
                .with(|side| self.controls.ends_at_delimiter(side, is_complete))
                .expect("encoding cannot starve");
        }
        if is_complete {
            self.planner.coded(order);
            self.span = None;
        }
    }
}

impl Wire {
    fn with<T>(&mut self, code: impl FnOnce(&mut entropy::Encoder<'_>) -> T) -> T {
        let mut side = entropy::Encoder::resume(self.interval, &mut self.bytes);
        let result = code(&mut side);
        self.interval = side.suspend();
        result
    }

    /// How many bytes the coder has written.
    fn offset(&self) -> u64 {
        self.dropped + self.bytes.len() as u64
    }

    /// The bytes that are final and not yet handed out.
    fn ready(&self) -> &[u8] {
        let unsent = &self.bytes[self.sent..];
        &unsent[..self.interval.final_len(unsent)]
    }

    fn send(&mut self, output: &mut [u8]) -> usize {
        let ready = self.ready();
        let (len, is_all) = (ready.len().min(output.len()), ready.len() <= output.len());
        output[..len].copy_from_slice(&ready[..len]);
        self.sent += len;
        if is_all {
            self.bytes.drain(..self.sent);
            (self.dropped, self.sent) = (self.dropped + self.sent as u64, 0);
        }
        len
    }
}
