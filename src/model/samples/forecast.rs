//! The four ways of predicting a channel's next index.

use fearless_simd::{f32x8, prelude::*};

use super::fit::{Fit, VECTORS};
use super::lattice::{Spacing, Table};
use super::residual::{BANK, Expectation, Residual, Scale};
use super::steps::Steps;
use crate::coder::{Side, Starved};
use crate::model::least_squares::{LANES, Taps};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Predictor {
    /// Least squares on the newest differences of this channel and others.
    Fit,
    /// The same, with a prior on the values near the prediction.
    FitPrior,
    /// A constant, with priors on the value and on the value after the last. The level is sent as
    /// a point, and turned into an index for use.
    Level { level: i64 },
    /// As `Level`, for the change since `lag` frames ago.
    Lag { lag: usize, change: i64 },
}

impl Predictor {
    pub const COUNT: usize = 4;

    #[inline(always)]
    pub fn number(self) -> usize {
        match self {
            Self::Fit => 0,
            Self::FitPrior => 1,
            Self::Level { .. } => 2,
            Self::Lag { .. } => 3,
        }
    }

    /// The predictor with its level turned from a point into an index.
    pub fn indexed(self, spacing: Spacing, table: &Table) -> Self {
        match self {
            Self::Level { level } => Self::Level { level: spacing.index(table, level) },
            _ => self,
        }
    }
}

/// Eight differences of successive indices, the newest first.
pub(super) type Differences = [f32; LANES];

/// `differences` after `newest` has come in and the oldest has dropped out.
#[inline(always)]
pub(super) fn shifted<S: Simd>(simd: S, differences: Differences, newest: f32) -> Differences {
    *f32x8::splat(simd, newest).slide::<{ LANES - 1 }>(differences)
}

/// What a prediction uses from outside its channel's forecaster.
#[derive(Clone, Copy, Debug)]
pub(super) struct Surroundings {
    /// The last vector of taps.
    pub across: Differences,
    /// The index that [`Predictor::Lag`] refers to.
    pub lagged: i64,
}

/// What a channel has learnt. Only the predictor in use learns; the differences are always kept.
#[derive(Clone, Debug)]
#[repr(C)]
pub(super) struct Forecaster {
    fit: Fit,
    differences: Taps<VECTORS>,
    /// The newest index.
    pub last: i64,
    /// The newest integer that the residual coder saw.
    previous: i64,
    scale: Scale,
    predictor: Predictor,
    channel: u32,
    /// The first slot of the predictor's bank.
    bank: u32,
    plain: Residual<1>,
    with_prior: Residual<2>,
    with_context: Residual<3>,
}

impl Forecaster {
    pub fn new(channel: usize) -> Self {
        Self {
            fit: Fit::START,
            differences: [[0.0; LANES]; VECTORS],
            last: 0,
            previous: 0,
            scale: Scale::START,
            predictor: Predictor::Fit,
            channel: channel as u32,
            bank: 0,
            plain: Residual::START,
            with_prior: Residual::START,
            with_context: Residual::START,
        }
    }

    /// Goes on with `predictor`, whose level is an index, in a mixer of so many `banks`.
    pub fn switch(&mut self, predictor: Predictor, banks: usize) {
        self.predictor = predictor;
        self.bank = (predictor.number() % banks * BANK) as u32;
    }

    /// The newest eight differences.
    #[inline(always)]
    pub fn newest(&self) -> Differences {
        self.differences[0]
    }

    /// The eight differences that are too old for the channel's own taps.
    #[inline(always)]
    pub fn oldest(&self) -> Differences {
        self.differences[VECTORS - 1]
    }

    #[inline(always)]
    fn taps(&self, around: &Surroundings) -> Taps<VECTORS> {
        [self.differences[0], self.differences[1], around.across]
    }

    /// The index is predicted as `origin + base + offset`, and `index - origin` is coded.
    #[inline(always)]
    pub fn forecast<S: Simd>(&self, simd: S, around: &Surroundings) -> Forecast {
        let (origin, base, offset) = match self.predictor {
            Predictor::Fit | Predictor::FitPrior => {
                (0, self.last, self.fit.predict(simd, &self.taps(around)))
            }
            Predictor::Level { level } => (0, level, 0.0),
            Predictor::Lag { change, .. } => (around.lagged, change, 0.0),
        };
        Forecast { origin, base, offset }
    }

    /// Codes the index `given`. Of this channel's state only the mixer's weights change.
    #[inline(always)]
    pub fn code<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        Forecast { origin, base, offset }: Forecast,
        given: i64,
    ) -> Result<i64, Starved> {
        let Self { scale, previous, bank, .. } = *self;
        let owner = self.channel * Predictor::COUNT as u32 + self.predictor.number() as u32;
        let known = Expectation { base, offset, scale, previous, bank, owner };
        let given = given.wrapping_sub(origin);
        let coded = match self.predictor {
            Predictor::Fit => self.plain.code(steps, &known, given),
            Predictor::FitPrior => self.with_prior.code(steps, &known, given),
            Predictor::Level { .. } | Predictor::Lag { .. } => {
                self.with_context.code(steps, &known, given)
            }
        };
        Ok(coded?.wrapping_add(origin))
    }

    /// Learns that `forecast` was followed by `index`, and returns the new difference.
    #[inline(always)]
    pub fn learn<S: Simd>(
        &mut self,
        simd: S,
        around: &Surroundings,
        forecast: Forecast,
        index: i64,
    ) -> f32 {
        self.previous = index.wrapping_sub(forecast.origin);
        let error = self.previous.wrapping_sub(forecast.base) as f32 - forecast.offset;
        if let Predictor::Fit | Predictor::FitPrior = self.predictor {
            self.fit.learn(simd, &self.taps(around), error, self.scale.expected());
        }
        self.scale.learn(error);
        self.advance(simd, index)
    }

    /// Moves on to `index` without learning, and returns the new difference.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, index: i64) -> f32 {
        let difference = index.wrapping_sub(self.last) as f32;
        let mut newer = f32x8::splat(simd, difference);
        for differences in &mut self.differences {
            let these = f32x8::simd_from(simd, *differences);
            *differences = *newer.slide::<{ LANES - 1 }>(these);
            newer = these;
        }
        self.last = index;
        difference
    }
}

/// A prediction of an index.
#[derive(Clone, Copy, Debug)]
pub(super) struct Forecast {
    origin: i64,
    base: i64,
    offset: f32,
}
