//! Which shape `samples` is offered under, as the content goes by.
//!
//! A change of shape rebuilds the model, so what a probe finds must first outdo the present shape,
//! and `text`, by as much as that costs.

use super::detector::{BLOCK, CHUNK, CellCosts, PLAIN_RATE, Pair, total};
use super::eviction::EvictionCost;
use super::guess::Guess;
use super::noise::is_noise;
use super::probe::{self, Fit};
use super::recent::{Block, Recent};
use super::schedule::{PAUSE_FOLLOWING, PAUSE_SEARCHING, Schedule};
use super::trial::Factor;
use crate::entropy::BIT;
use crate::format::{Layout, Memory, Shape};
use crate::model::Budget;
use crate::models::samples::Frames;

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
}

#[derive(Clone, Copy, Debug)]
struct Challenger {
    frames: Frames,
    /// What it would have saved so far.
    lead: u64,
}

impl Tracker {
    pub fn new(memory: Memory) -> Self {
        Self {
            guess: None,
            challenger: None,
            schedule: Schedule::new(),
            eviction: EvictionCost::new(memory),
            pending: 0,
            pending_text: 0,
        }
    }

    /// The shape on offer.
    pub fn shape(&self) -> Option<Shape> {
        self.active().map(|guess| guess.frames.shape())
    }

    fn active(&self) -> Option<&Guess> {
        self.guess.as_ref().filter(|guess| !guess.is_resting())
    }

    /// Notes that `len` bytes of plain text went by, after which anything is a surprise.
    pub fn pass_text(&mut self, len: usize) {
        self.schedule.pass_text(len);
        self.eviction.raise(u64::from(PLAIN_RATE) * len as u64);
        (self.pending, self.pending_text) = (0, 0);
    }

    /// Prices the last `len` bytes of `recent` as samples, and corrects their price as `text`.
    pub fn price(
        &mut self,
        recent: &Recent,
        len: usize,
        text: &mut CellCosts,
        budget: &mut Budget,
    ) -> Option<(Shape, CellCosts)> {
        let (mut judged, mut judged_text) = (len, total(text));
        if len < BLOCK {
            (judged, judged_text) = (judged + self.pending, judged_text + self.pending_text);
        }
        let mut costs = None;
        (self.pending, self.pending_text) = (judged, judged_text);
        if judged >= BLOCK {
            costs = self.judge(recent, judged, judged_text, budget).filter(|_| judged == len);
            (self.pending, self.pending_text) = (0, 0);
        }
        let guess = self.active()?;
        *text = guess.factors.text.times_each(text);
        let samples = match costs {
            Some(costs) => guess.factors.samples.times_each(&costs),
            // A short chunk is taken to stand to `text` as the last blocks did.
            None => Factor::ratio(guess.lately.samples, guess.lately.text).times_each(text),
        };
        Some((guess.frames.shape(), samples))
    }

    /// Settles the shape for the last `len` bytes, and prices them under it.
    fn judge(
        &mut self,
        recent: &Recent,
        len: usize,
        text: u64,
        budget: &mut Budget,
    ) -> Option<CellCosts> {
        let block = recent.last(len);
        let mut costs = self.active().map(|guess| guess.frames.price(block, budget));
        let cost = costs.as_ref().map_or(u64::MAX, total);
        let longest = if cost < text { PAUSE_FOLLOWING } else { PAUSE_SEARCHING };
        let is_noise =
            || costs.is_none() && is_noise(recent.last(CHUNK).judged(), &[], Layout::Bytes);
        let probing = self.schedule.is_due(len, cost.min(text), longest, is_noise);
        if probing
            && let Some(Fit { frames, .. }) = probe::best(recent.last(CHUNK), budget)
            && self.challenger.is_none_or(|known| known.frames != frames)
        {
            self.challenger = Some(Challenger { frames, lead: 0 });
        }
        if let Some(better) = self.contest(block, costs.as_ref(), text, budget) {
            self.schedule.reward(len, total(&better));
            costs = Some(better);
        }
        match self.active() {
            Some(guess) => self.eviction.forfeit(guess.frames),
            None => self.eviction.raise(text),
        }
        let (guess, costs) = (self.guess.as_mut()?, costs?);
        let estimated = Pair { text, samples: total(&costs) };
        // A probe and a trial together would take too long.
        if !probing {
            guess.trial(block, estimated, budget);
        }
        guess.record(block, estimated);
        Some(costs)
    }

    /// Lets the challenger try `block`. If that changes what is on offer, returns its costs.
    fn contest(
        &mut self,
        block: Block<'_>,
        guess_costs: Option<&CellCosts>,
        text: u64,
        budget: &mut Budget,
    ) -> Option<CellCosts> {
        let Challenger { frames, lead } = self.challenger.take()?;
        if self.active().is_some_and(|guess| guess.frames == frames) {
            return None;
        }
        let costs = frames.price(block, budget);
        let own = Fit { frames, cost: total(&costs) };
        let (mut to_beat, mut toll) = (text, LEARNING * frames.channels.get() as u64);
        toll += self.eviction.against(frames);
        if let Some(guess) = &mut self.guess {
            let guess_costs =
                guess_costs.copied().unwrap_or_else(|| guess.frames.price(block, budget));
            let rival = Fit { frames: guess.frames, cost: total(&guess_costs) };
            if rival.cost < less_margin(text) {
                let estimated = Pair { text, samples: rival.cost };
                if less_margin(rival.score()) < own.score() {
                    let lead = lead + less_margin(text) - rival.cost;
                    if guess.is_resting() && lead <= self.eviction.against(guess.frames) {
                        self.challenger = Some(Challenger { frames, lead });
                        return None;
                    }
                    return guess.wake(block, estimated).then_some(guess_costs);
                }
                to_beat = rival.score() * own.cost / own.score().max(1);
                toll += FORGETTING;
            }
        }
        let lead = (lead + less_margin(to_beat)).checked_sub(own.cost)?;
        if lead <= toll {
            self.challenger = Some(Challenger { frames, lead });
            return None;
        }
        self.guess = Some(Guess::new(frames));
        Some(costs)
    }
}

/// `cost` less what two estimates may differ by without meaning anything.
fn less_margin(cost: u64) -> u64 {
    cost - cost / 24
}
