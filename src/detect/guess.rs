//! The shape on offer, and how it has done against `text`.

use alloc::boxed::Box;

use super::pair::{Factor, Pair};
use super::trial::Trial;
use crate::format::{Format, Layout, Model, Shape};
use crate::model::{Budget, Tuning};
use crate::models::samples::Excerpt;

/// A shape rests, unpriced, once it has lost to `text` for so many bytes.
const PATIENCE: usize = 6 << 10;
/// There is no trial before this position, so that a short connection never allocates one.
const TRIALS_FROM: u64 = 6 << 10;
/// After `text` has won, content of another kind may be tried once so many bytes have gone by.
const RETRIAL_AFTER: u64 = 16 << 10;

const UNCORRECTED: Pair<Factor> = Pair { text: Factor::ONE, samples: Factor::ONE };

#[derive(Debug)]
pub(super) struct Guess {
    pub shape: Shape,
    /// For how many bytes it has lost to `text`.
    losing: usize,
    /// The corrected costs of the last few blocks, fading.
    pub lately: Pair<u64>,
    /// What corrects the estimates of the last block.
    pub factors: Pair<Factor>,
    correction: Option<Correction>,
    /// The position before which no trial begins.
    next_trial: u64,
    trial: Option<Box<Trial>>,
}

/// A trial that `text` won against the estimates. It speaks only for content like that which
/// it coded: the estimates err quite differently in a pause and in the speech after it.
#[derive(Clone, Copy, Debug)]
struct Correction {
    factors: Pair<Factor>,
    /// What `text` was estimated to spend on a byte.
    rate: u64,
    until: u64,
}

impl Guess {
    pub fn new(shape: Shape) -> Self {
        Self {
            shape,
            losing: 0,
            lately: Pair::default(),
            factors: UNCORRECTED,
            correction: None,
            next_trial: TRIALS_FROM,
            trial: None,
        }
    }

    /// The guess that takes this one's place. The fields of records are read a little differently each
    /// time, and what a trial found of one reading holds for the next.
    pub fn followed_by(&self, shape: Shape) -> Self {
        let is_rereading = matches!(shape.layout, Layout::Records(..))
            && shape.layout.period() == self.shape.layout.period();
        Self { correction: self.correction.filter(|_| is_rereading), ..Self::new(shape) }
    }

    pub fn is_resting(&self) -> bool {
        self.losing >= PATIENCE
    }

    /// The factors of a correction that speaks for `block`.
    fn correction_for(&self, block: Excerpt<'_>, estimated: Pair<u64>) -> Option<Pair<Factor>> {
        let (Correction { factors, rate, until }, now) =
            (self.correction?, estimated.text / block.len() as u64);
        (block.start() < until && 2 * now.abs_diff(rate) <= now.min(rate)).then_some(factors)
    }

    /// Ends the shape's rest if it would now win. Says whether it did.
    pub fn wake(&mut self, block: Excerpt<'_>, estimated: Pair<u64>) -> bool {
        let factors = self.correction_for(block, estimated).unwrap_or(UNCORRECTED);
        let Pair { text, samples } = factors.times(estimated);
        let wakes = self.is_resting() && samples < text;
        if wakes {
            (self.losing, self.lately) = (0, Pair::default());
        }
        wakes
    }

    /// Begins a trial if one is due and needed, and continues one that has begun.
    pub fn begin_trial(&mut self, format: Format, block: Excerpt<'_>, estimated: Pair<u64>) {
        if self.trial.is_none()
            && block.start() >= self.next_trial
            && self.correction_for(block, estimated).is_none()
            && Trial::is_needed(estimated, block.len())
        {
            self.trial = Trial::new(format, self.shape).map(Box::new);
        }
        if let Some(trial) = &mut self.trial {
            trial.begin(block);
        }
    }

    /// Runs the trial of `block`, if there is one, and says whether that is through.
    pub fn run_trial(&mut self, block: Excerpt<'_>, budget: &mut Budget) -> bool {
        self.trial.as_mut().is_none_or(|trial| trial.advance(block, budget))
    }

    /// Learns from the trial of `block`, and ends the trial if it has a winner.
    pub fn conclude_trial(&mut self, block: Excerpt<'_>, estimated: Pair<u64>, tuning: &Tuning) {
        let Some(trial) = &mut self.trial else { return };
        self.factors = trial.conclude(block, estimated);
        let Some(winner) = trial.winner(tuning) else { return };
        let until = block.start() + tuning.trial_lasts;
        self.next_trial = until;
        if winner == Model::Text {
            self.correction =
                Some(Correction { factors: self.factors, rate: trial.text_rate(), until });
            self.next_trial = block.start() + RETRIAL_AFTER;
        }
        self.trial = None;
    }

    /// Settles the factors for `block`, and counts it as won or lost.
    pub fn record(&mut self, block: Excerpt<'_>, estimated: Pair<u64>) {
        if self.trial.is_none() {
            self.factors = self.correction_for(block, estimated).unwrap_or(UNCORRECTED);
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
