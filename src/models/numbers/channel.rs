//! What both sides know of a channel.

use super::column::FieldPlace;
use super::filter::{Filter, TAPS};
use super::map::MISFIT;
use super::packed::RiceLevel;
use super::transform::{MOST_DIFFERENCES, Transform, Trend};
use super::words::Storage;
use crate::model::History;

/// A series of at least this many counts goes in segments. In a shorter one, their predictors would
/// cost more than they save.
pub(super) const LONG: usize = 2000;
/// How many earlier samples give a channel its state when it cannot go on from its last.
const WARM_UP: usize = TAPS + MOST_DIFFERENCES as usize + 1;

/// Whether each channel says if it has news: new settings, or patches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum News {
    Flagged,
    None,
}

/// What the encoder sends to change how a channel is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct FieldSettings {
    pub transform: Transform,
    pub indices: [i8; TAPS],
}

#[derive(Clone, Copy, Debug)]
pub(super) struct ChannelState {
    pub storage: Storage,
    /// Where its sample starts in a frame.
    pub offset: u16,
    /// Whether it must [warm up](Self::warm_up) before its next sample.
    pub is_cold: bool,
    pub transform: Transform,
    pub trend: Trend,
    /// The newest stray word.
    pub fill: i64,
    pub filter: Filter,
    /// The levels of short series of counts and of rests.
    pub counts: RiceLevel,
    pub rests: RiceLevel,
}

impl ChannelState {
    /// What the format counts for a channel's state.
    pub const BYTES: usize = 128;

    pub fn new(storage: Storage, offset: u16) -> Self {
        const { assert!(size_of::<Self>() <= Self::BYTES) };
        let (trend, filter, counts, rests) = Default::default();
        Self {
            storage,
            offset,
            is_cold: true,
            transform: Transform::FIRST,
            trend,
            fill: 0,
            filter,
            counts,
            rests,
        }
    }

    #[inline(always)]
    pub fn settings(&self) -> FieldSettings {
        FieldSettings { transform: self.transform, indices: self.filter.indices() }
    }

    /// Takes new settings. A filter that was not active has kept no past.
    #[inline(never)]
    pub fn change(&mut self, new: FieldSettings) {
        self.is_cold |= new.transform != self.transform || !self.filter.is_active();
        self.transform = new.transform;
        self.filter.set_indices(new.indices);
    }

    /// Sets the trend, the filter's past and the level of the counts from the samples before the
    /// column, which both sides have.
    #[inline(never)]
    pub fn warm_up(&mut self, history: &History, column: FieldPlace) {
        let (mut words, mut counts) = ([0; WARM_UP], [0; WARM_UP]);
        let words = &mut words[..WARM_UP.min(column.depth(history))];
        column.back(words.len()).recall(history, self.storage, self.transform.map, words);
        let len;
        (self.trend, len) = loose_counts(self.transform, self.storage, words, &mut counts);
        self.filter.set_past(&counts[..len]);
        (self.counts, self.is_cold) = (RiceLevel::after(&counts[..len]), false);
    }
}

/// The trend after `words`, and how many counts they have. Misfits have none, nor
/// have the first integers, which lack others to differ from. Counts wrap at 32 bits.
pub(super) fn loose_counts(
    transform: Transform,
    storage: Storage,
    words: &[i64],
    counts: &mut [i32],
) -> (Trend, usize) {
    const STRETCH: usize = 16;
    let (mut trend, mut seen, mut len) = (Trend::default(), 0, 0);
    let (split, mut integers) = (transform.cut.splitter(), [0; STRETCH]);
    for words in words.chunks(STRETCH) {
        transform.map.apply(storage, words, &mut integers[..words.len()]);
        for &integer in integers[..words.len()].iter().filter(|&&integer| integer != MISFIT) {
            let value = trend.difference(transform.differences, integer);
            counts[len] = split(value.wrapping_sub(transform.centre)).0 as i32;
            seen += 1;
            len += usize::from(seen > usize::from(transform.differences));
        }
    }
    (trend, len)
}
