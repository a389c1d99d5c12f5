//! The shape on offer, and how it has done against `text`.

use alloc::boxed::Box;

use super::detector::Pair;
use super::recent::Block;
use super::trial::{Factor, Trial};
use crate::format::Model;
use crate::model::Budget;
use crate::models::samples::Frames;

/// A shape rests, unpriced, once it has lost to `text` for so many bytes.
const PATIENCE: usize = 6 << 10;
/// There is no trial before this position, so that a short connection never allocates one.
const TRIALS_FROM: u64 = 6 << 10;
/// For how many bytes the result of a trial stands.
const TRIAL_LASTS: u64 = 512 << 10;
/// After `text` has won, content of another kind may be heard once so many bytes have gone by.
const APPEAL_AFTER: u64 = 16 << 10;

const UNCORRECTED: Pair<Factor> = Pair { text: Factor::ONE, samples: Factor::ONE };

#[derive(Debug)]
pub(super) struct Guess {
    pub frames: Frames,
    /// For how many bytes it has lost to `text`.
    losing: usize,
    /// The corrected costs of the last few blocks, fading.
    pub lately: Pair<u64>,
    /// What corrects the estimates of the last block.
    pub factors: Pair<Factor>,
    upset: Option<Upset>,
    /// The position before which no trial begins.
    next_trial: u64,
    trial: Option<Box<Trial>>,
}

/// A trial that `text` won against the estimates. It speaks only for content like that which
/// it heard: the estimates err quite differently in a pause and in the speech after it.
#[derive(Clone, Copy, Debug)]
struct Upset {
    factors: Pair<Factor>,
    /// What `text` was estimated to spend on a byte.
    rate: u64,
    until: u64,
}

impl Guess {
    pub fn new(frames: Frames) -> Self {
        Self {
            frames,
            losing: 0,
            lately: Pair::default(),
            factors: UNCORRECTED,
            upset: None,
            next_trial: TRIALS_FROM,
            trial: None,
        }
    }

    pub fn is_resting(&self) -> bool {
        self.losing >= PATIENCE
    }

    /// The factors of an upset that speaks for `block`.
    fn precedent(&self, block: Block<'_>, estimated: Pair<u64>) -> Option<Pair<Factor>> {
        let (Upset { factors, rate, until }, now) =
            (self.upset?, estimated.text / block.len() as u64);
        (block.start() < until && 2 * now.abs_diff(rate) <= now.min(rate)).then_some(factors)
    }

    /// Ends the shape's rest if it would now win. Says whether it did.
    pub fn wake(&mut self, block: Block<'_>, estimated: Pair<u64>) -> bool {
        let factors = self.precedent(block, estimated).unwrap_or(UNCORRECTED);
        let Pair { text, samples } = factors.times(estimated);
        let wakes = self.is_resting() && samples < text;
        if wakes {
            (self.losing, self.lately) = (0, Pair::default());
        }
        wakes
    }

    /// Begins a trial if one is due and needed, and continues one that has begun.
    pub fn trial(&mut self, block: Block<'_>, estimated: Pair<u64>, budget: &mut Budget) {
        if self.trial.is_none()
            && block.start() >= self.next_trial
            && self.precedent(block, estimated).is_none()
            && Trial::is_needed(estimated, block.len())
        {
            self.trial = Trial::new(self.frames).map(Box::new);
        }
        let Some(trial) = &mut self.trial else { return };
        self.factors = trial.hear(block, estimated, budget);
        let Some(winner) = trial.winner() else { return };
        let until = block.start() + TRIAL_LASTS;
        self.next_trial = until;
        if winner == Model::Text {
            self.upset = Some(Upset { factors: self.factors, rate: trial.text_rate(), until });
            self.next_trial = block.start() + APPEAL_AFTER;
        }
        self.trial = None;
    }

    /// Settles the factors for `block`, and counts it as won or lost.
    pub fn record(&mut self, block: Block<'_>, estimated: Pair<u64>) {
        if self.trial.is_none() {
            self.factors = self.precedent(block, estimated).unwrap_or(UNCORRECTED);
        }
        let corrected = self.factors.times(estimated);
        self.lately.fade_in(corrected);
        // A trial is not cut short by its own early results.
        let Pair { text, samples } = if self.trial.is_some() { estimated } else { corrected };
        self.losing = if samples < text { 0 } else { self.losing + block.len() };
        if self.is_resting() {
            self.trial = None;
        }
    }
}
