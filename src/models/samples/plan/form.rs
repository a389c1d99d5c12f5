//! How a channel's predictors have done so far, and so when they should race again.

use core::mem::take;

use super::WINDOW;
use super::race::{Runner, TRIAL};
use crate::models::samples::forecast::Predictor;
use crate::models::samples::word::bit_length;

/// Each pause between races is so many times the last, up to a longest: while the winner stays, and
/// after it has changed.
const SETTLED: Pace = Pace { growth: 8, longest: 24 * WINDOW };
const UNSETTLED: Pace = Pace { growth: 2, longest: 4 * WINDOW };
/// The percentage of its cost that counts against [`Predictor::Fit`]. The others take half as long
/// again or more, so they must win clearly.
const FIT_HANDICAP: u64 = 97;
/// A change of the signal by this many octaves upsets the last result.
const UPSET: u32 = 2;

struct Pace {
    growth: usize,
    longest: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Form {
    /// The cost of each predictor in the last race, plus half of that in the one before, and so on.
    scores: [u64; Predictor::COUNT],
    winner: usize,
    /// The frames since the last race, and how many there should be before the next.
    waited: usize,
    pause: usize,
    /// The [`activity`] in the last race.
    activity: u32,
}

impl Form {
    pub fn wait(&mut self, frames: usize) {
        self.waited = self.waited.saturating_add(frames);
    }

    pub fn is_due(&self) -> bool {
        self.waited >= self.pause
    }

    /// Whether the winner could do very badly on other data. A fit adapts to anything.
    pub fn is_fragile(&self) -> bool {
        self.winner > Predictor::FitPrior.number()
    }

    /// Whether the signal is no longer like that of the last race, as when speech follows silence.
    pub fn is_upset(&self, points: &[i64]) -> bool {
        self.waited >= TRIAL && activity(points).abs_diff(self.activity) >= UPSET
    }

    /// Notes that a race starts on the end of `points`, and returns how many frames it should take.
    /// No frame is run twice, or the priors would know the answers.
    pub fn line_up(&mut self, points: &[i64]) -> usize {
        self.activity = activity(points);
        self.waited.min(TRIAL).min(points.len())
    }

    /// Takes in the results of a race, and returns the predictor to use.
    pub fn judge(&mut self, results: &[Runner]) -> Predictor {
        let best = |number: usize| {
            let of_kind = results.iter().filter(|runner| runner.sent.number() == number);
            of_kind.min_by_key(|runner| runner.cost)
        };
        let worst = results.iter().map(|runner| runner.cost).max().unwrap_or(0);
        for (number, score) in self.scores.iter_mut().enumerate() {
            let percent = if number == Predictor::Fit.number() { FIT_HANDICAP } else { 100 };
            *score = *score / 2 + percent * best(number).map_or(worst, |runner| runner.cost);
        }
        let winner = (0..Predictor::COUNT)
            .filter_map(best)
            .min_by_key(|runner| self.scores[runner.sent.number()])
            .map_or(Predictor::Fit, |runner| runner.sent);

        let is_settled = winner.number() == self.winner && self.pause > 0;
        let Pace { growth, longest } = if is_settled { SETTLED } else { UNSETTLED };
        self.pause = take(&mut self.waited).saturating_mul(growth).min(longest);
        self.winner = winner.number();
        winner
    }
}

/// The mean bit length of the newest differences.
fn activity(points: &[i64]) -> u32 {
    let pairs = points.windows(2).rev().take(TRIAL);
    let count = pairs.len().max(1) as u32;
    pairs.map(|pair| bit_length(pair[0].abs_diff(pair[1]))).sum::<u32>() / count
}
