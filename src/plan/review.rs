//! One review: whether a passage would do better under another reading.
//!
//! Every reading is estimated. Only if the estimates cast doubt on the incumbent do the real models
//! run, in a contest with the likeliest of the others.

use alloc::vec::Vec;

use super::candidates::shaped_target;
use super::contest::{Contest, Entrant, Standing, WHOLE};
use super::settings::Settings;
use crate::detect::{Passage, estimate, is_image, probed};
use crate::format::{Layout, SHAPELESS, Shape};
use crate::model::{Budget, Target, Tuning};

/// The most readings that meet the incumbent.
const CHALLENGERS: usize = 2;
/// A shape casts doubt if its estimate is lower than the incumbent's by this part. Bytes do as soon
/// as theirs is lower.
const DOUBT: u64 = 16;
/// A reading that has lost is tried again when its estimate has gained this part on the incumbent's,
/// or when the incumbent's has grown by the second part.
const RENEWED_DOUBT: u64 = 4;
const GROWTH: u64 = 3;
/// A shape must win a contest by this part.
const SHAPE_MARGIN: u64 = 32;
/// Between shapes the estimates count for this part, since a contest favours whoever learns soonest.
const ESTIMATES_SAY: u64 = 4;
/// The margin of samples over a general model that has beaten them before. It has then learnt more
/// of their values than a contest can teach it.
const WARM_MARGIN: u64 = 4;

/// A reading that has lost, with its estimate and the winner's at the time.
#[derive(Clone, Copy, Debug)]
struct Loser {
    layout: Layout,
    own: u64,
    winner: u64,
}

/// The last few losers, the newest first.
#[derive(Debug, Default)]
pub(super) struct Losers(Vec<Loser>);

impl Losers {
    const MOST: usize = 8;

    /// The ratio below which `layout` casts doubt on an `incumbent` estimate.
    fn bar(&self, layout: Layout, incumbent: u64) -> u64 {
        let lost = self
            .0
            .iter()
            .filter(|it| it.layout == layout && incumbent <= it.winner + it.winner / GROWTH);
        let usual = if layout == Layout::Bytes { WHOLE } else { WHOLE - WHOLE / DOUBT };
        let ratios = lost.map(|it| ratio(it.own, it.winner));
        ratios.map(|ratio| ratio - ratio / RENEWED_DOUBT).fold(usual, u64::min)
    }

    fn add(&mut self, loser: Loser) {
        self.0.truncate(Self::MOST - 1);
        self.0.insert(0, loser);
    }
}

/// Why a review is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Occasion {
    Routine,
    /// The same for samples that only a header vouches for, so they are also probed.
    Unverified,
    /// The passage starts with plain text, so bytes enter whatever the estimates say.
    Text,
}

/// What a step of a review led to.
#[derive(Clone, Copy, Debug)]
pub(super) enum ReviewStage {
    Working,
    /// There is doubt, and a contest will follow if the review goes on.
    InDoubt,
    Undoubted,
    Decided(Standing),
}

#[derive(Debug)]
pub(super) struct Review {
    pub occasion: Occasion,
    passage: Passage,
    /// The shape that says how large the values are.
    hint: Shape,
    /// The incumbent and the others, and as many estimates as are made.
    targets: Vec<Target>,
    estimates: Vec<Option<u64>>,
    contest: Option<Contest>,
}

impl Review {
    /// `targets` start with the incumbent.
    pub fn new(occasion: Occasion, passage: Passage, hint: Shape, targets: Vec<Target>) -> Self {
        Self { occasion, passage, hint, targets, estimates: Vec::new(), contest: None }
    }

    pub fn incumbent(&self) -> Target {
        self.targets[0]
    }

    /// The position of the part that the estimates are for.
    pub fn focus(&self) -> u64 {
        self.passage.excerpt().start()
    }

    pub fn step(
        &mut self,
        settings: &Settings,
        tuning: &Tuning,
        losers: &Losers,
        budget: &mut Budget,
    ) -> ReviewStage {
        if let Some(contest) = &mut self.contest {
            return contest
                .advance(settings, &self.passage, budget)
                .map_or(ReviewStage::Working, ReviewStage::Decided);
        }
        let format = settings.catalog.format;
        if self.occasion == Occasion::Unverified {
            let shape = probed(format, &self.passage, tuning, budget);
            let target = shape.and_then(|shape| shaped_target(settings, tuning.effort, shape));
            self.targets.extend(target.filter(|target| !self.targets.contains(target)));
            self.occasion = Occasion::Routine;
            return ReviewStage::Working;
        }
        if let Some(target) = self.targets.get(self.estimates.len()) {
            self.estimates.push(estimate(format, target.shape, self.hint, &self.passage, budget));
            return ReviewStage::Working;
        }
        self.keep_challengers(losers);
        if self.targets.len() == 1 {
            return ReviewStage::Undoubted;
        }
        let entrants = self.targets.iter().enumerate();
        let entrants =
            entrants.map(|(index, &target)| Entrant::new(target, self.handicap(index, tuning)));
        let near = if self.occasion == Occasion::Text { 0 } else { self.passage.focus.start };
        self.contest = Some(Contest::new(entrants.collect(), &self.passage, near, tuning));
        ReviewStage::InDoubt
    }

    /// Notes who lost to `winner`. What was known of others lapses with the incumbent.
    pub fn record(&self, winner: Target, losers: &mut Losers) {
        if winner != self.incumbent() {
            *losers = Losers::default();
        }
        let results = || self.targets.iter().zip(&self.estimates);
        let best = results().find(|(target, _)| **target == winner).and_then(|(_, cost)| *cost);
        for (target, &cost) in results().filter(|(target, _)| **target != winner) {
            if let (Some(own), Some(winner)) = (cost, best) {
                losers.add(Loser { layout: target.shape.layout, own, winner });
            }
        }
    }

    fn handicap(&self, index: usize, tuning: &Tuning) -> u64 {
        let estimated = self.estimates[index].zip(self.estimates[0]);
        let gain =
            estimated.map_or(0, |(own, incumbent)| WHOLE.saturating_sub(ratio(own, incumbent)));
        match (self.targets[index].shape, self.incumbent().shape) {
            _ if index == 0 => WHOLE,
            (SHAPELESS, _) => WHOLE + WHOLE / tuning.general_margin,
            (shape, SHAPELESS) if !is_image(shape) => WHOLE + WHOLE / WARM_MARGIN,
            (_, SHAPELESS) => WHOLE + WHOLE / SHAPE_MARGIN,
            _ => WHOLE + WHOLE / SHAPE_MARGIN - gain / ESTIMATES_SAY,
        }
    }

    /// Drops all but the incumbent and the readings that cast most doubt on it.
    fn keep_challengers(&mut self, losers: &Losers) {
        let ranked = self.targets.iter().zip(&self.estimates).enumerate().skip(1);
        let doubts = ranked.filter_map(|(index, (target, &cost))| {
            if self.occasion == Occasion::Text {
                return Some((0, index));
            }
            let (cost, incumbent) = (cost?, self.estimates[0]?);
            let ratio = ratio(cost, incumbent);
            (ratio < losers.bar(target.shape.layout, incumbent)).then_some((ratio, index))
        });
        let mut doubts: Vec<_> = doubts.collect();
        doubts.sort_unstable();
        let kept = [0].into_iter().chain(doubts.iter().take(CHALLENGERS).map(|doubt| doubt.1));
        (self.targets, self.estimates) =
            kept.map(|index| (self.targets[index], self.estimates[index])).unzip();
    }
}

fn ratio(above: u64, below: u64) -> u64 {
    WHOLE * above / below.max(1)
}
