//! Which shape `samples` is offered under, as the content goes by.
//!
//! A change of shape rebuilds the model, so what a probe finds must first outdo the present shape,
//! and `text`, by as much as that costs.

use super::eviction::EvictionCost;
use super::guess::Guess;
use super::lookback::Lookback;
use super::noise::is_noise;
use super::pair::{Factor, Pair};
use super::probe::{self, Reading};
use super::schedule::Schedule;
use crate::entropy::BIT;
use crate::format::{Format, Layout, Memory, Shape};
use crate::model::total;
use crate::model::{Budget, CHUNK, CellCosts, LEAST_JUDGED, Tuning};
use crate::models::samples::{self, Excerpt};

/// What a new model spends on learning a channel, and what is lost with an old one.
const LEARNING: u64 = 200 * BIT as u64;
const FORGETTING: u64 = 1600 * BIT as u64;

#[derive(Debug)]
pub(super) struct Tracker {
    /// The last shape that was offered. It is kept while it rests, since its model may live on.
    guess: Option<Guess>,
    challenger: Option<Challenger>,
    schedule: Schedule,
    eviction: EvictionCost,
    /// The bytes of short chunks that are not yet judged, and their cost as text.
    pending: usize,
    pending_text: u64,
    /// The block of the last chunk, until it is concluded.
    judged: Option<Judged>,
    format: Format,
    tuning: &'static Tuning,
}

/// A block that was priced under the shape on offer.
#[derive(Debug)]
struct Judged {
    len: usize,
    /// Its costs under the shape, if it is the last chunk and no more.
    costs: Option<CellCosts>,
    estimated: Pair<u64>,
    is_on_trial: bool,
}

#[derive(Clone, Copy, Debug)]
struct Challenger {
    shape: Shape,
    /// What it would have saved so far.
    lead: u64,
}

impl Tracker {
    pub fn new(format: Format, memory: Memory, tuning: &'static Tuning) -> Self {
        Self {
            guess: None,
            challenger: None,
            schedule: Schedule::new(tuning),
            eviction: EvictionCost::new(format, memory),
            pending: 0,
            pending_text: 0,
            judged: None,
            format,
            tuning,
        }
    }

    pub fn retune(&mut self, tuning: &'static Tuning) {
        (self.tuning, self.schedule.tuning) = (tuning, tuning);
    }

    /// The shape on offer.
    pub fn shape(&self) -> Option<Shape> {
        self.active().map(|guess| guess.shape)
    }

    fn active(&self) -> Option<&Guess> {
        self.guess.as_ref().filter(|guess| !guess.is_resting())
    }

    /// Notes that `len` bytes of plain text went by, after which anything is a surprise.
    pub fn pass_text(&mut self, len: usize, cost: u64) {
        self.schedule.pass_text(len);
        self.eviction.raise(cost);
        (self.pending, self.pending_text) = (0, 0);
    }

    /// Weighs shapes against the `text` costs of a chunk, the last `len` bytes of `lookback`.
    pub fn weigh(
        &mut self,
        lookback: &Lookback,
        len: usize,
        text: &CellCosts,
        budget: &mut Budget,
    ) {
        let (mut block, mut block_text) = (len, total(text));
        if len < LEAST_JUDGED {
            (block, block_text) = (block + self.pending, block_text + self.pending_text);
        }
        (self.pending, self.pending_text) = (block, block_text);
        if block >= LEAST_JUDGED {
            self.judged = self
                .judge(lookback, block, block_text, budget)
                .map(|judged| Judged { costs: judged.costs.filter(|_| block == len), ..judged });
            (self.pending, self.pending_text) = (0, 0);
        }
    }

    /// Runs the chunk's trial, if it has one, and says whether that is through.
    pub fn run_trial(&mut self, lookback: &Lookback, budget: &mut Budget) -> bool {
        match (&self.judged, &mut self.guess) {
            (Some(Judged { len, is_on_trial: true, .. }), Some(guess)) => {
                guess.run_trial(lookback.last(*len), budget)
            }
            _ => true,
        }
    }

    /// The shape on offer and the chunk's costs under it. It also corrects those under `text`.
    pub fn conclude(
        &mut self,
        lookback: &Lookback,
        text: &mut CellCosts,
    ) -> Option<(Shape, CellCosts)> {
        let mut costs = None;
        if let (Some(judged), Some(guess)) = (self.judged.take(), &mut self.guess) {
            let block = lookback.last(judged.len);
            if judged.is_on_trial {
                guess.conclude_trial(block, judged.estimated, self.tuning);
            }
            guess.record(block, judged.estimated);
            costs = judged.costs;
        }
        let guess = self.active()?;
        *text = guess.factors.text.times_each(text);
        let samples = match costs {
            Some(costs) => guess.factors.samples.times_each(&costs),
            // A short chunk is taken to stand to `text` as the last blocks did.
            None => Factor::ratio(guess.lately.samples, guess.lately.text).times_each(text),
        };
        Some((guess.shape, samples))
    }

    /// Settles the shape for the last `len` bytes, and prices them under it.
    fn judge(
        &mut self,
        lookback: &Lookback,
        len: usize,
        text: u64,
        budget: &mut Budget,
    ) -> Option<Judged> {
        let (block, tuning) = (lookback.last(len), self.tuning);
        let mut costs =
            self.active().map(|guess| samples::price(self.format, guess.shape, block, budget));
        let cost = costs.as_ref().map_or(u64::MAX, total);
        let longest = if cost < text { tuning.pause_following } else { tuning.pause_searching };
        let is_noise =
            || costs.is_none() && is_noise(lookback.last(CHUNK).judged(), &[], Layout::Bytes);
        let probing = self.schedule.is_due(len, cost.min(text), longest, is_noise);
        if probing
            && let Some(Reading { shape, .. }) =
                probe::best(self.format, lookback.last(CHUNK), tuning.finalists, budget)
            && self.challenger.is_none_or(|known| known.shape != shape)
        {
            self.challenger = Some(Challenger { shape, lead: 0 });
        }
        if let Some(better) = self.contest(block, costs.as_ref(), text, budget) {
            self.schedule.reward(len, total(&better));
            costs = Some(better);
        }
        match self.active() {
            Some(guess) => self.eviction.forfeit(guess.shape),
            None => self.eviction.raise(text),
        }
        let (guess, costs) = (self.guess.as_mut()?, costs?);
        let estimated = Pair { text, samples: total(&costs) };
        // A probe and a trial together would take too long.
        if !probing {
            guess.begin_trial(self.format, block, estimated);
        }
        Some(Judged { len, costs: Some(costs), estimated, is_on_trial: !probing })
    }

    /// Lets the challenger try `block`. If that changes what is on offer, returns its costs.
    fn contest(
        &mut self,
        block: Excerpt<'_>,
        guess_costs: Option<&CellCosts>,
        text: u64,
        budget: &mut Budget,
    ) -> Option<CellCosts> {
        let Challenger { shape, lead } = self.challenger.take()?;
        if self.active().is_some_and(|guess| guess.shape == shape) {
            return None;
        }
        let costs = samples::price(self.format, shape, block, budget);
        let own = Reading { shape, cost: total(&costs) };
        let (mut to_beat, mut threshold) =
            (text, LEARNING * samples::channel_count(shape.layout) as u64);
        threshold += self.eviction.against(shape);
        if let Some(guess) = &mut self.guess {
            let guess_costs = guess_costs
                .copied()
                .unwrap_or_else(|| samples::price(self.format, guess.shape, block, budget));
            let rival = Reading { shape: guess.shape, cost: total(&guess_costs) };
            if rival.cost < less_margin(text) {
                let estimated = Pair { text, samples: rival.cost };
                if less_margin(rival.score()) < own.score() {
                    let lead = lead + less_margin(text) - rival.cost;
                    if guess.is_resting() && lead <= self.eviction.against(guess.shape) {
                        self.challenger = Some(Challenger { shape, lead });
                        return None;
                    }
                    return guess.wake(block, estimated).then_some(guess_costs);
                }
                to_beat = rival.score() * own.cost / own.score().max(1);
                threshold += FORGETTING;
            }
        }
        let lead = (lead + less_margin(to_beat)).checked_sub(own.cost)?;
        if lead <= threshold {
            self.challenger = Some(Challenger { shape, lead });
            return None;
        }
        self.guess =
            Some(self.guess.as_ref().map_or(Guess::new(shape), |old| old.followed_by(shape)));
        Some(costs)
    }
}

/// `cost` less what two estimates may differ by without meaning anything.
fn less_margin(cost: u64) -> u64 {
    cost - cost / 24
}
