//! A race of predictors: each codes the end of the window on scratch state.

use alloc::vec::Vec;

use fearless_simd::Simd;

use super::runners::{period, recentered, wanders};
use super::{CHECK_WORK, Column, SORT_WORK, Stretch};
use crate::entropy::Encoder;
use crate::model::Budget;
use crate::model::least_squares::LANES;
use crate::model::mixer::Mixer;
use crate::models::samples::SAMPLE_WORK;
use crate::models::samples::channel::Channel;
use crate::models::samples::forecast::{OWN_TAPS, Predictor, Recent};
use crate::models::samples::lattice::{Spacing, Table};
use crate::models::samples::settings::Settings;
use crate::models::samples::shape::Shape;
use crate::models::samples::steps::{Journal, Steps};

/// The most frames of a trial. The first third warms the predictor up and is not counted.
pub(super) const TRIAL: usize = 768;
/// The frames before a trial on which a fit finds its weights. Without them it loses about 4%.
const REHEARSAL: usize = 512;
/// Trials see few samples, so their mixer needs no more hashed slots than this.
const MOST_HASHED: usize = 4096;

/// A predictor in a race.
#[derive(Clone, Copy, Debug)]
pub(super) struct Runner {
    /// As it would be sent, and with its level as an index.
    pub sent: Predictor,
    used: Predictor,
    pub cost: u64,
}

/// The scratch state on which races are run, a trial at a time.
pub(super) struct Track {
    /// Lives on from race to race, so that priors get to learn even while they lose.
    mixer: Mixer,
    wire: Vec<u8>,
    channel: usize,
    drift: i64,
    /// The window, of which the trials take the last `frames`.
    indices: Vec<i64>,
    frames: usize,
    /// The last vector of taps for each of those frames, and of the rehearsal before them.
    across: Vec<Recent>,
    runners: Vec<Runner>,
    finished: usize,
}

impl Track {
    pub fn new(shape: &Shape) -> Self {
        Self {
            mixer: Mixer::new(shape.direct_slots(), shape.hashed_slots.min(MOST_HASHED)),
            wire: Vec::new(),
            channel: 0,
            drift: 0,
            indices: Vec::new(),
            frames: 0,
            across: Vec::new(),
            runners: Vec::new(),
            finished: 0,
        }
    }

    pub fn is_racing(&self) -> bool {
        self.finished < self.runners.len()
    }

    pub fn results(&self) -> Option<&[Runner]> {
        (!self.is_racing()).then_some(&self.runners)
    }

    /// Lines the predictors up for the last `frames` of a window of `points` under `settings`.
    pub fn start(
        &mut self,
        channel: &Channel,
        settings: Settings,
        points: &[i64],
        frames: usize,
        budget: &mut Budget,
    ) {
        let Settings { spacing, drift, predictor: old, .. } = settings;
        let mut table = Table::default();
        if spacing == Spacing::Ranked {
            table = Table::of([channel.table.points(), points].concat());
            budget.spend(2 * SORT_WORK * points.len());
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
        self.runners.clear();
        for predictor in usual.into_iter().chain(period(&self.indices).map(lagging)) {
            let sent = recentered(predictor, spacing, &table, points);
            match sent.indexed(spacing, &table) {
                Predictor::Level { level }
                    if wanders(&self.indices[points.len() - frames..], level) => {}
                used => self.runners.push(Runner { sent, used, cost: 0 }),
            }
        }
        (self.channel, self.drift, self.frames, self.finished) = (channel.number, drift, frames, 0);
        budget.spend(CHECK_WORK * points.len());
    }

    /// Runs the next trial. The `plan` gives the lattices of the other channels.
    pub fn run<S: Simd>(
        &mut self,
        simd: S,
        stretch: &Stretch<'_>,
        channels: &[Channel],
        plan: &[Settings],
        budget: &mut Budget,
    ) {
        if self.finished == 0 {
            self.gather_across(stretch, channels, plan);
            budget.spend(CHECK_WORK * LANES.min(channels.len()) * self.across.len());
        }
        let predictor = self.runners[self.finished].used;
        self.runners[self.finished].cost = simd.vectorize(
            #[inline(always)]
            || self.trial(simd, stretch.shape, &channels[self.channel], predictor, budget),
        );
        self.finished += 1;
    }

    /// Works out the taps that [`Recent`] will hold.
    fn gather_across(&mut self, stretch: &Stretch<'_>, channels: &[Channel], plan: &[Settings]) {
        let count = channels.len();
        // Each of the other channels is read once, and serves every lane that is a frame further back.
        let (first_back, apart) = match count {
            1 => (OWN_TAPS + 1, 1),
            2 => (1, 1),
            _ => (1, count),
        };
        self.across.clear();
        self.across.resize((self.frames + REHEARSAL).min(self.indices.len()), Recent::default());
        for first_lane in 0..apart.min(LANES - 1) {
            let (back, lanes) = (first_back + first_lane, (first_lane..LANES - 1).step_by(apart));
            let other = (self.channel + back * (count - 1)) % count;
            let column = stretch.column(self.channel).last(self.across.len() + lanes.len());
            let words = stretch.words(Column { start: column.start - back as isize, ..column });
            let indices: Vec<i64> = words
                .map(|word| {
                    plan[other]
                        .index(stretch.shape.format, &channels[other].table, word)
                        .unwrap_or(0)
                })
                .collect();
            for (skipped, lane) in lanes.rev().enumerate() {
                for (across, pair) in self.across.iter_mut().zip(indices[skipped..].windows(2)) {
                    across.0[lane] =
                        pair[1].wrapping_sub(pair[0]).wrapping_sub(plan[other].drift) as f32;
                }
            }
        }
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
        let (indices, start) = (&self.indices[..], self.indices.len() - self.frames);
        let mut forecaster = channel.forecaster.clone();
        forecaster.switch(predictor, channel.number, shape.banks);
        let (rehearsal, across) = self.across.split_at(self.across.len() - self.frames);
        let rehearsal = if predictor.is_fit() { rehearsal } else { &[] };
        let first = start - rehearsal.len();
        (forecaster.last, forecaster.drift) =
            (indices[first.saturating_sub(OWN_TAPS + 1)], self.drift);
        for &index in &indices[first.saturating_sub(OWN_TAPS)..first] {
            forecaster.advance(simd, index);
        }
        for (&recent, &index) in rehearsal.iter().zip(&indices[first..]) {
            budget.spend(SAMPLE_WORK + forecaster.rehearse(simd, recent, index));
        }

        self.wire.clear();
        let (mut side, mut journal) = (Encoder::new(&mut self.wire), Journal::default());
        let mut warming = 0;
        for (frame, &recent) in (start..).zip(across) {
            if frame == start + self.frames / 3 {
                warming = side.cost();
            }
            let lagged = |lag| Some(indices[frame.checked_sub(lag)?]);
            let mut steps = Steps::new(simd, &mut side, &mut self.mixer, &mut journal);
            steps.set_frame(frame);
            let coded = forecaster.code(&mut steps, recent, lagged, indices[frame]);
            debug_assert!(coded.is_ok(), "an encoder never starves");
            steps.settle();
            budget.spend(SAMPLE_WORK + steps.work());
        }
        side.cost().saturating_sub(warming)
    }
}
