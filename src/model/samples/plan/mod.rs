//! The encoder's choice of each channel's settings. Nothing here is part of the format.
//!
//! Settings stay as they are until a *review*, which is due after enough new frames, or at once if
//! they cannot code the stretch. A review looks at a window that ends with the stretch and reaches
//! back into the history, and chooses the lattice. Now and then it also holds a *race* of the
//! predictors.

mod grid;
mod race;
mod spacing;

use alloc::{vec, vec::Vec};

use fearless_simd::Simd;

use self::race::{Form, Track};
use super::channel::Channel;
use super::lattice::{Grid, Spacing};
use super::settings::Settings;
use super::word::Format;
use super::{STRETCH, Shape};
use crate::model::{Budget, History};

/// Reviews come each time a channel's frames have doubled, and at least this often.
const MOST_UNREVIEWED: usize = 1024;
/// A channel is held once this many samples in a row are alike.
const LEAST_HELD: usize = 256;

/// The work of checking one word against the settings, and of reviewing one.
const CHECK_WORK: usize = 15;
const REVIEW_WORK: usize = 25;

/// The samples that are to be planned.
pub(super) struct Stretch<'a> {
    /// Starts with the stretch.
    pub input: &'a [u8],
    /// Ends where the stretch starts.
    pub history: &'a History,
    /// The channel of the first sample.
    pub first: usize,
    /// The number of samples.
    pub len: usize,
}

/// What the planner remembers of a channel.
#[derive(Clone, Debug, Default)]
struct Record {
    frames: usize,
    unreviewed: usize,
    form: Form,
}

pub(super) struct Planner {
    plan: Vec<Settings>,
    records: Vec<Record>,
    /// The channels of this stretch that have been planned.
    done: usize,
    /// Where in the history a frame starts, after which all bytes are thought to be samples.
    origin: u64,
    /// The window of the channel in hand, as words and as points.
    words: Vec<u64>,
    points: Vec<i64>,
    track: Track,
}

impl Planner {
    pub fn new(shape: &Shape, stretch: &Stretch<'_>) -> Self {
        let into_frame = stretch.first * shape.format.bytes();
        Self {
            plan: vec![Settings::START; shape.channels],
            records: vec![Record::default(); shape.channels],
            done: 0,
            origin: stretch.history.end() + ((shape.period - into_frame) % shape.period) as u64,
            words: Vec::new(),
            points: Vec::new(),
            track: Track::new(shape),
        }
    }

    /// Notes that `position` lies `phase` bytes into a frame. If the frames
    /// have slipped, the history is of no more use.
    pub fn enter(&mut self, shape: &Shape, position: u64, phase: usize) {
        let next_frame = position + ((shape.period - phase) % shape.period) as u64;
        if !next_frame.abs_diff(self.origin).is_multiple_of(shape.period as u64) {
            self.origin = next_frame;
        }
    }

    /// The settings that were last planned for `channel`.
    pub fn settings(&self, channel: usize) -> Settings {
        self.plan[channel]
    }

    /// Plans channels while the budget lasts, and returns the settings once all have them.
    pub fn plan<S: Simd>(
        &mut self,
        simd: S,
        shape: &Shape,
        channels: &[Channel],
        stretch: &Stretch<'_>,
        budget: &mut Budget,
    ) -> Option<&[Settings]> {
        while let Some(channel) = channels.get(self.done) {
            if self.track.is_racing() {
                let form = &mut self.records[self.done].form;
                if let Some(winner) = self.track.run(simd, shape, channel, form, budget) {
                    self.plan[self.done].predictor = winner;
                }
            } else {
                self.plan[self.done] = self.consider(shape, channel, stretch, budget);
            }
            self.done += usize::from(!self.track.is_racing());
            if budget.is_spent() {
                return None;
            }
        }
        self.done = 0;
        Some(&self.plan)
    }

    /// The settings for the channel in hand. If this starts a race, the predictor is still open.
    fn consider(
        &mut self,
        shape: &Shape,
        channel: &Channel,
        stretch: &Stretch<'_>,
        budget: &mut Budget,
    ) -> Settings {
        let (format, old) = (shape.format, channel.settings);
        let place = (self.done + shape.channels - stretch.first) % shape.channels;
        let starts = (place..stretch.len).step_by(shape.channels).map(|at| at * format.bytes());
        self.words.clear();
        self.words.extend(starts.map(|at| format.read(stretch.input, at)));
        budget.spend(CHECK_WORK * (self.words.len() + 1));

        let record = &mut self.records[self.done];
        record.frames = record.frames.saturating_add(self.words.len());
        record.unreviewed = record.unreviewed.saturating_add(self.words.len());
        let is_constant = self.words.iter().all(|&word| word == channel.word);
        let is_due = record.unreviewed >= (record.frames / 2).clamp(1, MOST_UNREVIEWED);
        if self.words.is_empty() || old.held && is_constant {
            return old;
        }
        if !is_due && self.words.iter().all(|&word| admits(old, format, word)) {
            return Settings { held: false, ..old };
        }

        self.look_back(shape, stretch, place);
        budget.spend(REVIEW_WORK * self.words.len());
        let alike = self.words.iter().rev().take_while(|&&word| word == channel.word);
        if is_constant && alike.count() >= LEAST_HELD {
            return Settings { held: true, ..old };
        }
        self.review(shape, channel, budget)
    }

    /// Puts the channel's earlier samples before its words, as many as the window has room for.
    fn look_back(&mut self, shape: &Shape, stretch: &Stretch<'_>, place: usize) {
        let (history, ahead) = (stretch.history, place * shape.format.bytes());
        let known = history.end().saturating_sub(self.origin).min(history.reach() as u64) as usize;
        let frames = ((known + ahead) / shape.period).min(STRETCH - self.words.len());
        let distances = (1..frames + 1).rev().map(|back| back * shape.period - ahead);
        self.words.extend(distances.map(|distance| shape.format.recall(history, distance)));
        self.words.rotate_right(frames);
    }

    fn review(&mut self, shape: &Shape, channel: &Channel, budget: &mut Budget) -> Settings {
        let (format, old, words) = (shape.format, channel.settings, &self.words[..]);
        let record = &mut self.records[self.done];
        let races = record.form.is_due(core::mem::take(&mut record.unreviewed));
        let is_patched =
            |grid: Grid| grid != Grid::WHOLE && !words.iter().all(|&word| grid.holds(format, word));

        let keeps_table = old.spacing == Spacing::Ranked && !races;
        let (grid, spacing) = if keeps_table && (old.patched || !is_patched(old.grid)) {
            spacing::fill_points(&mut self.points, format, old.grid, words);
            (old.grid, old.spacing)
        } else {
            let grid = grid::choose(format, words, old.grid);
            let tries_table = races || keeps_table;
            spacing::choose(shape, channel, grid, words, tries_table, &mut self.points, budget)
        };

        let mut new = Settings { held: false, patched: is_patched(grid), grid, spacing, ..old };
        if races || (grid, spacing) != (old.grid, old.spacing) && record.form.is_sensitive() {
            self.track.start(channel, new, &self.points, &record.form, budget);
        } else {
            new.predictor = race::recentered(old.predictor, spacing, &channel.table, &self.points);
        }
        new
    }
}

/// Whether `settings` can code `word`.
fn admits(settings: Settings, format: Format, word: u64) -> bool {
    let Settings { grid, spacing, patched, .. } = settings;
    grid.point(format, word).is_none_or(|point| spacing.holds(point))
        && (patched || grid.holds(format, word))
}
