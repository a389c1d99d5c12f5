//! How a channel's predictors have done so far, and so when they should be tried again.

use core::mem::take;

use super::stretch::WINDOW;
use super::trials::{PredictorTrial, TRIAL_FRAMES};
use crate::models::samples::forecast::Predictor;
use crate::models::samples::word::bit_length;

/// Each pause between rounds of trials is so many times the last, up to a longest: while the winner stays, and
/// after it has changed.
const SETTLED: Backoff = Backoff { growth: 8, longest: 24 * WINDOW };
const UNSETTLED: Backoff = Backoff { growth: 2, longest: 4 * WINDOW };
/// The percentage of its cost that counts against [`Predictor::Fit`]. The others take half as long
/// again or more, so they must win clearly.
const FIT_PERCENT: u64 = 97;
/// A change of the signal by this many octaves outdates the last result.
const CHANGE_OCTAVES: u32 = 2;

struct Backoff {
    growth: usize,
    longest: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Ranking {
    /// The cost of each predictor in the last round, plus half of that in the one before, and so on.
    scores: [u64; Predictor::COUNT],
    winner: usize,
    /// The frames since the last round, and how many there should be before the next.
    waited: usize,
    pause: usize,
    /// The [`activity`] in the last round.
    activity: u32,
}

impl Ranking {
    pub fn wait(&mut self, frames: usize) {
        self.waited = self.waited.saturating_add(frames);
    }

    /// Forgets the scores, and makes a round on the last `frames` due.
    pub fn start_over(&mut self, frames: usize) {
        *self = Self { waited: self.waited.max(frames), winner: self.winner, ..Self::default() };
    }

    pub fn is_due(&self) -> bool {
        self.waited >= self.pause
    }

    /// Whether the winner could do very badly on other data. A fit adapts to anything.
    pub fn is_rigid(&self) -> bool {
        self.winner > Predictor::FitPrior.number()
    }

    /// Whether the signal is no longer like that of the last round, as when speech follows silence.
    pub fn has_changed(&self, points: &[i64]) -> bool {
        self.waited >= TRIAL_FRAMES && activity(points).abs_diff(self.activity) >= CHANGE_OCTAVES
    }

    /// Notes that a round starts on the end of `points`, and returns how many frames it should take.
    /// No frame is tried twice, or the priors would know the answers.
    pub fn start_round(&mut self, points: &[i64]) -> usize {
        self.activity = activity(points);
        self.waited.min(TRIAL_FRAMES).min(points.len())
    }

    /// Takes in the results of a round, and returns the predictor to use.
    pub fn choose(&mut self, results: &[PredictorTrial]) -> Predictor {
        let best = |number: usize| {
            let of_kind = results.iter().filter(|trial| trial.sent.number() == number);
            of_kind.min_by_key(|trial| trial.cost)
        };
        let worst = results.iter().map(|trial| trial.cost).max().unwrap_or(0);
        for (number, score) in self.scores.iter_mut().enumerate() {
            let percent = if number == Predictor::Fit.number() { FIT_PERCENT } else { 100 };
            *score = *score / 2 + percent * best(number).map_or(worst, |trial| trial.cost);
        }
        let winner = (0..Predictor::COUNT)
            .filter_map(best)
            .min_by_key(|trial| self.scores[trial.sent.number()])
            .map_or(Predictor::Fit, |trial| trial.sent);

        let is_settled = winner.number() == self.winner && self.pause > 0;
        let Backoff { growth, longest } = if is_settled { SETTLED } else { UNSETTLED };
        self.pause = take(&mut self.waited).saturating_mul(growth).min(longest);
        self.winner = winner.number();
        winner
    }
}

/// The mean bit length of the newest differences.
fn activity(points: &[i64]) -> u32 {
    let pairs = points.windows(2).rev().take(TRIAL_FRAMES);
    let count = pairs.len().max(1) as u32;
    pairs.map(|pair| bit_length(pair[0].abs_diff(pair[1]))).sum::<u32>() / count
}
