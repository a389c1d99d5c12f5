//! `samples`: integers and floats in interleaved channels.
//!
//! A sample goes down a *lattice* to an integer, which is predicted and coded. The encoder chooses
//! each channel's lattice and predictor, and may change them at the start of each *stretch*; all
//! else adapts backward. A short span is planned together with the samples before it, so a live
//! feed gets the same choices as a file, and pays a small fraction of a bit while they hold.

mod channel;
mod estimate;
mod fit;
mod forecast;
mod lattice;
mod outbox;
mod plan;
mod residual;
mod settings;
mod shape;
mod steps;
mod word;

pub(crate) use estimate::{Float, Frames, word};

use alloc::{boxed::Box, vec::Vec};
use fearless_simd::Simd;

use self::channel::Channel;
use self::forecast::Recent;
use self::outbox::{BURST, Outbox};
use self::plan::{Planner, Stretch};
use self::shape::Shape;
use self::steps::{Journal, STEP_WORK, Steps};
use crate::entropy::{AdaptiveBit, Side};
use crate::format::{Effort, Layout, Model};
use crate::model::mixer::Mixer;
use crate::model::{
    Alignment, Definition, Entry, Geometry, Halt, History, Setup, Span, SymbolModel,
};

pub(super) const DEFINITIONS: &[Definition] =
    &[Definition::of::<Samples>(7, Model::Samples, Effort::Normal, Geometry::Carried)];

/// The most frames in a stretch.
const STRETCH: usize = 4096;

/// The work of a sample apart from its steps, and of starting a channel or changing its settings.
const SAMPLE_WORK: usize = 30;
const CHANGE_WORK: usize = 1000;

/// What comes next in a span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    /// A new stretch, or a byte that belongs to none.
    Between,
    /// Whether the settings of this channel change.
    Settings { channel: usize },
    /// So many more samples of the stretch.
    Samples { left: usize },
}

/// What moves on with every sample.
#[derive(Clone, Copy, Debug, Default)]
struct Cursor {
    /// The channel of the next byte.
    channel: usize,
    /// Counts the frames.
    frame: usize,
    /// The taps that a sample takes from beyond its own sixteen.
    recent: Recent,
}

impl Cursor {
    #[inline(always)]
    fn advance(&mut self, channels: usize) {
        self.channel += 1;
        if self.channel == channels {
            (self.channel, self.frame) = (0, self.frame.wrapping_add(1));
        }
    }
}

pub(crate) struct Samples {
    shape: Shape,
    /// They are made in order, each with its first sample, so that a wide frame is not made at once.
    channels: Vec<Channel>,
    mixer: Mixer,
    journal: Journal,
    stage: Stage,

    cursor: Cursor,
    /// How many bytes of the next sample have been pushed.
    pushed: usize,
    any_change: AdaptiveBit,
    channel_change: AdaptiveBit,
    planner: Option<Box<Planner>>,
}

impl SymbolModel for Samples {
    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        Shape::new(setup).map(|shape| shape.footprint())
    }

    fn new(setup: &Setup<'_>) -> Self {
        let shape = Shape::new(setup).expect("the model has a footprint");
        Self {
            shape,
            channels: Vec::with_capacity(shape.channels),
            mixer: Mixer::new(shape.direct_slots(), shape.hashed_slots),
            journal: Journal::default(),
            stage: Stage::Between,

            cursor: Cursor::default(),
            pushed: 0,
            any_change: AdaptiveBit::EVEN,
            channel_change: AdaptiveBit::EVEN,
            planner: None,
        }
    }

    fn alignment(layout: Layout) -> Alignment {
        Alignment::Prefers(layout.period())
    }

    fn begin(&mut self, entry: Entry, history: &History) {
        let Entry::Enters { phase } = entry else { return };
        let bytes = self.shape.format.bytes();
        (self.cursor.channel, self.pushed) = (phase / bytes, phase % bytes);
        if let Some(planner) = &mut self.planner {
            planner.enter(&self.shape, history.end(), phase);
        }
    }

    #[inline(always)]
    fn code<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        loop {
            match self.stage {
                Stage::Between if self.is_raw(span) => self.code_byte(simd, side, span)?,
                Stage::Between => self.open_stretch(simd, side, span)?,
                Stage::Settings { channel } => self.code_settings(side, span, channel)?,
                Stage::Samples { left } => self.code_samples(simd, side, span, left)?,
            }
            if span.is_paused() {
                return Ok(());
            }
        }
    }
}

impl Samples {
    /// Whether the next byte is in a sample that a span's end cuts, or in the first frame.
    fn is_raw(&self, span: &Span<'_>) -> bool {
        self.pushed > 0
            || span.left() < self.shape.format.bytes()
            || self.channels.len() < self.shape.channels
    }

    /// The samples of the stretch that starts here.
    fn stretch_len(&self, span: &Span<'_>) -> usize {
        (span.left() / self.shape.format.bytes()).min(STRETCH * self.shape.channels)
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
        span.budget.spend(STEP_WORK);
        self.pushed += 1;
        if self.pushed == self.shape.format.bytes() {
            self.observe(simd, span);
        }
        Ok(())
    }

    /// Shows its channel the sample that raw bytes have just completed.
    fn observe<S: Simd>(&mut self, simd: S, span: &mut Span<'_>) {
        let (shape, word) = (&self.shape, self.shape.format.recall(span.history, self.pushed));
        if let Some(channel) = self.channels.get_mut(self.cursor.channel) {
            channel.observe(simd, shape, &mut self.cursor.recent, word);
        } else if self.cursor.channel == self.channels.len() {
            let mut channel = Channel::new(self.cursor.channel);
            channel.start(shape, word);
            self.channels.push(channel);
        }
        span.budget.spend(CHANGE_WORK);
        self.pushed = 0;
        self.cursor.advance(shape.channels);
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
            let (shape, first) = (&self.shape, self.cursor.channel);
            let stretch = Stretch { shape, input: span.ahead(), history: span.history, first, len };
            let planner = self.planner.get_or_insert_with(|| Box::new(Planner::new(&stretch)));
            let Some(plan) = planner.plan(simd, &stretch, &self.channels, span.budget) else {
                return Ok(());
            };
            changes = plan.iter().zip(&self.channels).any(|(new, old)| *new != old.settings);
        }
        let changes = self.any_change.read(side, changes);
        side.commit()?;
        self.any_change.learn(changes);
        self.stage =
            if changes { Stage::Settings { channel: 0 } } else { Stage::Samples { left: len } };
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
        let new = if changes { old.read_change(side, planned) } else { old };
        side.commit()?;
        self.channel_change.learn(changes);
        if changes {
            new.validate(self.shape.format, self.shape.table_capacity).map_err(Halt::Invalid)?;
            self.channels[channel].change(&self.shape, new);
        }
        span.budget.spend(if changes { CHANGE_WORK } else { STEP_WORK });
        self.stage = match channel + 1 {
            channel if channel < self.shape.channels => Stage::Settings { channel },
            _ => Stage::Samples { left: self.stretch_len(span) },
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
        let (shape, mut cursor, burst) = (self.shape, self.cursor, left.min(BURST));
        let (channels, input, mut spelled) =
            (&mut self.channels[..shape.channels], span.ahead(), [0; _]);
        let mut outbox = Outbox::new(span.history, input, &mut spelled);
        let mut steps = Steps::new(simd, side, &mut self.mixer, &mut self.journal);
        let (mut done, mut outcome) = (0, Ok(()));
        while done < burst {
            steps.set_frame(cursor.frame);
            let channel = &mut channels[cursor.channel];
            if let Err(halt) = channel.code(&mut steps, &shape, &mut cursor.recent, &mut outbox) {
                outcome = Err(halt);
                break;
            }
            cursor.advance(shape.channels);
            done += 1;
        }
        outbox.send::<C>();
        span.budget.spend(done * SAMPLE_WORK + steps.work());
        self.cursor = cursor;
        self.stage =
            if done == left { Stage::Between } else { Stage::Samples { left: left - done } };
        outcome
    }
}
