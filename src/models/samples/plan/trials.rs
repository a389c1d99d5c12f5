//! A round of trials of the predictors: each codes the end of the window on scratch state.

use alloc::vec::Vec;

use fearless_simd::Simd;

use super::key::KeySearch;
use super::parameters::{period, recentered, wanders};
use super::stretch::Stretch;
use crate::entropy::Encoder;
use crate::model::Budget;
use crate::model::least_squares::LANES;
use crate::model::mixer::Mixer;
use crate::models::samples::channel::Channel;
use crate::models::samples::dimensions::Dimensions;
use crate::models::samples::forecast::Predictor;
use crate::models::samples::gaps::FillFlags;
use crate::models::samples::lattice::{Spacing, ValueTable};
use crate::models::samples::settings::ChannelSettings;
use crate::models::samples::steps::{Inlining, Journal, Steps};
use crate::models::samples::taps::{DelayLine, OWN_TAPS};
use crate::models::samples::work;

/// The most frames of a trial. The first third warms the predictor up and is not counted.
pub(super) const TRIAL_FRAMES: usize = 768;
/// The frames before a trial on which a fit finds its weights. Without them it loses about 4%.
const WARM_UP: usize = 512;
/// Trials see few samples, so their mixer needs no more hashed slots than this.
const MOST_HASHED: usize = 4096;

/// A predictor, and what it cost in its trial.
#[derive(Clone, Copy, Debug)]
pub(super) struct PredictorTrial {
    /// As it would be sent, and with its level as an index.
    pub sent: Predictor,
    used: Predictor,
    pub cost: u64,
}

/// The scratch state on which rounds are run, a trial at a time.
pub(super) struct Trials {
    /// Lives on from round to round, so that priors get to learn even while they lose.
    mixer: Mixer,
    wire: Vec<u8>,
    channel: usize,
    drift: i64,
    /// The window, of which the trials take the last `frames`.
    indices: Vec<i64>,
    frames: usize,
    /// Which samples of the window are missing.
    pub missing: Vec<bool>,
    /// What the keyed predictor counts each change from.
    origins: Vec<i64>,
    /// The last vector of taps for each of those frames, and of the warm-up before them.
    across: Vec<DelayLine>,
    list: Vec<PredictorTrial>,
    finished: usize,
}

impl Trials {
    pub fn new(dimensions: &Dimensions) -> Self {
        Self {
            mixer: Mixer::new(dimensions.direct_slots(), dimensions.hashed_slots.min(MOST_HASHED)),
            wire: Vec::new(),
            channel: 0,
            drift: 0,
            indices: Vec::new(),
            frames: 0,
            missing: Vec::new(),
            origins: Vec::new(),
            across: Vec::new(),
            list: Vec::new(),
            finished: 0,
        }
    }

    pub fn are_pending(&self) -> bool {
        self.finished < self.list.len()
    }

    pub fn results(&self) -> Option<&[PredictorTrial]> {
        (!self.are_pending()).then_some(&self.list)
    }

    /// Lists the predictors to try for the last `frames` of a window of `points` under `settings`.
    pub fn start(
        &mut self,
        stretch: &Stretch<'_>,
        channel: &Channel,
        settings: ChannelSettings,
        points: &[i64],
        frames: usize,
        budget: &mut Budget,
    ) {
        let ChannelSettings { spacing, drift, predictor: old, .. } = settings;
        let mut table = ValueTable::default();
        if spacing == Spacing::Ranked {
            table = ValueTable::of([channel.table.points(), points].concat());
            budget.spend(2 * work::SORT * points.len());
        }
        self.indices.clear();
        self.indices.extend(points.iter().map(|&point| spacing.index(&table, point)));

        let level = match old {
            Predictor::Level { .. } => old,
            _ => Predictor::Level { level: 0 },
        };
        let lagging = |lag| match old {
            Predictor::Lag { lag: old_lag, .. } if old_lag == lag => old,
            _ => Predictor::Lag { lag, change: 0 },
        };
        let usual = [Predictor::Fit, Predictor::FitPrior, level, lagging(1)];
        self.list.clear();
        for predictor in usual.into_iter().chain(period(&self.indices).map(lagging)) {
            let sent = recentered(predictor, spacing, &table, points);
            match sent.indexed(spacing, &table) {
                Predictor::Level { level }
                    if wanders(&self.indices[points.len() - frames..], level) => {}
                used => self.list.push(PredictorTrial { sent, used, cost: 0 }),
            }
        }
        let (indices, missing) = (&self.indices[..], &self.missing[..]);
        let search = KeySearch { stretch, channel: channel.number, indices, missing };
        if let Some((keyed, origins)) = search.best(old, budget) {
            self.list.push(PredictorTrial { sent: keyed, used: keyed, cost: 0 });
            self.origins = origins;
        }
        (self.channel, self.drift, self.frames, self.finished) = (channel.number, drift, frames, 0);
        budget.spend(work::CHECK * points.len());
    }

    /// Runs the next trial. The `plan` gives the lattices of the other channels.
    pub fn run<S: Simd>(
        &mut self,
        simd: S,
        stretch: &Stretch<'_>,
        plan: &[ChannelSettings],
        budget: &mut Budget,
    ) {
        let channels = stretch.channels;
        if self.finished == 0 {
            self.gather_across(stretch, plan);
            budget.spend(work::CHECK * LANES.min(channels.len()) * self.across.len());
        }
        let predictor = self.list[self.finished].used;
        self.list[self.finished].cost = simd.vectorize(
            #[inline(always)]
            || self.trial(simd, stretch.dimensions, &channels[self.channel], predictor, budget),
        );
        self.finished += 1;
    }

    /// Works out what the shared taps will hold.
    fn gather_across(&mut self, stretch: &Stretch<'_>, plan: &[ChannelSettings]) {
        let (channels, count) = (stretch.channels, stretch.channels.len());
        // Each of the other channels is read once, and serves every lane that is a frame further back.
        let (first_back, apart) = match count {
            1 => (OWN_TAPS + 1, 1),
            2 => (1, 1),
            _ => (1, count),
        };
        self.across.clear();
        self.across.resize((self.frames + WARM_UP).min(self.indices.len()), DelayLine::ZERO);
        for first_lane in 0..apart.min(LANES - 1) {
            let (back, lanes) = (first_back + first_lane, (first_lane..LANES - 1).step_by(apart));
            let other = stretch.channel_before(self.channel, back);
            let slice = stretch.slice_before(self.channel, back, self.across.len() + lanes.len());
            let (table, mut last) = (&channels[other].table, 0);
            let index = |word| {
                let is_missing = plan[other].fill == Some(word);
                let index = plan[other].index(slice.word_type, table, word).unwrap_or(0);
                last = if is_missing { last } else { index };
                last
            };
            let indices: Vec<i64> = stretch.words(slice).map(index).collect();
            for (skipped, lane) in lanes.rev().enumerate() {
                for (across, pair) in self.across.iter_mut().zip(indices[skipped..].windows(2)) {
                    let difference = pair[1].wrapping_sub(pair[0]).wrapping_sub(plan[other].drift);
                    across.set(lane, difference as f32);
                }
            }
        }
    }

    /// What `predictor` spends on the end of the window, starting from what the channel knows.
    #[inline(always)]
    fn trial<S: Simd>(
        &mut self,
        simd: S,
        dimensions: &Dimensions,
        channel: &Channel,
        predictor: Predictor,
        budget: &mut Budget,
    ) -> u64 {
        let (indices, start) = (&self.indices[..], self.indices.len() - self.frames);
        let mut forecaster = channel.forecaster.clone();
        forecaster.switch(predictor, channel.number, dimensions.banks);
        let (warm_up, across) = self.across.split_at(self.across.len() - self.frames);
        let warm_up = if predictor.is_fit() { warm_up } else { &[] };
        let first = start - warm_up.len();
        (forecaster.last, forecaster.drift) =
            (indices[first.saturating_sub(OWN_TAPS + 1)], self.drift);
        for &index in &indices[first.saturating_sub(OWN_TAPS)..first] {
            forecaster.advance(simd, index);
        }
        let mut flags = FillFlags::START;
        for (frame, &shared) in (first..).zip(warm_up) {
            if self.missing[frame] {
                forecaster.guess(simd, shared, &flags);
            } else {
                budget.spend(forecaster.warm_up(simd, shared, indices[frame]));
            }
            flags.push(self.missing[frame]);
            budget.spend(work::SAMPLE);
        }

        self.wire.clear();
        let (mut side, mut journal) = (Encoder::new(&mut self.wire), Journal::default());
        let mut warming = 0;
        for (frame, &shared) in (start..).zip(across) {
            if frame == start + self.frames / 3 {
                warming = side.cost();
            }
            if self.missing[frame] {
                forecaster.guess(simd, shared, &flags);
                flags.push(true);
                continue;
            }
            flags.push(false);
            let origin = |predictor| match predictor {
                Predictor::Lag { lag, .. } => Some(indices[frame.checked_sub(lag)?]),
                _ => Some(self.origins[frame]),
            };
            let mut steps =
                Steps::new(simd, &mut side, &mut self.mixer, &mut journal, Inlining::Never);
            steps.set_frame(frame);
            let coded = forecaster.code(&mut steps, shared, origin, indices[frame]);
            debug_assert!(coded.is_ok(), "an encoder never starves");
            steps.settle();
            budget.spend(work::SAMPLE + steps.work());
        }
        side.cost().saturating_sub(warming)
    }
}
