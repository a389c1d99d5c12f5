//! Which shape `samples` is offered under, as the content goes by.
//!
//! A change of shape rebuilds the model, so what a probe finds must first outdo the present shape,
//! and `text`, by as much as that costs.

use super::audition::Factor;
use super::held::Held;
use super::probe::{self, Fit};
use super::recent::{Block, Recent};
use super::samples::Frames;
use super::schedule::{PAUSE_FOLLOWING, PAUSE_SEARCHING, Schedule};
use super::stake::Stake;
use super::{BLOCK, CHUNK, CellCosts, PLAIN_RATE, Pair, Shape, is_noise, total};
use crate::coder::BIT;
use crate::model::Budget;
use crate::{Layout, Memory};

/// What a new model spends on learning a channel, and what is lost with an old one.
const LEARNING: u64 = 200 * BIT as u64;
const FORGETTING: u64 = 1600 * BIT as u64;

#[derive(Debug)]
pub(super) struct Tracker {
    /// The last shape that was offered. It is kept while it rests, since its model may live on.
    held: Option<Held>,
    challenger: Option<Challenger>,
    schedule: Schedule,
    stake: Stake,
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
            held: None,
            challenger: None,
            schedule: Schedule::new(),
            stake: Stake::new(memory),
            pending: 0,
            pending_text: 0,
        }
    }

    /// The shape on offer.
    pub fn shape(&self) -> Option<Shape> {
        self.active().map(|held| held.frames.shape())
    }

    fn active(&self) -> Option<&Held> {
        self.held.as_ref().filter(|held| !held.is_resting())
    }

    /// Notes that `len` bytes of plain text went by, after which anything is a surprise.
    pub fn pass_text(&mut self, len: usize) {
        self.schedule.pass_text(len);
        self.stake.raise(u64::from(PLAIN_RATE) * len as u64);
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
        let held = self.active()?;
        *text = held.factors.text.times_each(text);
        let samples = match costs {
            Some(costs) => held.factors.samples.times_each(&costs),
            // A short chunk is taken to stand to `text` as the last blocks did.
            None => Factor::ratio(held.lately.samples, held.lately.text).times_each(text),
        };
        Some((held.frames.shape(), samples))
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
        let mut costs = self.active().map(|held| held.frames.price(block, budget));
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
            Some(held) => self.stake.forfeit(held.frames),
            None => self.stake.raise(text),
        }
        let (held, costs) = (self.held.as_mut()?, costs?);
        let estimated = Pair { text, samples: total(&costs) };
        // A probe and an audition together would take too long.
        if !probing {
            held.audition(block, estimated, budget);
        }
        held.record(block, estimated);
        Some(costs)
    }

    /// Lets the challenger try `block`. If that changes what is on offer, returns its costs.
    fn contest(
        &mut self,
        block: Block<'_>,
        held_costs: Option<&CellCosts>,
        text: u64,
        budget: &mut Budget,
    ) -> Option<CellCosts> {
        let Challenger { frames, lead } = self.challenger.take()?;
        if self.active().is_some_and(|held| held.frames == frames) {
            return None;
        }
        let costs = frames.price(block, budget);
        let own = Fit { frames, cost: total(&costs) };
        let (mut to_beat, mut toll) = (text, LEARNING * frames.channels.get() as u64);
        toll += self.stake.against(frames);
        if let Some(held) = &mut self.held {
            let held_costs =
                held_costs.copied().unwrap_or_else(|| held.frames.price(block, budget));
            let rival = Fit { frames: held.frames, cost: total(&held_costs) };
            if rival.cost < less_margin(text) {
                let estimated = Pair { text, samples: rival.cost };
                if less_margin(rival.score()) < own.score() {
                    let lead = lead + less_margin(text) - rival.cost;
                    if held.is_resting() && lead <= self.stake.against(held.frames) {
                        self.challenger = Some(Challenger { frames, lead });
                        return None;
                    }
                    return held.wake(block, estimated).then_some(held_costs);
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
        self.held = Some(Held::new(frames));
        Some(costs)
    }
}

/// `cost` less what two estimates may differ by without meaning anything.
fn less_margin(cost: u64) -> u64 {
    cost - cost / 24
}
