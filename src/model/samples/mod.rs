//! `samples`: integers and floats in interleaved channels.
//!
//! A sample goes down a *lattice* to an integer, which is predicted and coded. The encoder chooses
//! each channel's lattice and predictor, and may change them at the start of each *stretch*; all
//! else adapts backward. A short span is planned together with the samples before it, so a live
//! feed gets the same choices as a file, and pays a small fraction of a bit while they hold.

mod channel;
mod fit;
mod forecast;
mod lattice;
mod plan;
mod residual;
mod settings;
mod steps;
mod word;

use alloc::{boxed::Box, vec::Vec};
use core::mem::take;

use fearless_simd::Simd;

use self::channel::{Channel, SIDE_SLOTS};
use self::forecast::{Predictor, Recent};
use self::plan::{Planner, Stretch};
use self::residual::BANK;
use self::steps::{Journal, STEP_WORK, Steps};
use self::word::Format;
use super::mixer::Mixer;
use super::{Effort, Entry, Geometry, Grain, Halt, History, Model, Row, Rules, Setup, Span};
use crate::Layout;
use crate::coder::{AdaptiveBit, Side};

pub(super) const ROWS: &[Row] =
    &[Row::of::<Samples>(7, Model::Samples, Effort::Normal, Geometry::Carried)];

/// The most frames in a stretch.
const STRETCH: usize = 4096;

/// The footprint of the model without its channels and tables, and of each channel.
const BASE_BYTES: usize = 1024;
const CHANNEL_BYTES: usize = 4096;
const _: () = assert!(size_of::<Samples>() <= BASE_BYTES && size_of::<Channel>() <= CHANNEL_BYTES);
/// Each predictor has a bank of its own if the channels leave this much room.
const ROOM_FOR_BANKS: usize = 256 << 10;
const LEAST_HASHED: usize = 64;
const MOST_HASHED: usize = 1 << 15;
/// A table of values that could hold fewer is not worth having.
const LEAST_TABLE: usize = 16;
const MOST_TABLE: usize = 4096;

/// The work of a sample apart from its steps, and of starting a channel or changing its settings.
const SAMPLE_WORK: usize = 40;
const CHANGE_WORK: usize = 1000;

/// What the layout and the memory class fix.
#[derive(Clone, Copy, Debug)]
struct Shape {
    format: Format,
    channels: usize,
    /// The bytes of a frame.
    period: usize,
    banks: usize,
    hashed_slots: usize,
    /// The most points in each channel's table; zero if there is no room for tables.
    table_capacity: usize,
}

impl Shape {
    /// The channels come first. Hashed slots get up to half of what the direct ones then leave,
    /// and tables the rest.
    fn new(setup: &Setup<'_>) -> Option<Self> {
        let Layout::Samples(sample, order, channels) = setup.layout else { return None };
        let channels = channels.get();
        let room = setup.memory.for_models().checked_sub(BASE_BYTES + channels * CHANNEL_BYTES)?;
        let banks = if room >= ROOM_FOR_BANKS { Predictor::COUNT } else { 1 };
        let room = room.checked_sub((banks * BANK + SIDE_SLOTS) * Mixer::SLOT_BYTES)?;
        let hashed_slots =
            ((room / 2).min(setup.memory.bytes() / 4) / Mixer::SLOT_BYTES).min(MOST_HASHED);
        let points = (room - hashed_slots * Mixer::SLOT_BYTES) / channels / size_of::<i64>();
        (hashed_slots >= LEAST_HASHED).then_some(Self {
            format: Format::new(sample, order),
            channels,
            period: setup.layout.period(),
            banks,
            hashed_slots,
            table_capacity: if points < LEAST_TABLE { 0 } else { points.min(MOST_TABLE) },
        })
    }

    fn footprint(&self) -> usize {
        let slots = self.direct_slots() + self.hashed_slots;
        let channel = CHANNEL_BYTES + self.table_capacity * size_of::<i64>();
        BASE_BYTES + slots * Mixer::SLOT_BYTES + self.channels * channel
    }

    /// The first direct slot after the banks.
    #[inline(always)]
    fn side_slots(&self) -> u32 {
        (self.banks * BANK) as u32
    }

    fn direct_slots(&self) -> usize {
        self.banks * BANK + SIDE_SLOTS
    }
}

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

pub(crate) struct Samples {
    shape: Shape,
    /// They are made in order, each with its first sample, so that a wide frame is not made at once.
    channels: Vec<Channel>,
    mixer: Mixer,
    journal: Journal,
    /// Whether the next sample has had its index coded, and the decoder starved after that.
    has_index: bool,
    stage: Stage,

    /// The channel of the next byte, and how many bytes of its sample have been pushed.
    next: usize,
    pushed: usize,
    /// Counts the frames.
    frame: usize,
    /// The taps that a sample takes from beyond its own sixteen, unless there are two channels.
    recent: Recent,
    any_change: AdaptiveBit,
    channel_change: AdaptiveBit,
    planner: Option<Box<Planner>>,
}

impl Rules for Samples {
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
            has_index: false,
            stage: Stage::Between,

            next: 0,
            pushed: 0,
            frame: 0,
            recent: Recent::default(),
            any_change: AdaptiveBit::EVEN,
            channel_change: AdaptiveBit::EVEN,
            planner: None,
        }
    }

    fn grain(layout: Layout) -> Grain {
        Grain::Prefers(layout.period())
    }

    fn begin(&mut self, entry: Entry, history: &History) {
        let Entry::Enters { phase } = entry else { return };
        let bytes = self.shape.format.bytes();
        (self.next, self.pushed) = (phase / bytes, phase % bytes);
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
    fn advance(&mut self) {
        self.next += 1;
        if self.next == self.shape.channels {
            (self.next, self.frame) = (0, self.frame.wrapping_add(1));
        }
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
        if let Some(channel) = self.channels.get_mut(self.next) {
            let oldest = channel.forecaster.oldest();
            channel.observe(simd, shape.format, word);
            self.recent.push(simd, shape.channels, &channel.forecaster, oldest);
        } else if self.next == self.channels.len() {
            let mut channel = Channel::new(self.next);
            channel.start(shape, word);
            self.channels.push(channel);
        }
        span.budget.spend(CHANGE_WORK);
        self.pushed = 0;
        self.advance();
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
            let (shape, first) = (&self.shape, self.next);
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

    #[inline(always)]
    fn code_samples<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
        mut left: usize,
    ) -> Result<(), Halt> {
        let (format, input, mut at) = (self.shape.format, span.ahead(), 0);
        let outcome = loop {
            let given = if C::DECODES { 0 } else { format.read(input, at) };
            match self.code_sample(simd, side, span.history, given) {
                Ok(work) => span.budget.spend(work),
                Err(halt) => break Err(halt),
            }
            (left, at) = (left - 1, at + format.bytes());
            if left == 0 || span.budget.is_spent() {
                break Ok(());
            }
        };
        self.stage = if left == 0 { Stage::Between } else { Stage::Samples { left } };
        outcome
    }

    /// Codes and pushes one sample, and returns the work that it took.
    #[inline(always)]
    fn code_sample<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        history: &mut History,
        given: u64,
    ) -> Result<usize, Halt> {
        let across = match &self.channels[..] {
            pair @ [_, _] => pair[!self.next % 2].forecaster.newest(),
            _ => self.recent.0,
        };
        let channel = &mut self.channels[self.next];
        let mut work = SAMPLE_WORK;
        if !channel.settings.held {
            let mut steps = Steps::new(simd, side, &mut self.mixer, &mut self.journal, self.frame);
            if !(C::DECODES && take(&mut self.has_index)) {
                let oldest = channel.forecaster.oldest();
                channel.code_index(&mut steps, &self.shape, across, history, given)?;
                self.recent.push(simd, self.shape.channels, &channel.forecaster, oldest);
                work += steps.settle();
            }
            channel
                .code_word(&mut steps, &self.shape, given)
                .inspect_err(|_| self.has_index = true)?;
            work += steps.settle();
        }
        self.shape.format.push(history, channel.word);
        self.advance();
        Ok(work)
    }
}
