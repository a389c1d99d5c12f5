//! A trial of the real models on scratch state, where the estimates cannot be trusted.
//!
//! Records of fixed length look like samples. On them `text` spends as little as a quarter of its
//! estimate, and `samples` as much as twice its own, so only running both tells which is better.

use alloc::{boxed::Box, vec::Vec};
use core::fmt;

use super::detector::{CellCosts, Pair};
use super::recent::Block;
use crate::entropy::{BIT, Interval};
use crate::format::{Effort, Layout, Memory, Model};
use crate::model::{Budget, Choice, Definition, DynSymbolModel, Entry, History, Setup, Span};
use crate::models::samples::Frames;

/// The class of each scratch model. With its history, that is the most that it holds.
const MEMORY: u64 = 256 << 10;
/// With more channels, one block would take `samples` too long, and teach it too little.
const MOST_CHANNELS: usize = 32;
/// The fewest and the most bytes that a trial hears.
const SHORTEST: u64 = 8 << 10;
const LONGEST: u64 = 64 << 10;

/// What to multiply an estimate by, in 256ths.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Factor(u64);

impl Factor {
    pub const ONE: Self = Self(256);

    /// `above / below`, but at most four.
    pub fn ratio(above: u64, below: u64) -> Self {
        Self((Self::ONE.0 * above / below.max(1)).clamp(1, 4 * Self::ONE.0))
    }

    pub fn times(self, cost: u64) -> u64 {
        cost * self.0 / Self::ONE.0
    }

    pub fn times_each(self, costs: &CellCosts) -> CellCosts {
        costs.map(|cost| self.times(cost.into()).min(u32::MAX.into()) as u32)
    }
}

impl Pair<Factor> {
    pub fn times(self, costs: Pair<u64>) -> Pair<u64> {
        Pair { text: self.text.times(costs.text), samples: self.samples.times(costs.samples) }
    }
}

#[derive(Debug)]
pub(crate) struct Trial {
    frames: Frames,
    text: DryRun,
    samples: DryRun,
    /// How many bytes it has heard, and where the last of them ended.
    heard: u64,
    end: u64,
    /// The costs of the last few blocks, fading.
    estimated: Pair<u64>,
    real: Pair<u64>,
    /// Their lengths, fading alike.
    len: u64,
}

impl Trial {
    /// Whether `text` might win on `len` bytes although it is `estimated` to lose. That takes
    /// content which repeats itself.
    pub fn is_needed(estimated: Pair<u64>, len: usize) -> bool {
        let Pair { text, samples } = estimated;
        samples < text && text < 8 * samples && text < 6 * u64::from(BIT) * len as u64
    }

    pub fn new(frames: Frames) -> Option<Self> {
        if frames.channels.get() > MOST_CHANNELS {
            return None;
        }
        Some(Self {
            frames,
            text: DryRun::new(Model::Text, Layout::Bytes)?,
            samples: DryRun::new(Model::Samples, frames.shape().layout)?,
            heard: 0,
            end: 0,
            estimated: Pair::default(),
            real: Pair::default(),
            len: 0,
        })
    }

    /// Codes `block` both ways, and returns what corrects the estimates.
    pub fn hear(
        &mut self,
        block: Block<'_>,
        estimated: Pair<u64>,
        budget: &mut Budget,
    ) -> Pair<Factor> {
        let (bytes, start) = (block.judged(), block.start());
        let period = self.frames.period() as u64;
        let phase = ((start + period - self.frames.origin) % period) as usize;
        let entry = |phase| {
            if self.heard > 0 && start == self.end {
                Entry::Continues
            } else {
                Entry::Enters { phase }
            }
        };
        let real = Pair {
            // The stream's own `text` is larger and has seen more.
            text: self.text.code(bytes, entry(0), budget) * 15 / 16,
            samples: self.samples.code(bytes, entry(phase), budget),
        };
        self.heard += bytes.len() as u64;
        self.end = start + bytes.len() as u64;
        self.estimated.fade_in(estimated);
        self.real.fade_in(real);
        self.len = self.len - self.len / 4 + bytes.len() as u64;
        Pair {
            text: Factor::ratio(self.real.text, self.estimated.text),
            samples: Factor::ratio(self.real.samples, self.estimated.samples),
        }
    }

    /// What `text` was estimated to spend on a byte of the last few blocks.
    pub fn text_rate(&self) -> u64 {
        self.estimated.text / self.len.max(1)
    }

    /// Who won, once it is over. `text` learns more slowly, so it gets the more time the nearer it is.
    pub fn winner(&self) -> Option<Model> {
        let Pair { text, samples } = self.real;
        let decided = if text < samples {
            self.heard >= 2 * SHORTEST
        } else {
            self.heard >= SHORTEST && (text - samples) * self.heard > samples * SHORTEST
        };
        let winner = if text < samples { Model::Text } else { Model::Samples };
        (decided || self.heard >= LONGEST).then_some(winner)
    }
}

/// A model that codes to a wire which is only measured.
struct DryRun {
    model: Box<dyn DynSymbolModel>,
    history: History,
    interval: Interval,
    wire: Vec<u8>,
}

impl DryRun {
    fn new(model: Model, layout: Layout) -> Option<Self> {
        let setup = Setup { layout, memory: Memory::new(MEMORY).ok()?, priors: None };
        let row = Definition::choose(model, Effort::Normal, &setup)?;
        Some(Self {
            model: (row.build)(&setup),
            history: History::new(setup.memory.history()),
            interval: Interval::FULL,
            wire: Vec::new(),
        })
    }

    /// The cost of `bytes`, to within a word of the coder.
    fn code(&mut self, bytes: &[u8], entry: Entry, budget: &mut Budget) -> u64 {
        let Self { model, history, interval, wire } = self;
        let (written, end) = (wire.len(), history.end() + bytes.len() as u64);
        model.begin(entry, history);
        let mut span =
            Span { input: bytes, end, delimiter: None, choice: Choice::default(), history, budget };
        while span.left() > 0 {
            model.encode(interval, wire, &mut span);
        }
        8 * u64::from(BIT) * (wire.len() - written) as u64
    }
}

impl fmt::Debug for DryRun {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DryRun").field("wire", &self.wire.len()).finish_non_exhaustive()
    }
}
