//! The four ways of predicting a channel's next index.

use fearless_simd::{f32x8, prelude::*};

use super::fit::Fit;
use super::lattice::{Spacing, Table};
use super::residual::{BANK, Expectation, Owner, Residual, Scale};
use super::steps::Steps;
use crate::entropy::{Side, Starved};
use crate::model::least_squares::LANES;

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

    pub fn is_fit(self) -> bool {
        matches!(self, Self::Fit | Self::FitPrior)
    }

    /// The predictor with its level turned from a point into an index.
    pub fn indexed(self, spacing: Spacing, table: &Table) -> Self {
        match self {
            Self::Level { level } => Self::Level { level: spacing.index(table, level) },
            _ => self,
        }
    }
}

/// The differences of a channel that are among its own taps.
pub(super) const OWN_TAPS: usize = 2 * LANES;

/// Eight differences of successive indices, less the drift, the newest first.
pub(super) type Differences = [f32; LANES];

/// `differences` after `newest` has come in and the oldest has dropped out.
#[inline(always)]
fn shifted<S: Simd>(simd: S, differences: Differences, newest: f32) -> Differences {
    *f32x8::splat(simd, newest).slide::<{ LANES - 1 }>(differences)
}

/// The taps that channels share: the older differences of a channel that is alone, the newest of
/// the other of two, or the newest of any of more.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Recent(pub Differences);

impl Recent {
    /// Follows `forecaster`, which has just advanced and dropped its `oldest` difference.
    #[inline(always)]
    pub fn push<S: Simd>(
        &mut self,
        simd: S,
        channels: usize,
        forecaster: &Forecaster,
        oldest: f32,
    ) {
        match channels {
            1 => self.0 = shifted(simd, self.0, oldest),
            2 => self.0 = forecaster.newest(),
            _ => self.0 = shifted(simd, self.0, forecaster.newest()[0]),
        }
    }
}

/// What a channel has learnt. Only the predictor in use learns; the differences are always kept.
#[derive(Clone, Debug)]
#[repr(C)]
pub(super) struct Forecaster {
    fit: Fit,
    /// The newest sixteen differences.
    differences: [Differences; 2],
    /// The newest index.
    pub last: i64,
    pub drift: i64,
    /// The newest integer that was coded around a level or a change.
    previous: i64,
    scale: Scale,
    predictor: Predictor,
    owner: Owner,
    plain: Residual<1>,
    with_prior: Residual<2>,
    with_context: Residual<3>,
}

impl Forecaster {
    pub const START: Self = Self {
        fit: Fit::START,
        differences: [[0.0; LANES]; 2],
        last: 0,
        drift: 0,
        previous: 0,
        scale: Scale::START,
        predictor: Predictor::Fit,
        owner: Owner { bank: 0, salt: 0 },
        plain: Residual::START,
        with_prior: Residual::START,
        with_context: Residual::START,
    };

    /// Goes on as `channel` with `predictor`, whose level is an index, in a mixer of so many `banks`.
    pub fn switch(&mut self, predictor: Predictor, channel: usize, banks: usize) {
        self.predictor = predictor;
        self.owner = Owner {
            bank: (predictor.number() % banks * BANK) as u32,
            salt: (channel * Predictor::COUNT + predictor.number()) as u32,
        };
    }

    /// The newest eight differences.
    #[inline(always)]
    pub fn newest(&self) -> Differences {
        self.differences[0]
    }

    /// The difference that the next one will push out of the taps.
    #[inline(always)]
    pub fn oldest(&self) -> f32 {
        self.differences[1][LANES - 1]
    }

    /// Codes the index `given`, and learns from it once it is settled.
    ///
    /// `lagged` finds the index of so many frames ago.
    #[inline(always)]
    pub fn code<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        recent: Recent,
        lagged: impl FnOnce(usize) -> Option<i64>,
        given: i64,
    ) -> Result<(), Starved> {
        let (origin, center) = match self.predictor {
            Predictor::Fit | Predictor::FitPrior => {
                return self.code_fitted(steps, self.predictor, recent, given);
            }
            Predictor::Level { level } => (0, level),
            Predictor::Lag { lag: 1, change } => (self.last, change),
            Predictor::Lag { lag, change } => (lagged(lag).unwrap_or(self.last), change),
        };
        let known = self.expectation(center, 0.0);
        self.previous = self.with_context.code(steps, &known, given.wrapping_sub(origin))?;
        self.scale.learn(self.previous.wrapping_sub(center) as f32);
        self.advance(steps.simd, self.previous.wrapping_add(origin));
        Ok(())
    }

    /// [`code`](Self::code) for a caller that knows which of the two fits the `predictor` is.
    #[inline(always)]
    pub fn code_fitted<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        predictor: Predictor,
        recent: Recent,
        given: i64,
    ) -> Result<(), Starved> {
        let (simd, taps) = (steps.simd, self.taps(recent));
        let known = self.expectation(self.drifted(), self.fit.predict(simd, &taps));
        let index = match predictor {
            Predictor::Fit => self.plain.code(steps, &known, given)?,
            _ => self.with_prior.code(steps, &known, given)?,
        };
        steps.charge(self.learn_fit(simd, &taps, known.offset, index));
        Ok(())
    }

    /// Moves on to `index`, and learns from it as a fit that had coded it would. Returns the work.
    #[inline(always)]
    pub fn rehearse<S: Simd>(&mut self, simd: S, recent: Recent, index: i64) -> usize {
        let taps = self.taps(recent);
        self.learn_fit(simd, &taps, self.fit.predict(simd, &taps), index)
    }

    /// The index from which the next difference is counted.
    #[inline(always)]
    fn drifted(&self) -> i64 {
        self.last.wrapping_add(self.drift)
    }

    #[inline(always)]
    fn taps(&self, recent: Recent) -> [Differences; 3] {
        [self.differences[0], self.differences[1], recent.0]
    }

    #[inline(always)]
    fn learn_fit<S: Simd>(
        &mut self,
        simd: S,
        taps: &[Differences; 3],
        offset: f32,
        index: i64,
    ) -> usize {
        let (error, expected) =
            (index.wrapping_sub(self.drifted()) as f32 - offset, self.scale.expected());
        self.advance(simd, index);
        self.scale.learn(error);
        self.fit.learn(simd, taps, error, expected)
    }

    #[inline(always)]
    fn expectation(&self, base: i64, offset: f32) -> Expectation {
        Expectation { base, offset, scale: self.scale, previous: self.previous, owner: self.owner }
    }

    /// Moves on to `index`, and learns nothing else from it.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, index: i64) {
        let [newer, older] = self.differences;
        let difference = index.wrapping_sub(self.drifted()) as f32;
        self.differences = [
            shifted(simd, newer, difference),
            *f32x8::simd_from(simd, newer).slide::<{ LANES - 1 }>(older),
        ];
        self.last = index;
    }
}
