//! Where the channels lie in a frame, and how the model divides its memory.

use alloc::vec::Vec;

use super::forecast::Predictor;
use super::residual::BANK;
use super::word::WordType;
use crate::format::Layout;
use crate::model::Setup;
use crate::model::mixer::Mixer;

/// The most frames in a stretch.
pub(super) const STRETCH: usize = 4096;

/// The footprint of the model without its channels and tables, and of each channel.
pub(super) const BASE_BYTES: usize = 1024;
pub(super) const CHANNEL_BYTES: usize = 4096;
/// The direct slots that channels use beside the banks.
pub(super) const SIDE_SLOTS: usize = 18;
/// Each predictor has a bank of its own if the channels leave this much room.
const ROOM_FOR_BANKS: usize = 256 << 10;
const LEAST_HASHED: usize = 64;
const MOST_HASHED: usize = 1 << 15;
/// A table of values that could hold fewer is not worth having.
const LEAST_TABLE: usize = 16;
const MOST_TABLE: usize = 4096;

/// The type of a channel's samples, and their place in a frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct FrameField {
    pub word_type: WordType,
    pub offset: usize,
}

impl FrameField {
    /// The fields of a frame of `layout`, in order; none if it has no samples.
    pub fn all(layout: Layout) -> Vec<Self> {
        let Layout::Samples(sample, order, channels) = layout else { return Vec::new() };
        let word_type = WordType::new(sample, order);
        let field = |channel| Self { word_type, offset: channel * sample.bytes() };
        (0..channels.get()).map(field).collect()
    }

    pub fn end(self) -> usize {
        self.offset + self.word_type.bytes()
    }
}

/// What the layout and the memory class fix.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dimensions {
    pub channels: usize,
    /// The bytes of a frame.
    pub period: usize,
    pub banks: usize,
    pub hashed_slots: usize,
    /// The most points in each channel's table; zero if there is no room for tables.
    pub table_capacity: usize,
}

impl Dimensions {
    /// The channels come first. Hashed slots get up to half of what the direct ones then leave,
    /// and tables the rest.
    pub fn new(setup: &Setup<'_>) -> Option<Self> {
        let Layout::Samples(_, _, channels) = setup.layout else { return None };
        let channels = channels.get();
        let room = setup.memory.for_models().checked_sub(BASE_BYTES + channels * CHANNEL_BYTES)?;
        let banks = if room >= ROOM_FOR_BANKS { Predictor::COUNT } else { 1 };
        let room = room.checked_sub((banks * BANK + SIDE_SLOTS) * Mixer::SLOT_BYTES)?;
        let hashed_slots =
            ((room / 2).min(setup.memory.bytes() / 4) / Mixer::SLOT_BYTES).min(MOST_HASHED);
        let points = (room - hashed_slots * Mixer::SLOT_BYTES) / channels / size_of::<i64>();
        (hashed_slots >= LEAST_HASHED).then_some(Self {
            channels,
            period: setup.layout.period(),
            banks,
            hashed_slots,
            table_capacity: if points < LEAST_TABLE { 0 } else { points.min(MOST_TABLE) },
        })
    }

    pub fn footprint(&self) -> usize {
        let slots = self.direct_slots() + self.hashed_slots;
        let channel = CHANNEL_BYTES + self.table_capacity * size_of::<i64>();
        BASE_BYTES + slots * Mixer::SLOT_BYTES + self.channels * channel
    }

    /// The first direct slot after the banks.
    #[inline(always)]
    pub fn side_slots(&self) -> u32 {
        (self.banks * BANK) as u32
    }

    pub fn direct_slots(&self) -> usize {
        self.banks * BANK + SIDE_SLOTS
    }
}
