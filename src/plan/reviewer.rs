//! The reading of a region, which is the shape that the search works under, and when to review it.
//!
//! A reading starts as the region's layout. Each span is shown here before it is coded, while the
//! content after it is still held. If a review then finds a better reading, all that is held is
//! planned again under it.

use alloc::{boxed::Box, vec::Vec};

use super::candidates::{Candidates, shaped_target};
use super::orders::Order;
use super::review::{Losers, Occasion, Review, ReviewStage};
use super::settings::Settings;
use crate::detect::{Authority, Passage, Region, Watch, is_image, readings};
use crate::entropy::BIT;
use crate::format::{Layout, SHAPELESS, Shape};
use crate::model::{Budget, CHUNK, Chunk, Target, Tuning};

/// The least that is reviewed, and what is where there is enough, unless so many rows are more.
const SHORTEST_PASSAGE: u64 = 2 * CHUNK as u64;
const PASSAGE: u64 = 32 << 10;
const PASSAGE_ROWS: u64 = 4;
/// The first pause between reviews. Each is four times the last.
const FIRST_PAUSE: u64 = 16 << 10;
/// A raster is looked for once a model has had so many bytes in a row.
const SHORTEST_RUN: u64 = 12 << 10;
/// So many contests may come sooner than their ration.
const BURST: u64 = 4;
/// What a change of model loses on learning, and the most bytes that are counted on to repay it.
const RELEARNING: u64 = 256 * 8 * BIT as u64;
const HORIZON: u64 = 128 << 10;
const AUTO: Shape = Shape { layout: Layout::Auto, origin: 0 };

/// What the reviewer is shown.
#[derive(Clone, Copy)]
pub(super) struct Situation<'a> {
    pub settings: &'a Settings,
    pub candidates: &'a Candidates,
    /// The next span, and its position.
    pub order: Order,
    pub start: u64,
    /// The model that the reading has, if it is a shape that has one.
    pub shaped: Option<Target>,
    /// An empty chunk at the end of what is held.
    pub end: Chunk<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ruling {
    /// There is more to do, with the same situation.
    Pending,
    /// So many bytes of the span may be coded.
    Passes(usize),
    /// The reading has changed from the start of the span on.
    Changed,
}

/// What was learnt in the last file, for others of its layout.
#[derive(Debug)]
struct Precedent {
    announced: Layout,
    /// The reading, as if the body had started at position zero.
    reading: Shape,
    schedule: (u64, u64),
    losers: Losers,
}

#[derive(Debug)]
pub(super) struct Reviewer {
    pub reading: Shape,
    region: Region,
    tuning: &'static Tuning,
    watch: Watch,
    /// The position from which the next review is due, and the pause after it.
    due: u64,
    pause: u64,
    /// The position that the contests so far have been paid for by.
    paid: u64,
    /// Where the content to review starts, and under [`Layout::Auto`] the model that has had it.
    since: u64,
    taker: Option<Target>,
    /// The real cost of a byte after the last review.
    rate: Option<u64>,
    losers: Losers,
    precedent: Option<Precedent>,
    review: Option<Box<Review>>,
}

impl Reviewer {
    pub fn new(tuning: &'static Tuning) -> Self {
        Self {
            reading: AUTO,
            region: Region {
                layout: Layout::Auto,
                authority: Authority::Nobody,
                start: 0,
                end: None,
            },
            tuning,
            watch: Watch::new(0, None),
            due: 0,
            pause: FIRST_PAUSE,
            paid: 0,
            since: 0,
            taker: None,
            rate: None,
            losers: Losers::default(),
            precedent: None,
            review: None,
        }
    }

    /// Goes on at `position`, which lies in `region`.
    pub fn resume(&mut self, tuning: &'static Tuning, region: Region, position: u64) {
        if region != self.region {
            self.enter(region);
        }
        self.tuning = tuning;
        self.watch.skip_to(position);
    }

    fn enter(&mut self, region: Region) {
        let last = core::mem::replace(self, Self { region, ..Self::new(self.tuning) });
        (self.paid, self.precedent) = (last.paid, last.precedent);
        if last.region.authority == Authority::Header && last.reading != AUTO {
            let Shape { layout, .. } = last.reading;
            let origin = (layout.period() - last.reading.phase(last.region.start)) as u64;
            self.precedent = Some(Precedent {
                announced: last.region.layout,
                reading: Shape::starting_at(layout, origin),
                schedule: (last.due, last.pause),
                losers: last.losers,
            });
        }
        let is_header = region.authority == Authority::Header;
        let mut reading = region.shape();
        if let Some(known) = self.precedent.take_if(|it| is_header && it.announced == region.layout)
        {
            reading = Shape::starting_at(known.reading.layout, region.start + known.reading.origin);
            ((self.due, self.pause), self.losers) = (known.schedule, known.losers);
        }
        self.adopt(reading, region.start);
    }

    /// Notes what `order` really cost. A review is due when a byte costs half as much again.
    pub fn charge(&mut self, order: Order, cost: u64) {
        if order.len as u64 >= SHORTEST_PASSAGE && order.target.shape != SHAPELESS {
            let rate = cost / order.len as u64;
            let known = *self.rate.get_or_insert(rate);
            if rate > known + known / 2 + u64::from(BIT) / 2 {
                (self.due, self.rate) = (0, None);
            }
        }
    }

    #[inline]
    pub fn rule(&mut self, now: Situation<'_>, budget: &mut Budget) -> Ruling {
        if self.review.is_some() {
            return self.go_on(now, budget);
        }
        let is_watched = now.shaped.is_some() && self.region.authority != Authority::Caller;
        let misfit = is_watched.then(|| self.watch.misfit(now.end, budget)).flatten();
        if let Some(misfit) = misfit.filter(|&misfit| misfit <= now.start) {
            return self.review_misfit(now, misfit, budget);
        }
        let limit = misfit.unwrap_or(now.end.position);
        match self.routine(now, limit) {
            Some((incumbent, end)) => self.open(now, Occasion::Routine, incumbent, end, budget),
            None => Ruling::Passes(now.order.len.min((limit - now.start) as usize)),
        }
    }

    /// If a routine review is due: the incumbent, and where the passage may end at the latest.
    #[inline]
    fn routine(&mut self, now: Situation<'_>, limit: u64) -> Option<(Target, u64)> {
        let target = now.order.target;
        if self.reading != AUTO {
            let is_declared = self.region.authority == Authority::Caller;
            let is_due = now.start >= self.due && limit - self.since >= SHORTEST_PASSAGE;
            let general = || now.general(self.tuning).filter(|_| !is_declared);
            return Some((is_due.then(|| now.shaped.or_else(general))??, limit));
        }
        // Models of bits take the blank stretches of a raster, so they do not end a run.
        if target.shape == SHAPELESS && !now.candidates.is_general(target) {
            return None;
        }
        if self.taker.replace(target) != Some(target) {
            self.since = now.start;
            if target.shape != SHAPELESS {
                (self.due, self.pause) = (0, FIRST_PAUSE);
            }
        }
        let end = now.start + now.order.len as u64;
        (now.start >= self.due && end - self.since >= SHORTEST_RUN).then_some((target, end))
    }

    #[cold]
    fn review_misfit(&mut self, now: Situation<'_>, misfit: u64, budget: &mut Budget) -> Ruling {
        self.watch.skip_to(now.end.position + self.pause);
        self.since = misfit;
        match now.shaped {
            Some(_) if self.region.authority == Authority::Nobody => {
                // If it is a raster after all, it will be found again.
                self.adopt(AUTO, now.start);
                (self.due, self.pause, self.losers) = (0, FIRST_PAUSE, Losers::default());
                Ruling::Changed
            }
            Some(shaped) => self.open(now, Occasion::Text, shaped, now.end.position, budget),
            None => Ruling::Pending,
        }
    }

    /// Opens a review of the content from about the span's start, unless nothing can come of it.
    #[cold]
    fn open(
        &mut self,
        now: Situation<'_>,
        occasion: Occasion,
        incumbent: Target,
        limit: u64,
        budget: &mut Budget,
    ) -> Ruling {
        let wanted = PASSAGE.max(PASSAGE_ROWS * incumbent.shape.layout.period() as u64);
        let end = limit.min(now.start + wanted);
        let oldest = now.start.saturating_sub(now.end.history.reach() as u64);
        let start = end.saturating_sub(wanted).max(self.since).max(oldest);
        let passage = Passage::before(now.end.moved_to(end), (end - start) as usize, budget);
        if occasion == Occasion::Routine && passage.is_blank() {
            self.due = end.max(now.start + SHORTEST_PASSAGE);
            return Ruling::Pending;
        }
        self.due = now.start + self.pause;
        (self.pause, self.rate) = ((4 * self.pause).min(self.tuning.pause_reviewing), None);
        if self.is_open_ended() {
            self.pause = self.pause.min(HORIZON);
        }
        let mut shapes = Vec::new();
        if occasion == Occasion::Text {
            shapes.push(SHAPELESS);
        } else if incumbent.shape != SHAPELESS || !passage.is_plain(budget) {
            shapes = readings(self.region, incumbent.shape, &passage, budget);
        }
        let mut targets = Vec::from([incumbent]);
        for target in shapes.into_iter().filter_map(|shape| now.target(shape, self.tuning)) {
            // The search itself weighs bytes against samples.
            let is_of_use = self.reading != AUTO
                || is_image(target.shape)
                || target.shape == self.region.shape();
            if is_of_use && !targets.contains(&target) {
                targets.push(target);
            }
        }
        let is_unverified = occasion == Occasion::Routine
            && self.region.authority == Authority::Header
            && self.reading != AUTO
            && !is_image(incumbent.shape);
        let occasion = if is_unverified { Occasion::Unverified } else { occasion };
        let hint = if incumbent.shape == SHAPELESS { self.region.shape() } else { incumbent.shape };
        self.review =
            (targets.len() > 1).then(|| Box::new(Review::new(occasion, passage, hint, targets)));
        Ruling::Pending
    }

    fn go_on(&mut self, now: Situation<'_>, budget: &mut Budget) -> Ruling {
        let Some(mut review) = self.review.take() else { return Ruling::Pending };
        let standing = match review.step(now.settings, self.tuning, &self.losers, budget) {
            ReviewStage::Decided(standing) => standing,
            ReviewStage::Undoubted => return Ruling::Pending,
            ReviewStage::InDoubt
                if review.occasion == Occasion::Routine && !self.pay(now.start) =>
            {
                return Ruling::Pending;
            }
            ReviewStage::InDoubt | ReviewStage::Working => {
                self.review = Some(review);
                return Ruling::Pending;
            }
        };
        let ahead = self.region.end.map_or(HORIZON, |end| HORIZON.min(end - now.start));
        let has_learnt = now.start > self.region.start;
        let stays = standing.winner == review.incumbent()
            || has_learnt && standing.lead * ahead < RELEARNING;
        if stays {
            review.record(review.incumbent(), &mut self.losers);
            return Ruling::Pending;
        }
        let winner = standing.winner.shape;
        if self.reading == AUTO && self.starts_later(now, winner, review.focus(), budget) {
            self.due = now.start + 1;
            return Ruling::Pending;
        }
        review.record(standing.winner, &mut self.losers);
        // Where what was announced or found has ended, anything may follow.
        let has_ended = review.occasion == Occasion::Text
            || self.region.authority == Authority::Nobody && !is_image(winner)
            || self.is_open_ended() && has_learnt && self.reading != AUTO;
        self.adopt(if has_ended { AUTO } else { winner }, now.start);
        self.watch.skip_to(review.focus());
        Ruling::Changed
    }

    fn is_open_ended(&self) -> bool {
        self.region.authority == Authority::Header && self.region.end.is_none()
    }

    /// Whether other content lies between the span's start and the `focus`, where `shape` won.
    fn starts_later(
        &self,
        now: Situation<'_>,
        shape: Shape,
        focus: u64,
        budget: &mut Budget,
    ) -> bool {
        let end = now.end.moved_to(focus.max(now.start));
        self.watch_for(shape, now.start).misfit(end, budget).is_some()
    }

    fn watch_for(&self, shape: Shape, position: u64) -> Watch {
        let is_found = self.region.authority == Authority::Nobody && is_image(shape);
        Watch::new(position, is_found.then(|| shape.layout.period()))
    }

    /// Pays for a contest at `position` out of the ration, if there is enough.
    fn pay(&mut self, position: u64) -> bool {
        let paid = self.paid.max(position) + self.tuning.contest_ration;
        let has_enough = paid <= position + BURST * self.tuning.contest_ration;
        self.paid = if has_enough { paid } else { self.paid };
        has_enough
    }

    fn adopt(&mut self, reading: Shape, position: u64) {
        (self.reading, self.watch) = (reading, self.watch_for(reading, position));
        (self.since, self.taker, self.rate) = (position, None, None);
    }
}

impl Situation<'_> {
    fn general(&self, tuning: &Tuning) -> Option<Target> {
        let selection = self.candidates.select(self.settings, tuning.effort, SHAPELESS);
        selection.targets[self.candidates.general?]
    }

    fn target(&self, shape: Shape, tuning: &Tuning) -> Option<Target> {
        match shape {
            SHAPELESS => self.general(tuning),
            _ => shaped_target(self.settings, tuning.effort, shape),
        }
    }
}
