//! The encoder's choice of each channel's settings. Nothing here is part of the format.
//!
//! Settings stay as they are until a *review*, which is due after enough new frames, or at once if
//! they cannot code the stretch. A review looks at a window that ends with the stretch and reaches
//! back into the history, and chooses the lattice. Now and then it also runs a *round*
//! of trials, one for each predictor.

mod grid;
mod key;
mod parameters;
mod ranking;
mod spacing;
mod stretch;
mod trials;

pub(super) use stretch::Stretch;

use alloc::{vec, vec::Vec};
use core::mem::take;

use fearless_simd::Simd;

use self::ranking::Ranking;
use self::stretch::{ChannelSlice, WINDOW};
use self::trials::Trials;
use super::channel::Channel;
use super::dimensions::{Dimensions, Version};
use super::lattice::Spacing;
use super::settings::ChannelSettings;
use super::word::WordType;
use super::{fill, work};
use crate::model::Budget;

/// Reviews come each time a channel's frames have doubled, and at least this often.
const MOST_UNREVIEWED: usize = 1024;
/// Where reviews are far apart, so many of each [`MOST_UNREVIEWED`] frames are searched for gaps.
const FILL_PROBE: usize = 256;
/// A channel is held once this many samples in a row are alike.
const LEAST_HELD: usize = 256;

/// The bytes of a cache line.
const LINE: usize = 64;

/// What the planner remembers of a channel.
#[derive(Clone, Debug, Default)]
struct ReviewState {
    frames: usize,
    unreviewed: usize,
    ranking: Ranking,
}

pub(super) struct SettingsPlanner {
    plan: Vec<ChannelSettings>,
    reviews: Vec<ReviewState>,
    /// The channels of this stretch that have been planned. The next is the *current* one.
    done: usize,
    /// Where in the history a frame starts, after which all bytes are thought to be samples.
    origin: u64,
    /// The window of the current channel, as words and as points.
    words: Vec<u64>,
    points: Vec<i64>,
    trials: Trials,
}

impl SettingsPlanner {
    pub fn new(stretch: &Stretch<'_>) -> Self {
        let dimensions = stretch.dimensions;
        let to_frame = stretch.distance(stretch.first, 0);
        Self {
            plan: vec![ChannelSettings::START; dimensions.channels],
            reviews: vec![ReviewState::default(); dimensions.channels],
            done: 0,
            origin: stretch.history.end() + to_frame as u64,
            words: Vec::new(),
            points: Vec::new(),
            trials: Trials::new(dimensions),
        }
    }

    /// Notes that `position` lies `phase` bytes into a frame. If the frames have slipped, the
    /// history is of no more use.
    pub fn enter(&mut self, dimensions: &Dimensions, position: u64, phase: usize) {
        let next_frame = position + ((dimensions.period - phase) % dimensions.period) as u64;
        if !next_frame.abs_diff(self.origin).is_multiple_of(dimensions.period as u64) {
            self.origin = next_frame;
        }
    }

    /// The settings that were last planned for `channel`.
    pub fn settings(&self, channel: usize) -> ChannelSettings {
        self.plan[channel]
    }

    /// Plans channels while the budget lasts, and returns the settings once all have them.
    pub fn plan<S: Simd>(
        &mut self,
        simd: S,
        stretch: &Stretch<'_>,
        budget: &mut Budget,
    ) -> Option<&[ChannelSettings]> {
        while let Some(channel) = stretch.channels.get(self.done) {
            if self.trials.are_pending() {
                self.trials.run(simd, stretch, &self.plan, budget);
                if let Some(results) = self.trials.results() {
                    self.plan[self.done].predictor =
                        self.reviews[self.done].ranking.choose(results);
                }
            } else {
                self.plan[self.done] = self.consider(stretch, channel, budget);
            }
            self.done += usize::from(!self.trials.are_pending());
            if budget.is_spent() {
                return None;
            }
        }
        self.done = 0;
        Some(&self.plan)
    }

    /// The settings for the current channel. If this starts a round, the predictor is still open.
    fn consider(
        &mut self,
        stretch: &Stretch<'_>,
        channel: &Channel,
        budget: &mut Budget,
    ) -> ChannelSettings {
        let (old, fresh) = (channel.settings, stretch.slice(self.done));
        budget.spend(work::CHECK * (fresh.len + 1));
        let is_constant = stretch.words(fresh).all(|word| word == channel.word);
        if fresh.len == 0 || old.held && is_constant {
            return old;
        }
        let review = &mut self.reviews[self.done];
        review.frames = review.frames.saturating_add(fresh.len);
        review.unreviewed += fresh.len;
        let is_due = review.unreviewed >= (review.frames / 2).clamp(1, MOST_UNREVIEWED);
        // Plain integers under a fit leave a review nothing to find that cannot wait for a round.
        let is_plain = old.is_direct() && old.drift == 0 && fresh.word_type.fraction() == 0;
        let is_probed = review.frames % MOST_UNREVIEWED < fresh.len;
        if is_plain && !is_constant && !review.ranking.is_rigid() {
            review.ranking.wait(take(&mut review.unreviewed));
            if !(review.ranking.is_due() || is_probed && self.has_new_fill(stretch, old, budget)) {
                return ChannelSettings { held: false, ..old };
            }
        } else if !is_due && stretch.words(fresh).all(|word| admits(old, fresh.word_type, word)) {
            return ChannelSettings { held: false, ..old };
        }

        self.fetch(stretch, WINDOW, budget);
        let alike = self.words.iter().rev().take_while(|&&word| word == channel.word);
        if is_constant && alike.count() >= LEAST_HELD {
            self.reviews[self.done].unreviewed = 0;
            return ChannelSettings { held: true, ..old };
        }
        self.review(stretch, channel, budget)
    }

    /// Sets `words` to the newest of the current channel, at most `most` of them.
    fn fetch(&mut self, stretch: &Stretch<'_>, most: usize, budget: &mut Budget) {
        let fresh = stretch.slice(self.done);
        let window = fresh.last((fresh.len + self.past_frames(stretch, fresh)).min(most));
        self.words.clear();
        self.words.extend(stretch.words(window));
        let fetch_work = work::FETCH * stretch.dimensions.period.min(LINE) / LINE;
        budget.spend((work::REVIEW + fetch_work) * window.len);
    }

    /// Whether a short look at the current channel finds a fill value that `old` does not have.
    fn has_new_fill(
        &mut self,
        stretch: &Stretch<'_>,
        old: ChannelSettings,
        budget: &mut Budget,
    ) -> bool {
        stretch.dimensions.version == Version::Second && {
            self.fetch(stretch, FILL_PROBE, budget);
            let word_type = stretch.channels[self.done].field.word_type;
            fill::choose(word_type, &self.words, old.fill) != old.fill
        }
    }

    /// How many samples before those of `fresh` the history has.
    fn past_frames(&self, stretch: &Stretch<'_>, fresh: ChannelSlice) -> usize {
        let Stretch { history, dimensions, .. } = stretch;
        let known = history.end().saturating_sub(self.origin).min(history.reach() as u64) as usize;
        (known + fresh.start as usize) / dimensions.period
    }

    fn review(
        &mut self,
        stretch: &Stretch<'_>,
        channel: &Channel,
        budget: &mut Budget,
    ) -> ChannelSettings {
        let (dimensions, word_type, old) =
            (stretch.dimensions, channel.field.word_type, channel.settings);
        let ReviewState { unreviewed, ranking, .. } = &mut self.reviews[self.done];
        ranking.wait(take(unreviewed));
        let mut fill = None;
        if dimensions.version == Version::Second {
            fill = fill::choose(word_type, &self.words, old.fill);
            budget.spend(work::CHECK * self.words.len());
        }
        if !fill::bridge(&mut self.words, fill, &mut self.trials.missing) {
            return ChannelSettings { held: false, ..old };
        }
        if fill != old.fill {
            ranking.start_over(self.words.len());
        }
        let words = &self.words[..];

        // Judging a table takes a sort, so that is done only once a round.
        let has_table = old.spacing == Spacing::Ranked;
        let (grid, spacing) = if has_table
            && !ranking.is_due()
            && (old.patched || !old.grid.needs_patches(word_type, words))
        {
            spacing::fill_points(&mut self.points, word_type, old.grid, words);
            (old.grid, old.spacing)
        } else {
            let grid = grid::choose(word_type, words, old.grid);
            budget.spend(if word_type.is_real() { work::GRID } else { 0 });
            let ranked = (has_table || ranking.is_due()).then(|| {
                spacing::ranked(dimensions, channel, grid, words, &mut self.points, budget)
            });
            ranked.flatten().unwrap_or_else(|| {
                spacing::fill_points(&mut self.points, word_type, grid, words);
                (grid, spacing::stepped(&self.points, old.spacing))
            })
        };

        let drift = parameters::drift(old.drift, spacing, &self.points);
        let mut new = ChannelSettings {
            held: false,
            patched: grid.needs_patches(word_type, words),
            grid,
            spacing,
            drift,
            fill,
            ..old
        };
        let is_renumbered = (grid, spacing) != (old.grid, old.spacing);
        if ranking.is_due()
            || ranking.is_rigid() && (is_renumbered || ranking.has_changed(&self.points))
        {
            let frames = ranking.start_round(&self.points);
            self.trials.start(stretch, channel, new, &self.points, frames, budget);
        } else {
            new.predictor =
                parameters::recentered(old.predictor, spacing, &channel.table, &self.points);
        }
        new
    }
}

/// Whether `settings` can code `word`.
fn admits(settings: ChannelSettings, word_type: WordType, word: u64) -> bool {
    let ChannelSettings { grid, spacing, patched, fill, .. } = settings;
    fill == Some(word)
        || grid.point(word_type, word).is_none_or(|point| spacing.holds(point))
            && (patched || grid.holds(word_type, word))
}
