//! Where the channels lie in a frame. A record is a frame whose channels differ in type.

use super::word::WordType;
use crate::format::{ByteOrder, Layout, Sample};

/// The type of a channel's samples, and their place in a frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct FrameField {
    pub word_type: WordType,
    pub offset: usize,
}

impl FrameField {
    /// The fields of a frame of `layout`, in order.
    pub fn all(layout: Layout) -> impl Iterator<Item = Self> {
        channel_types(layout).scan(0, |end, (sample, order)| {
            let offset = core::mem::replace(end, *end + sample.bytes());
            Some(Self { word_type: WordType::new(sample, order), offset })
        })
    }

    /// The bytes from this field to the next `later` one, in frames of `period` bytes.
    pub fn distance_to(self, later: Self, period: usize) -> usize {
        (later.offset + period - self.offset) % period
    }

    pub fn end(self) -> usize {
        self.offset + self.word_type.bytes()
    }
}

/// The type of each channel of `layout`; none if it has no samples.
pub(super) fn channel_types(layout: Layout) -> impl Iterator<Item = (Sample, ByteOrder)> + Clone {
    (0..channel_count(layout)).filter_map(move |channel| match layout {
        Layout::Samples(sample, order, _) => Some((sample, order)),
        Layout::Records(order, fields) => Some((fields.iter().nth(channel)?, order)),
        _ => None,
    })
}

/// The channels of a frame of `layout`, or the fields of its records.
pub(crate) fn channel_count(layout: Layout) -> usize {
    match layout {
        Layout::Samples(_, _, channels) => channels.get(),
        Layout::Records(_, fields) => fields.iter().len(),
        _ => 0,
    }
}
