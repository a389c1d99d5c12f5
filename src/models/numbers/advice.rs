//! When the encoder looks at a channel anew, and which new settings a block then carries.

use alloc::{vec, vec::Vec};

use fearless_simd::Simd;

use super::bits::{LsbWriter, WRITER_SLACK};
use super::channel::{ChannelState, FieldSettings, LONG, loose_counts};
use super::column::FieldPlace;
use super::filter::{Filter, TAPS};
use super::map::{MISFIT, Map};
use super::patches::Screen;
use super::predictor::{MOST_FITTED, PRICE_BIT, fit, price};
use super::survey::{Surveyed, WINDOW, survey};
use super::transform::Transform;
use super::writing::Suitability;
use crate::model::{Budget, History};

/// Surveys come at doubling distances up to this many samples, or twice that if they change nothing.
const SURVEY_DISTANCE: usize = 16 << 10;
/// The fewest samples that a survey, and a fit, can learn from.
const LEAST_SURVEYED: usize = 3;
const LEAST_FITTED: usize = 64;
/// Fits come at distances from the first of these, if they change something, up to the second.
const FIT_DISTANCES: [usize; 2] = [384, 8192];
/// A filter doubles a decoder's work, so it must save this part of a bit for each sample.
const LEAST_GAIN_PART: u32 = 12;
/// About the size of a filter's indices with their flags.
const INDICES_BYTES: usize = 3;
/// Nominal nanoseconds of a survey and of a fit: for each, and for each of their samples.
const SURVEY_WORK: [usize; 2] = [1500, 20];
const FIT_WORK: [usize; 2] = [500, 8];
/// The most work that they may add to a block.
const MOST_WORK: usize = 150_000;
/// The room for settings is halved at most so often.
const MOST_REFUSALS: u32 = 4;

/// How the encoder would code a channel.
#[derive(Clone, Copy)]
pub(super) struct Advice {
    /// For the next piece.
    pub settings: FieldSettings,
    pub screen: Screen,
    /// As soon as a block has room for them.
    wanted: FieldSettings,
    /// The channel's samples so far, and that count at the last survey, the next, and the next fit.
    seen: u64,
    last_survey: u64,
    next_survey: u64,
    next_fit: u64,
    /// How soon after a survey a poor piece brings another, and the distance between fits.
    patience: usize,
    fit_distance: usize,
}

impl Advice {
    #[inline(always)]
    pub fn note(&mut self, suitability: Suitability) {
        if suitability == Suitability::Poor {
            self.next_survey = self.next_survey.min(self.last_survey + self.patience as u64);
        }
    }

    /// How many samples up to the column's last the encoder can look at, and where `most` of them start.
    fn newest(&self, history: &History, column: FieldPlace, most: usize) -> (FieldPlace, usize) {
        let len =
            ((column.len + column.depth(history)) as u64).min(self.seen).min(most as u64) as usize;
        (column.on(column.len).back(len), len)
    }

    /// Returns how many samples it looked at.
    fn survey<S: Simd>(
        &mut self,
        simd: S,
        history: &History,
        channels: &[ChannelState],
        column: FieldPlace,
    ) -> usize {
        const STRETCHES: usize = 4;
        let [earlier @ .., channel] = channels else { return 0 };
        let (start, len) = self.newest(history, column, WINDOW);
        let recall = |map: Map, words: &mut [i64]| {
            if column.len < STRETCHES * WINDOW {
                return start.recall(history, channel.storage, map, words);
            }
            for (stretch, words) in words.chunks_mut(WINDOW / STRETCHES).enumerate() {
                let skipped = stretch * (column.len - words.len()) / (STRETCHES - 1);
                column.on(skipped).recall(history, channel.storage, map, words);
            }
        };
        let (mut words, mut beside) = ([0; WINDOW], [0; WINDOW]);
        recall(Map::Plain, &mut words[..len]);
        let is_paired = earlier.last().is_some_and(|other| other.storage == channel.storage)
            && !channel.storage.is_float();
        let beside = &mut beside[..if is_paired { len } else { 0 }];
        recall(Map::Beside, beside);
        let window = Surveyed { storage: channel.storage, words: &words[..len], beside };

        let (old, was_called_early) =
            (self.wanted.transform, self.seen < self.last_survey + SURVEY_DISTANCE as u64);
        (self.wanted.transform, self.screen) = survey(simd, window, old, self.screen.fill);
        let stays = self.wanted.transform == old;
        if !stays {
            (self.wanted.indices, self.next_fit) = ([0; TAPS], self.seen);
        }
        self.patience = if stays && was_called_early {
            (2 * self.patience).min(SURVEY_DISTANCE)
        } else {
            WINDOW
        };
        let distance = (SURVEY_DISTANCE << usize::from(stays)) as u64;
        let early = if column.len >= LONG { distance } else { self.seen };
        (self.last_survey, self.next_survey) = (self.seen, self.seen + distance.min(early));
        len
    }

    /// Chooses between the filter's indices, new ones and none. Returns how many samples it looked at.
    fn fit<S: Simd>(
        &mut self,
        simd: S,
        history: &History,
        channel: &ChannelState,
        column: FieldPlace,
    ) -> usize {
        let (transform, old) = (self.wanted.transform, self.wanted.indices);
        let (start, samples) = self.newest(history, column, MOST_FITTED);
        let (mut words, mut counts) = ([0; MOST_FITTED], [0; MOST_FITTED]);
        start.recall(history, channel.storage, transform.map, &mut words[..samples]);
        let (_, len) = loose_counts(transform, channel.storage, &words[..samples], &mut counts);
        if len >= LEAST_FITTED / 2 {
            let counts = &counts[len % 8..len];
            self.wanted.indices = simd.vectorize(
                #[inline(always)]
                || best_indices(simd, counts, old),
            );
        }
        let [least, most] = FIT_DISTANCES;
        let stays = self.wanted.indices == old;
        self.fit_distance = if stays { self.fit_distance * 3 / 2 } else { self.fit_distance / 2 }
            .clamp(least, most);
        self.next_fit = self.seen + self.seen.min(self.fit_distance as u64);
        samples
    }

    /// Whether a long column has so many misfits that a survey cannot wait.
    fn has_misfits(&self, history: &History, channel: &ChannelState, column: FieldPlace) -> bool {
        const LOOKS: usize = 16;
        let (mut words, mut integers, map) = ([0; LOOKS], [0; LOOKS], self.wanted.transform.map);
        let spread = FieldPlace { stride: column.len / LOOKS * column.stride, ..column };
        spread.recall(history, channel.storage, map, &mut words);
        map.apply(channel.storage, &words, &mut integers);
        let misfits = words
            .iter()
            .zip(integers)
            .filter(|&(&word, integer)| integer == MISFIT && Some(word) != self.screen.fill);
        misfits.count() > LOOKS / 8
    }
}

/// `counts` is a whole number of vectors.
#[inline(always)]
fn best_indices<S: Simd>(simd: S, counts: &[i32], old: [i8; TAPS]) -> [i8; TAPS] {
    let (mut floats, mut residuals) = ([0.0; MOST_FITTED], [0; MOST_FITTED]);
    let (floats, residuals) = (&mut floats[..counts.len()], &mut residuals[..counts.len()]);
    floats.iter_mut().zip(counts).for_each(|(float, &count)| *float = count as f32);
    let new = Filter::shorten(fit(simd, floats.as_chunks().0));
    let mut best = (u32::MAX, old);
    for indices in [old, new, [0; TAPS]] {
        let mut filter = Filter::default();
        filter.set_indices(indices);
        residuals.copy_from_slice(counts);
        filter.remove(residuals);
        let news = if indices == old { 0 } else { 8 * INDICES_BYTES as u32 * PRICE_BIT };
        let work =
            if filter.is_active() { counts.len() as u32 * PRICE_BIT / LEAST_GAIN_PART } else { 0 };
        // The first vector has no past.
        let bits = price(simd, &residuals.as_chunks().0[1..]) + news + work;
        if bits < best.0 {
            best = (bits, indices);
        }
    }
    best.1
}

/// The advice for all channels, and the limits on one block's looks and news.
pub(super) struct Adviser {
    advice: Vec<Advice>,
    /// The channel that is looked at first, so that each gets its turn.
    turn: usize,
    work_left: usize,
    /// The bytes that the block may still spend on settings.
    room: usize,
    /// Whether the block carries settings, and how many blocks in a row did and were too large.
    has_sent: bool,
    refusals: u32,
    /// Whether the last block was one of those.
    was_refused: bool,
}

impl Adviser {
    pub fn new(channels: usize) -> Self {
        let settings = FieldSettings { transform: Transform::FIRST, indices: [0; TAPS] };
        let advice = Advice {
            settings,
            screen: Screen::OPEN,
            wanted: settings,
            seen: 0,
            last_survey: 0,
            next_survey: LEAST_SURVEYED as u64,
            next_fit: LEAST_FITTED as u64,
            patience: WINDOW,
            fit_distance: 0,
        };
        Self {
            advice: vec![advice; channels],
            turn: 0,
            work_left: 0,
            room: 0,
            has_sent: false,
            refusals: 0,
            was_refused: false,
        }
    }

    #[inline(always)]
    pub fn advice(&mut self) -> &mut [Advice] {
        &mut self.advice
    }

    /// Settings may have been what made the last block too large. If so, a short block now goes
    /// without, and the next carries fewer.
    #[inline(always)]
    pub fn begin_block(&mut self, len: usize) {
        let was_refused = core::mem::take(&mut self.was_refused);
        if self.has_sent {
            self.refusals = if was_refused { MOST_REFUSALS.min(self.refusals + 1) } else { 0 };
        }
        self.room = if was_refused && len < WINDOW { 0 } else { 1 + ((len / 4) >> self.refusals) };
        (self.work_left, self.has_sent) = (MOST_WORK, false);
    }

    pub fn note_refusal(&mut self) {
        self.was_refused = self.has_sent;
    }

    /// Sets each channel's settings for a piece, in which `column` finds its samples.
    #[inline(always)]
    pub fn advise<S: Simd>(
        &mut self,
        simd: S,
        history: &History,
        channels: &[ChannelState],
        column: impl Fn(&ChannelState) -> FieldPlace,
        budget: &mut Budget,
    ) {
        for index in (self.turn..channels.len()).chain(0..self.turn) {
            let (channel, advice) = (&channels[index], &mut self.advice[index]);
            let column = column(channel);
            (advice.settings, advice.seen) = (channel.settings(), advice.seen + column.len as u64);
            let is_due =
                advice.seen >= advice.next_survey.min(advice.next_fit) || column.len >= WINDOW;
            if column.len > 0 && (is_due || advice.wanted != advice.settings) {
                budget.spend(self.look(simd, history, &channels[..=index], column));
                self.allow(index);
            }
        }
    }

    /// Surveys and fits the last of `channels`, if that is due. Returns the work.
    fn look<S: Simd>(
        &mut self,
        simd: S,
        history: &History,
        channels: &[ChannelState],
        column: FieldPlace,
    ) -> usize {
        let (index, mut work) = (channels.len() - 1, 0);
        if self.work_left == 0 {
            // Until its own turn comes, a channel does best to be coded like the one before.
            if let [.., other, channel] = channels
                && other.storage == channel.storage
                && self.advice[index].last_survey == 0
            {
                self.advice[index].wanted = self.advice[index - 1].wanted;
            }
            return 0;
        }
        let (channel, advice) = (&channels[index], &mut self.advice[index]);
        if column.len >= WINDOW
            && !advice.wanted.transform.map.is_identity()
            && advice.has_misfits(history, channel, column)
        {
            advice.note(Suitability::Poor);
        }
        if advice.seen >= advice.next_survey {
            work +=
                SURVEY_WORK[0] + SURVEY_WORK[1] * advice.survey(simd, history, channels, column);
        }
        if advice.seen >= advice.next_fit && column.len < LONG {
            work += FIT_WORK[0] + FIT_WORK[1] * advice.fit(simd, history, channel, column);
        }
        self.work_left = self.work_left.saturating_sub(work);
        if self.work_left == 0 {
            self.turn = (index + 1) % self.advice.len();
        }
        work
    }

    /// Lets a channel send what it wants, if there is room. One transform may always pass, since
    /// without it even the shortest blocks may never shrink.
    fn allow(&mut self, index: usize) {
        let Advice { settings, wanted, .. } = &mut self.advice[index];
        if wanted.transform != settings.transform {
            let mut nowhere = [0; WRITER_SLACK];
            let mut count = LsbWriter::new(&mut nowhere);
            wanted.transform.write(&mut count);
            if self.room == 0 || self.has_sent && count.len() > self.room {
                return;
            }
            (settings.transform, self.has_sent) = (wanted.transform, true);
            self.room = self.room.saturating_sub(count.len());
        }
        if wanted.indices != settings.indices && self.room > INDICES_BYTES {
            (settings.indices, self.has_sent) = (wanted.indices, true);
            self.room -= INDICES_BYTES;
        }
    }
}
