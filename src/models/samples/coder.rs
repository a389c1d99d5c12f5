//! The course of a span: raw bytes, the settings of a stretch, and its samples.

use alloc::{boxed::Box, vec::Vec};

use fearless_simd::Simd;

use super::channel::{Channel, SharedContext};
use super::dimensions::{BASE_BYTES, CHANNEL_BYTES, Dimensions, STRETCH, Version};
use super::frame::FrameField;
use super::output::{BURST, OutputBatch};
use super::plan::{SettingsPlanner, Stretch};
use super::steps::{Inlining, Journal, Steps};
use super::work;
use crate::entropy::{AdaptiveBit, Side};
use crate::model::mixer::Mixer;
use crate::model::{Coder, Entry, Halt, History, Setup, Span, SymbolModel};

const _: () = assert!(size_of::<Samples>() <= BASE_BYTES);
const _: () = assert!(size_of::<Channel>() + size_of::<FrameField>() <= CHANNEL_BYTES);

/// What comes next in a span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum NextPart {
    /// A new stretch, or a byte that belongs to none.
    Between,
    /// Whether the settings of this channel change.
    Settings { channel: usize },
    /// So many more samples of the stretch.
    Samples { left: usize },
}

/// What moves on with every sample.
#[derive(Clone, Copy, Debug)]
struct FrameCursor {
    /// The channel of the next byte.
    channel: usize,
    /// Counts the frames.
    frame: usize,
    shared: SharedContext,
}

impl FrameCursor {
    #[inline(always)]
    fn advance(&mut self, channels: usize) {
        self.channel += 1;
        if self.channel == channels {
            (self.channel, self.frame) = (0, self.frame.wrapping_add(1));
        }
    }
}

pub(super) struct Samples {
    dimensions: Dimensions,
    fields: Vec<FrameField>,
    /// They are made in order, each with its first sample, so that a wide frame is not made at once.
    channels: Vec<Channel>,
    mixer: Mixer,
    journal: Journal,
    next: NextPart,
    cursor: FrameCursor,
    /// How many bytes of the next sample have been pushed.
    pushed: usize,
    any_change: AdaptiveBit,
    channel_change: AdaptiveBit,
    planner: Option<Box<SettingsPlanner>>,
}

impl SymbolModel for Samples {
    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        Dimensions::new(setup, Version::First).map(|dimensions| dimensions.footprint())
    }

    fn new(setup: &Setup<'_>) -> Self {
        Self::of_version(setup, Version::First)
    }

    fn begin(&mut self, entry: Entry, history: &History) {
        let Entry::Enters { phase } = entry else { return };
        self.cursor.channel = self.fields.partition_point(|field| field.end() <= phase);
        self.pushed = phase - self.field().offset;
        if let Some(planner) = &mut self.planner {
            planner.enter(&self.dimensions, history.end(), phase);
        }
    }

    #[inline(always)]
    fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
        let (simd, side) = C::split(side);
        loop {
            match self.next {
                NextPart::Between if self.is_raw(span) => self.code_byte(simd, side, span)?,
                NextPart::Between => self.open_stretch(simd, side, span)?,
                NextPart::Settings { channel } => self.code_settings(side, span, channel)?,
                NextPart::Samples { left } => self.code_samples(simd, side, span, left)?,
            }
            if span.is_paused() {
                return Ok(());
            }
        }
    }
}

impl Samples {
    pub fn of_version(setup: &Setup<'_>, version: Version) -> Self {
        let dimensions = Dimensions::new(setup, version).expect("the model has a footprint");
        Self {
            dimensions,
            fields: FrameField::all(setup.layout).collect(),
            channels: Vec::with_capacity(dimensions.channels),
            mixer: Mixer::new(dimensions.direct_slots(), dimensions.hashed_slots),
            journal: Journal::default(),
            next: NextPart::Between,
            cursor: FrameCursor { channel: 0, frame: 0, shared: SharedContext::START },
            pushed: 0,
            any_change: AdaptiveBit::EVEN,
            channel_change: AdaptiveBit::EVEN,
            planner: None,
        }
    }

    /// The field of the next byte.
    fn field(&self) -> FrameField {
        self.fields[self.cursor.channel]
    }

    /// Whether the next byte is in a sample that a span's end cuts, or in the first frame.
    fn is_raw(&self, span: &Span<'_>) -> bool {
        self.pushed > 0
            || span.left() < self.field().word_type.bytes()
            || self.channels.len() < self.dimensions.channels
    }

    /// The samples of the stretch that starts here.
    fn stretch_len(&self, span: &Span<'_>) -> usize {
        let Dimensions { channels, period, .. } = self.dimensions;
        let end = self.field().offset + span.left();
        let last_frame = self.fields.partition_point(|field| field.end() <= end % period);
        (end / period * channels + last_frame - self.cursor.channel).min(STRETCH * channels)
    }

    #[inline(always)]
    fn code_byte<S: Simd>(
        &mut self,
        simd: S,
        side: &mut impl Side,
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        let byte = side.bits(u8::BITS, span.ahead().first().map_or(0, |&byte| byte.into()));
        side.commit()?;
        span.history.push(byte as u8);
        span.budget.spend(work::STEP);
        self.pushed += 1;
        if self.pushed == self.field().word_type.bytes() {
            self.observe(simd, span);
        }
        Ok(())
    }

    /// Shows its channel the sample that raw bytes have just completed.
    fn observe<S: Simd>(&mut self, simd: S, span: &mut Span<'_>) {
        let (dimensions, word) =
            (&self.dimensions, self.field().word_type.recall(span.history, self.pushed));
        if let Some(channel) = self.channels.get_mut(self.cursor.channel) {
            channel.observe(simd, dimensions, &mut self.cursor.shared, word);
        } else if self.cursor.channel == self.channels.len() {
            let mut channel = Channel::new(self.cursor.channel, self.field(), dimensions);
            channel.start(dimensions, word);
            self.channels.push(channel);
        }
        span.budget.spend(work::CHANGE);
        self.pushed = 0;
        self.cursor.advance(dimensions.channels);
    }

    /// Plans the stretch, over as many calls as that takes, and codes whether anything changes.
    #[inline(always)]
    fn open_stretch<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        let (len, mut changes) = (self.stretch_len(span), false);
        if !C::DECODES {
            let (dimensions, first) = (&self.dimensions, self.cursor.channel);
            let stretch = Stretch {
                dimensions,
                channels: &self.channels,
                input: span.ahead(),
                history: span.history,
                first,
                len,
            };
            let planner =
                self.planner.get_or_insert_with(|| Box::new(SettingsPlanner::new(&stretch)));
            let Some(plan) = planner.plan(simd, &stretch, span.budget) else {
                return Ok(());
            };
            changes = plan.iter().zip(&self.channels).any(|(new, old)| *new != old.settings);
        }
        let changes = self.any_change.read(side, changes);
        side.commit()?;
        self.any_change.learn(changes);
        self.next = if changes {
            NextPart::Settings { channel: 0 }
        } else {
            NextPart::Samples { left: len }
        };
        Ok(())
    }

    #[inline(always)]
    fn code_settings(
        &mut self,
        side: &mut impl Side,
        span: &mut Span<'_>,
        channel: usize,
    ) -> Result<(), Halt> {
        let old = self.channels[channel].settings;
        let planned = self.planner.as_ref().map_or(old, |planner| planner.settings(channel));
        let changes = self.channel_change.read(side, planned != old);
        let new =
            if changes { old.read_change(side, planned, self.dimensions.version) } else { old };
        side.commit()?;
        self.channel_change.learn(changes);
        if changes {
            new.validate(self.fields[channel].word_type, &self.dimensions)
                .map_err(Halt::Invalid)?;
            self.channels[channel].change(&self.dimensions, &self.fields, new);
        }
        span.budget.spend(if changes { work::CHANGE } else { work::STEP });
        self.next = match channel + 1 {
            channel if channel < self.dimensions.channels => NextPart::Settings { channel },
            _ => NextPart::Samples { left: self.stretch_len(span) },
        };
        Ok(())
    }

    /// Codes a burst of the `left` samples. It works on copies, which can stay in registers.
    #[inline(always)]
    fn code_samples<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
        left: usize,
    ) -> Result<(), Halt> {
        let (dimensions, mut cursor, burst) = (self.dimensions, self.cursor, left.min(BURST));
        let (channels, input, mut decoded) =
            (&mut self.channels[..dimensions.channels], span.ahead(), [0; _]);
        let mut output = OutputBatch::new(span.history, input, &mut decoded);
        let mut steps = Steps::new(simd, side, &mut self.mixer, &mut self.journal, Inlining::Usual);
        let (mut done, mut outcome) = (0, Ok(()));
        while done < burst {
            steps.set_frame(cursor.frame);
            let channel = &mut channels[cursor.channel];
            if let Err(halt) =
                channel.code(&mut steps, &dimensions, &mut cursor.shared, &mut output)
            {
                outcome = Err(halt);
                break;
            }
            cursor.advance(dimensions.channels);
            done += 1;
        }
        output.send::<C>();
        span.budget.spend(done * work::SAMPLE + steps.work());
        self.cursor = cursor;
        self.next =
            if done == left { NextPart::Between } else { NextPart::Samples { left: left - done } };
        outcome
    }
}
