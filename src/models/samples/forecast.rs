//! The ways of predicting a channel's next index.

use fearless_simd::Simd;

use super::fit::LinearFit;
use super::gaps::FillFlags;
use super::lattice::{Spacing, ValueTable};
use super::residual::{BANK, ErrorScale, Expectation, ResidualCoder, SlotOwner};
use super::steps::Steps;
use super::taps::{DelayLine, OwnTaps, VECTORS};
use super::word::nearest_integer;
use crate::entropy::{Side, Starved};
use crate::model::least_squares::Taps;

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
    /// As `Level`, for the change since the sample `back` samples earlier last had its value.
    Keyed { back: usize, change: i64 },
}

impl Predictor {
    pub const COUNT: usize = 4;

    /// Predictors of one number share their distributions.
    #[inline(always)]
    pub fn number(self) -> usize {
        match self {
            Self::Fit => 0,
            Self::FitPrior => 1,
            Self::Level { .. } => 2,
            Self::Lag { .. } | Self::Keyed { .. } => 3,
        }
    }

    /// How many samples back the key lies, if there is one.
    pub fn key(self) -> Option<usize> {
        if let Self::Keyed { back, .. } = self { Some(back) } else { None }
    }

    pub fn is_fit(self) -> bool {
        matches!(self, Self::Fit | Self::FitPrior)
    }

    /// The predictor with its level turned from a point into an index.
    pub fn indexed(self, spacing: Spacing, table: &ValueTable) -> Self {
        match self {
            Self::Level { level } => Self::Level { level: spacing.index(table, level) },
            _ => self,
        }
    }
}

/// What a channel has learnt. Only the predictor in use learns; the differences are always kept.
#[derive(Clone, Debug)]
#[repr(C)]
pub(super) struct Forecaster {
    fit: LinearFit,
    pub taps: OwnTaps,
    /// The newest index.
    pub last: i64,
    pub drift: i64,
    /// The newest integer that was coded around a level or a change.
    previous: i64,
    scale: ErrorScale,
    predictor: Predictor,
    owner: SlotOwner,
    plain: ResidualCoder<1>,
    with_prior: ResidualCoder<2>,
    with_context: ResidualCoder<3>,
}

impl Forecaster {
    pub const START: Self = Self {
        fit: LinearFit::START,
        taps: OwnTaps::ZERO,
        last: 0,
        drift: 0,
        previous: 0,
        scale: ErrorScale::START,
        predictor: Predictor::Fit,
        owner: SlotOwner { bank: 0, salt: 0 },
        plain: ResidualCoder::START,
        with_prior: ResidualCoder::START,
        with_context: ResidualCoder::START,
    };

    /// Goes on as `channel` with `predictor`, whose level is an index, in a mixer of so many `banks`.
    pub fn switch(&mut self, predictor: Predictor, channel: usize, banks: usize) {
        self.predictor = predictor;
        self.owner = SlotOwner {
            bank: (predictor.number() % banks * BANK) as u32,
            salt: (channel * Predictor::COUNT + predictor.number()) as u32,
        };
    }

    /// Codes the index `given`, and learns from it once it is settled.
    ///
    /// `origin` finds the index from which a lag or a key counts its change.
    #[inline(always)]
    pub fn code<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        shared: DelayLine,
        origin: impl FnOnce(Predictor) -> Option<i64>,
        given: i64,
    ) -> Result<(), Starved> {
        let (origin, center) = match self.predictor {
            Predictor::Fit | Predictor::FitPrior => {
                return self.code_fitted(steps, self.predictor, shared, given);
            }
            Predictor::Level { level } => (0, level),
            Predictor::Lag { lag: 1, change } => (self.last, change),
            Predictor::Lag { change, .. } | Predictor::Keyed { change, .. } => {
                (origin(self.predictor).unwrap_or(self.last), change)
            }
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
        shared: DelayLine,
        given: i64,
    ) -> Result<(), Starved> {
        let (simd, taps) = (steps.simd, self.taps.with(steps.simd, shared));
        let offset = match C::DECODES {
            true => self.fit.predict_early(simd, &self.taps, shared),
            false => self.fit.predict(simd, &taps),
        };
        let known = self.expectation(self.drifted(), offset);
        let index = match predictor {
            Predictor::Fit => self.plain.code(steps, &known, given)?,
            _ => self.with_prior.code(steps, &known, given)?,
        };
        steps.charge(self.learn_fit(simd, &taps, known.offset, index));
        Ok(())
    }

    /// Moves on to `index`, and learns from it as a fit that had coded it would. Returns the work.
    #[inline(always)]
    pub fn warm_up<S: Simd>(&mut self, simd: S, shared: DelayLine, index: i64) -> usize {
        let taps = self.taps.with(simd, shared);
        self.learn_fit(simd, &taps, self.fit.predict(simd, &taps), index)
    }

    /// Passes a missing sample. A fit takes its own prediction for it, and learns nothing.
    #[inline(always)]
    pub fn guess<S: Simd>(&mut self, simd: S, shared: DelayLine, flags: &FillFlags) {
        let mut index = self.drifted();
        if self.predictor.is_fit() && !flags.is_long_gap() {
            let offset = self.fit.predict(simd, &self.taps.with(simd, shared));
            index = index.wrapping_add(nearest_integer(offset.into()));
        }
        self.advance(simd, index);
    }

    /// The index from which the next difference is counted.
    #[inline(always)]
    fn drifted(&self) -> i64 {
        self.last.wrapping_add(self.drift)
    }

    #[inline(always)]
    fn learn_fit<S: Simd>(
        &mut self,
        simd: S,
        taps: &Taps<VECTORS>,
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
        self.taps.push(simd, index.wrapping_sub(self.drifted()) as f32);
        self.last = index;
    }
}
