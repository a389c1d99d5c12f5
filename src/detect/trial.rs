//! A trial of the real models on scratch state, where the estimates cannot be trusted.
//!
//! Records of fixed length look like samples. On them `text` spends as little as a quarter of its
//! estimate, and `samples` as much as twice its own, so only running both tells which is better.

use super::pair::{Factor, Pair};
use crate::entropy::BIT;
use crate::format::{Effort, Format, Layout, Memory, Model, Shape};
use crate::model::{Budget, DryRun, Entry, Setup, Tuning};
use crate::models::Catalog;
use crate::models::samples::{self, Excerpt};

/// The class of each scratch model. With its history, that is the most that it holds.
const MEMORY: u64 = 256 << 10;
/// With more channels a trial would teach `samples` too little, so its estimate stands.
const MOST_CHANNELS: usize = 32;

#[derive(Debug)]
pub(super) struct Trial {
    shape: Shape,
    text: DryRun,
    samples: Option<DryRun>,
    /// How many bytes it has coded, and where the last of them ended.
    coded: u64,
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

    pub fn new(format: Format, shape: Shape) -> Option<Self> {
        let can_learn = samples::channel_count(shape.layout) <= MOST_CHANNELS;
        Some(Self {
            shape,
            text: scratch(format, Model::Text, Layout::Bytes)?,
            samples: if can_learn {
                Some(scratch(format, Model::Samples, shape.layout)?)
            } else {
                None
            },
            coded: 0,
            end: 0,
            estimated: Pair::default(),
            real: Pair::default(),
            len: 0,
        })
    }

    /// Opens `block` under both models.
    pub fn begin(&mut self, block: Excerpt<'_>) {
        let continues = self.coded > 0 && block.start() == self.end;
        let entry = |phase| if continues { Entry::Continues } else { Entry::Enters { phase } };
        self.text.begin(entry(0), block.len());
        if let Some(samples) = &mut self.samples {
            samples.begin(entry(self.shape.phase(block.start())), block.len());
        }
        self.coded += block.len() as u64;
        self.end = block.start() + block.len() as u64;
    }

    /// Codes more of `block`, and says whether both models are through.
    pub fn advance(&mut self, block: Excerpt<'_>, budget: &mut Budget) -> bool {
        self.text.advance(block.judged(), budget)
            && self.samples.as_mut().is_none_or(|samples| samples.advance(block.judged(), budget))
    }

    /// Compares what `block` cost with what was `estimated`, and returns what corrects estimates.
    pub fn conclude(&mut self, block: Excerpt<'_>, estimated: Pair<u64>) -> Pair<Factor> {
        let samples = self.samples.as_ref().map_or(estimated.samples, DryRun::span_cost);
        // The stream's own `text` is larger and has seen more.
        let real = Pair { text: self.text.span_cost() * 15 / 16, samples };
        self.estimated.fade_in(estimated);
        self.real.fade_in(real);
        self.len = self.len - self.len / 4 + block.len() as u64;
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
    pub fn winner(&self, tuning: &Tuning) -> Option<Model> {
        let Pair { text, samples } = self.real;
        let decided = if text < samples {
            self.coded >= 2 * tuning.shortest_trial
        } else {
            self.coded >= tuning.shortest_trial
                && (text - samples) * self.coded > samples * tuning.shortest_trial
        };
        let winner = if text < samples { Model::Text } else { Model::Samples };
        (decided || self.coded >= tuning.longest_trial).then_some(winner)
    }
}

fn scratch(format: Format, model: Model, layout: Layout) -> Option<DryRun> {
    let setup = Setup { layout, memory: Memory::new(MEMORY).ok()?, priors: None };
    let found =
        Catalog::for_encoding(format).strongest(Effort::Normal, &setup, |d| d.model == model)?;
    Some(found.dry_run(&setup))
}
