//! Choosing a predictor: each codes the end of the window on scratch state, and the cheapest wins.

use alloc::{vec, vec::Vec};

use fearless_simd::Simd;

use super::spacing::SORT_WORK;
use crate::coder::Encoder;
use crate::model::Budget;
use crate::model::mixer::{Mixer, join};
use crate::model::samples::channel::Channel;
use crate::model::samples::forecast::{Differences, Predictor, Surroundings, shifted};
use crate::model::samples::lattice::{Spacing, Table};
use crate::model::samples::settings::{MOST_LAG, Settings};
use crate::model::samples::steps::{Journal, Steps};
use crate::model::samples::word::digest;
use crate::model::samples::{SAMPLE_WORK, STEP_WORK, STRETCH, Shape};

/// The most frames of a trial. The first third warms the predictor up and is not counted.
const TRIAL: usize = 768;
/// The frames before a trial that fill its taps.
const PRIMER: usize = 24;
/// The pause between races grows by this factor while the winner stays, up to the longest.
const PAUSE_GROWTH: usize = 3;
const LONGEST_PAUSE: usize = 16 * STRETCH;
/// The handicap of each predictor, in percent. The slower ones must win clearly.
const HANDICAPS: [u64; Predictor::COUNT] = [98, 100, 100, 100];
/// The samples from which a median is taken.
const PROBE: usize = 32;

/// How a channel's predictors have done so far.
#[derive(Clone, Debug, Default)]
pub(super) struct Form {
    /// The cost of each in the last race, plus half of that in the one before, and so on.
    scores: [u64; Predictor::COUNT],
    winner: usize,
    /// The frames since the last race, and how many there must be before the next.
    waited: usize,
    pause: usize,
}

impl Form {
    /// Counts `frames` more, and says whether it is time for a race.
    pub fn is_due(&mut self, frames: usize) -> bool {
        self.waited = self.waited.saturating_add(frames);
        self.waited >= self.pause
    }

    /// Whether the winner depends on the very values of the indices, and not only on their shape.
    pub fn is_sensitive(&self) -> bool {
        self.winner != Predictor::Fit.number()
    }

    /// Takes in the costs of a race, and returns the number of the winner.
    fn record(&mut self, costs: [u64; Predictor::COUNT]) -> usize {
        for ((score, cost), handicap) in self.scores.iter_mut().zip(costs).zip(HANDICAPS) {
            *score = *score / 2 + cost * handicap;
        }
        let winner = (0..Predictor::COUNT).min_by_key(|&number| self.scores[number]).unwrap_or(0);
        let waited = core::mem::take(&mut self.waited).min(LONGEST_PAUSE);
        let is_settled = winner == self.winner && self.pause > 0;
        self.pause = if is_settled { PAUSE_GROWTH * waited } else { waited.min(TRIAL) };
        (self.pause, self.winner) = (self.pause.min(LONGEST_PAUSE), winner);
        winner
    }
}

/// A predictor in a race.
#[derive(Clone, Copy, Debug)]
struct Runner {
    /// As it would be sent, and with its level as an index.
    sent: Predictor,
    used: Predictor,
    cost: u64,
}

/// The scratch state on which races are run, a trial at a time.
pub(super) struct Track {
    /// Lives on from race to race, so that priors get to learn even while they lose.
    mixer: Mixer,
    wire: Vec<u8>,
    /// The window, and where in it the trials start.
    indices: Vec<i64>,
    start: usize,
    /// The differences of the channels that raced last, for each frame from the end backwards.
    across: Vec<Differences>,
    runners: Vec<Runner>,
    finished: usize,
}

impl Track {
    pub fn new(shape: &Shape) -> Self {
        Self {
            mixer: shape.mixer(),
            wire: Vec::new(),
            indices: Vec::new(),
            start: 0,
            across: vec![Differences::default(); TRIAL],
            runners: Vec::new(),
            finished: 0,
        }
    }

    pub fn is_racing(&self) -> bool {
        !self.runners.is_empty()
    }

    /// Lines the predictors up for a window of `points` under `settings`.
    pub fn start(
        &mut self,
        channel: &Channel,
        settings: Settings,
        points: &[i64],
        form: &Form,
        budget: &mut Budget,
    ) {
        let spacing = settings.spacing;
        let mut table = Table::default();
        if spacing == Spacing::Ranked {
            table = Table::of([channel.table.points(), points].concat());
            budget.spend(2 * SORT_WORK * points.len());
        }
        self.indices.clear();
        self.indices.extend(points.iter().map(|&point| spacing.index(&table, point)));
        // No frame is run twice, or the priors would know the answers.
        self.start = points.len().saturating_sub(form.waited.min(TRIAL));

        let old = settings.predictor;
        let level =
            if let Predictor::Level { .. } = old { old } else { Predictor::Level { level: 0 } };
        let lagging = |lag| match old {
            Predictor::Lag { lag: old_lag, .. } if old_lag == lag => old,
            _ => Predictor::Lag { lag, change: 0 },
        };
        let all = [Predictor::Fit, Predictor::FitPrior, level, lagging(1)];
        self.runners.extend(all.into_iter().chain(period(&self.indices).map(lagging)).map(
            |runner| {
                let sent = recentered(runner, spacing, &table, points);
                Runner { sent, used: sent.indexed(spacing, &table), cost: 0 }
            },
        ));
        self.finished = 0;
        budget.spend(SORT_WORK * points.len());
    }

    /// Runs the next trial. After the last it returns the winner.
    pub fn run<S: Simd>(
        &mut self,
        simd: S,
        shape: &Shape,
        channel: &Channel,
        form: &mut Form,
        budget: &mut Budget,
    ) -> Option<Predictor> {
        let predictor = self.runners[self.finished].used;
        self.runners[self.finished].cost = simd.vectorize(
            #[inline(always)]
            || self.trial(simd, shape, channel, predictor, budget),
        );
        self.finished += 1;
        if self.finished < self.runners.len() {
            return None;
        }
        if shape.channels > 1 {
            for (across, pair) in self.across.iter_mut().zip(self.indices.windows(2).rev()) {
                *across = shifted(simd, *across, pair[1].wrapping_sub(pair[0]) as f32);
            }
        }
        // Of two lags, the better one stands for both.
        self.runners.sort_by_key(|runner| (runner.sent.number(), runner.cost));
        let winner = form.record(core::array::from_fn(|number| self.runners[number].cost));
        self.runners.drain(..).nth(winner).map(|runner| runner.sent)
    }

    /// What `predictor` spends on the end of the window, starting from what the channel knows.
    #[inline(always)]
    fn trial<S: Simd>(
        &mut self,
        simd: S,
        shape: &Shape,
        channel: &Channel,
        predictor: Predictor,
        budget: &mut Budget,
    ) -> u64 {
        let (indices, start) = (&self.indices[..], self.start);
        let mut forecaster = channel.forecaster.clone();
        forecaster.switch(predictor, shape.banks);
        forecaster.last = indices[start.saturating_sub(PRIMER)];
        for &index in &indices[start.saturating_sub(PRIMER)..start] {
            forecaster.advance(simd, index);
        }
        let lag = if let Predictor::Lag { lag, .. } = predictor { lag } else { 1 };
        let warm = start + (indices.len() - start) / 3;

        self.wire.clear();
        let (mut side, mut journal, mut warming) =
            (Encoder::new(&mut self.wire), Journal::default(), 0);
        for (frame, &index) in indices.iter().enumerate().skip(start) {
            if frame == warm {
                warming = side.cost();
            }
            let across = match shape.channels {
                1 => forecaster.oldest(),
                _ => self.across[indices.len() - 1 - frame],
            };
            let around = Surroundings { across, lagged: indices[frame.saturating_sub(lag)] };
            let forecast = forecaster.forecast(simd, &around);
            let mut steps = Steps::new(simd, &mut side, &mut self.mixer, &mut journal, frame);
            let coded = forecaster.code(&mut steps, forecast, index);
            debug_assert_eq!(coded, Ok(index));
            budget.spend(SAMPLE_WORK + STEP_WORK * steps.finish());
            forecaster.learn(simd, &around, forecast, index);
        }
        side.cost().saturating_sub(warming)
    }
}

/// `predictor` with its center on the median of the window, unless it is near that already.
pub(super) fn recentered(
    predictor: Predictor,
    spacing: Spacing,
    table: &Table,
    points: &[i64],
) -> Predictor {
    let median = |old: i64, from: usize, value: &dyn Fn(usize) -> i64| {
        let frames = (from..points.len()).step_by(points.len() / PROBE + 1);
        let mut probe: Vec<i64> = frames.map(value).collect();
        probe.sort_unstable();
        let eighth = |eighths: usize| probe.get(probe.len() * eighths / 8).copied().unwrap_or(old);
        if (eighth(3)..=eighth(5)).contains(&old) { old } else { eighth(4) }
    };
    let index = |frame: usize| spacing.index(table, points[frame]);
    match predictor {
        Predictor::Fit | Predictor::FitPrior => predictor,
        Predictor::Level { level } => {
            Predictor::Level { level: median(level, 0, &|at| points[at]) }
        }
        Predictor::Lag { lag, change } => {
            let change = median(change, lag, &|at| index(at).wrapping_sub(index(at - lag)));
            Predictor::Lag { lag, change }
        }
    }
}

/// The lag above one at which runs of four differences most often repeat, if they often do.
fn period(indices: &[i64]) -> Option<usize> {
    const RUN: usize = 4;
    const { assert!(STRETCH <= MOST_LAG) };
    let (mut newest, mut votes) = ([0u16; STRETCH], [0u16; STRETCH]);
    let run = |at: usize| -> [i64; RUN] {
        core::array::from_fn(|i| indices[at + i + 1].wrapping_sub(indices[at + i]))
    };
    for at in 0..indices.len().saturating_sub(RUN) {
        let these = run(at);
        let hash = these.iter().fold(0, |hash, &difference| join(hash, digest(difference)));
        let slot = &mut newest[(hash >> (u32::BITS - STRETCH.ilog2())) as usize];
        let before = usize::from(core::mem::replace(slot, at as u16));
        votes[at - before] += u16::from(run(before) == these);
    }
    let best = (2..STRETCH).rev().max_by_key(|&lag| votes[lag])?;
    (6 * usize::from(votes[best]) > indices.len()).then_some(best)
}
