//! The encoder's choice of each channel's settings. Nothing here is part of the format.
//!
//! Settings stay as they are until a *review*, which is due after enough new frames, or at once if
//! they cannot code the stretch. A review looks at a window that ends with the stretch and reaches
//! back into the history, and chooses the lattice. Now and then it also holds a *race* of the
//! predictors.

mod form;
mod grid;
mod race;
mod runners;
mod spacing;

use alloc::{vec, vec::Vec};
use core::mem::take;

use fearless_simd::Simd;

use self::form::Form;
use self::race::Track;
use super::STRETCH;
use super::channel::Channel;
use super::lattice::{Grid, Spacing};
use super::settings::Settings;
use super::shape::Shape;
use super::word::Format;
use crate::model::{Budget, History};

/// The most frames that a review looks at.
const WINDOW: usize = STRETCH;
/// Reviews come each time a channel's frames have doubled, and at least this often.
const MOST_UNREVIEWED: usize = 1024;
/// A channel is held once this many samples in a row are alike.
const LEAST_HELD: usize = 256;

/// The work of checking one word against the settings, of reviewing one, and of sorting one.
const CHECK_WORK: usize = 10;
const REVIEW_WORK: usize = 25;
const SORT_WORK: usize = 25;
/// The work of fetching a word from a cache line of its own, and of searching for a grid of floats.
const FETCH_WORK: usize = 30;
const GRID_WORK: usize = 15_000;
/// The bytes of a cache line.
const LINE: usize = 64;

/// The samples that are to be planned.
pub(super) struct Stretch<'a> {
    pub shape: &'a Shape,
    /// Starts with the stretch.
    pub input: &'a [u8],
    /// Ends where the stretch starts.
    pub history: &'a History,
    /// The channel of the first sample.
    pub first: usize,
    /// The number of samples.
    pub len: usize,
}

impl Stretch<'_> {
    /// The word so many samples after the first. Those before it come from the history.
    #[inline(always)]
    fn word(&self, at: isize) -> u64 {
        let format = self.shape.format;
        let distance = at.unsigned_abs() * format.bytes();
        if at < 0 {
            format.recall(self.history, distance)
        } else {
            format.read(self.input, distance)
        }
    }

    /// Where the samples of `channel` lie.
    fn column(&self, channel: usize) -> Column {
        let stride = self.shape.channels;
        let start = (channel + stride - self.first) % stride;
        Column {
            start: start as isize,
            stride,
            len: self.len.saturating_sub(start).div_ceil(stride),
        }
    }

    #[inline(always)]
    fn words(&self, column: Column) -> impl Iterator<Item = u64> {
        (0..column.len).map(
            #[inline(always)]
            move |frame| self.word(column.start + (frame * column.stride) as isize),
        )
    }
}

/// Samples of one channel in successive frames, counted as by [`Stretch::word`].
#[derive(Clone, Copy, Debug)]
struct Column {
    start: isize,
    stride: usize,
    len: usize,
}

impl Column {
    /// The `len` frames that end where this column does.
    fn last(self, len: usize) -> Self {
        let start = self.start + (self.len as isize - len as isize) * self.stride as isize;
        Self { start, len, ..self }
    }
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
    /// The channels of this stretch that have been planned. The next is the one *in hand*.
    done: usize,
    /// Where in the history a frame starts, after which all bytes are thought to be samples.
    origin: u64,
    /// The window of the channel in hand, as words and as points.
    words: Vec<u64>,
    points: Vec<i64>,
    track: Track,
}

impl Planner {
    pub fn new(stretch: &Stretch<'_>) -> Self {
        let shape = stretch.shape;
        let to_frame = stretch.column(0).start as usize * shape.format.bytes();
        Self {
            plan: vec![Settings::START; shape.channels],
            records: vec![Record::default(); shape.channels],
            done: 0,
            origin: stretch.history.end() + to_frame as u64,
            words: Vec::new(),
            points: Vec::new(),
            track: Track::new(shape),
        }
    }

    /// Notes that `position` lies `phase` bytes into a frame. If the frames have slipped, the
    /// history is of no more use.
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
        stretch: &Stretch<'_>,
        channels: &[Channel],
        budget: &mut Budget,
    ) -> Option<&[Settings]> {
        while let Some(channel) = channels.get(self.done) {
            if self.track.is_racing() {
                self.track.run(simd, stretch, channels, &self.plan, budget);
                if let Some(results) = self.track.results() {
                    self.plan[self.done].predictor = self.records[self.done].form.judge(results);
                }
            } else {
                self.plan[self.done] = self.consider(stretch, channel, budget);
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
        stretch: &Stretch<'_>,
        channel: &Channel,
        budget: &mut Budget,
    ) -> Settings {
        let (old, fresh) = (channel.settings, stretch.column(self.done));
        budget.spend(CHECK_WORK * (fresh.len + 1));
        let is_constant = stretch.words(fresh).all(|word| word == channel.word);
        if fresh.len == 0 || old.held && is_constant {
            return old;
        }
        let record = &mut self.records[self.done];
        record.frames = record.frames.saturating_add(fresh.len);
        record.unreviewed += fresh.len;
        let is_due = record.unreviewed >= (record.frames / 2).clamp(1, MOST_UNREVIEWED);
        // Plain integers under a fit leave a review nothing to find that cannot wait for a race.
        let is_plain = old.is_direct() && old.drift == 0 && stretch.shape.format.fraction() == 0;
        if is_plain && !is_constant && !record.form.is_fragile() {
            record.form.wait(take(&mut record.unreviewed));
            if !record.form.is_due() {
                return Settings { held: false, ..old };
            }
        } else if !is_due
            && stretch.words(fresh).all(|word| admits(old, stretch.shape.format, word))
        {
            return Settings { held: false, ..old };
        }

        let window = fresh.last((fresh.len + self.past_frames(stretch, fresh)).min(WINDOW));
        self.words.clear();
        self.words.extend(stretch.words(window));
        let fetch_work = FETCH_WORK * stretch.shape.period.min(LINE) / LINE;
        budget.spend((REVIEW_WORK + fetch_work) * window.len);
        let alike = self.words.iter().rev().take_while(|&&word| word == channel.word);
        if is_constant && alike.count() >= LEAST_HELD {
            self.records[self.done].unreviewed = 0;
            return Settings { held: true, ..old };
        }
        self.review(stretch.shape, channel, budget)
    }

    /// How many samples before those of `fresh` the history has.
    fn past_frames(&self, stretch: &Stretch<'_>, fresh: Column) -> usize {
        let Stretch { history, shape, .. } = stretch;
        let known = history.end().saturating_sub(self.origin).min(history.reach() as u64) as usize;
        (known + fresh.start as usize * shape.format.bytes()) / shape.period
    }

    fn review(&mut self, shape: &Shape, channel: &Channel, budget: &mut Budget) -> Settings {
        let (format, old, words) = (shape.format, channel.settings, &self.words[..]);
        let Record { unreviewed, form, .. } = &mut self.records[self.done];
        form.wait(take(unreviewed));
        let is_patched =
            |grid: Grid| grid != Grid::WHOLE && !words.iter().all(|&word| grid.holds(format, word));

        // Judging a table takes a sort, so that is done only as often as a race.
        let has_table = old.spacing == Spacing::Ranked;
        let (grid, spacing) =
            if has_table && !form.is_due() && (old.patched || !is_patched(old.grid)) {
                spacing::fill_points(&mut self.points, format, old.grid, words);
                (old.grid, old.spacing)
            } else {
                let grid = grid::choose(format, words, old.grid);
                budget.spend(if format.is_real() { GRID_WORK } else { 0 });
                let ranked = (has_table || form.is_due()).then(|| {
                    spacing::ranked(shape, channel, grid, words, &mut self.points, budget)
                });
                ranked.flatten().unwrap_or_else(|| {
                    spacing::fill_points(&mut self.points, format, grid, words);
                    (grid, spacing::stepped(&self.points, old.spacing))
                })
            };

        let drift = runners::drift(old.drift, spacing, &self.points);
        let mut new =
            Settings { held: false, patched: is_patched(grid), grid, spacing, drift, ..old };
        let is_renumbered = (grid, spacing) != (old.grid, old.spacing);
        if form.is_due() || form.is_fragile() && (is_renumbered || form.is_upset(&self.points)) {
            let frames = form.line_up(&self.points);
            self.track.start(channel, new, &self.points, frames, budget);
        } else {
            new.predictor =
                runners::recentered(old.predictor, spacing, &channel.table, &self.points);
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
