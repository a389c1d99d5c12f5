//! The samples that are planned at once, and those before them, channel by channel.

use crate::model::History;
use crate::models::samples::channel::Channel;
use crate::models::samples::dimensions::{Dimensions, STRETCH};
use crate::models::samples::word::WordType;

/// The most frames that a review looks at.
pub(super) const WINDOW: usize = STRETCH;

/// The samples that are to be planned.
pub(in crate::models::samples) struct Stretch<'a> {
    pub dimensions: &'a Dimensions,
    pub channels: &'a [Channel],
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
    /// The bytes from a sample of channel `from` to the next of channel `to`; zero if they are one.
    pub(super) fn distance(&self, from: usize, to: usize) -> usize {
        self.channels[from].field.distance_to(self.channels[to].field, self.dimensions.period)
    }

    /// Where the samples of `channel` lie.
    pub(super) fn slice(&self, channel: usize) -> ChannelSlice {
        let count = self.channels.len();
        ChannelSlice {
            word_type: self.channels[channel].field.word_type,
            start: self.distance(self.first, channel) as isize,
            period: self.dimensions.period,
            len: self.len.saturating_sub((channel + count - self.first) % count).div_ceil(count),
        }
    }

    /// The channel of the sample that lies `back` samples before one of `channel`.
    pub(super) fn channel_before(&self, channel: usize, back: usize) -> usize {
        let count = self.channels.len();
        (channel + count - back % count) % count
    }

    /// The samples that lie `back` samples before each of the last `len` of `channel`.
    pub(super) fn slice_before(&self, channel: usize, back: usize, len: usize) -> ChannelSlice {
        let (own, other) = (self.slice(channel).last(len), self.channel_before(channel, back));
        let distance = back / self.channels.len() * own.period + self.distance(other, channel);
        let word_type = self.channels[other].field.word_type;
        ChannelSlice { word_type, start: own.start - distance as isize, ..own }
    }

    #[inline(always)]
    pub(super) fn words(&self, slice: ChannelSlice) -> impl Iterator<Item = u64> {
        (0..slice.len).map(
            #[inline(always)]
            move |frame| match slice.start + (frame * slice.period) as isize {
                at @ ..0 => slice.word_type.recall(self.history, at.unsigned_abs()),
                at => slice.word_type.read(self.input, at as usize),
            },
        )
    }
}

/// Samples of one channel in successive frames.
#[derive(Clone, Copy, Debug)]
pub(super) struct ChannelSlice {
    pub word_type: WordType,
    /// The bytes from the start of the stretch to the first. Those before it lie in the history.
    pub start: isize,
    pub period: usize,
    pub len: usize,
}

impl ChannelSlice {
    /// The `len` frames that end where this slice does.
    pub fn last(self, len: usize) -> Self {
        let start = self.start + (self.len as isize - len as isize) * self.period as isize;
        Self { start, len, ..self }
    }
}
