//! Where the channels lie in a frame, and how the model divides its memory.

use super::forecast::Predictor;
use super::frame::channel_count;
use super::residual::BANK;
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
/// A channel has one keyed word for so many points of its table.
const POINTS_FOR_EACH_KEY: usize = 4;

/// The versions of the model, each of which has its own number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Version {
    First,
    /// It adds records of mixed fields, fill values, and prediction by a key.
    Second,
}

/// What the layout and the memory class fix.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dimensions {
    pub version: Version,
    pub channels: usize,
    /// The bytes of a frame.
    pub period: usize,
    pub banks: usize,
    pub hashed_slots: usize,
    /// The most points in each channel's table; zero if there is no room for tables.
    pub table_capacity: usize,
    /// The keyed words of each channel; zero if there are none.
    pub key_slots: usize,
}

impl Dimensions {
    /// The channels come first. Hashed slots get up to half of what the direct ones then leave,
    /// and tables the rest.
    pub fn new(setup: &Setup<'_>, version: Version) -> Option<Self> {
        let channels = match setup.layout {
            Layout::Samples(..) => channel_count(setup.layout),
            Layout::Records(..) if version == Version::Second => channel_count(setup.layout),
            _ => return None,
        };
        let room = setup.memory.for_models().checked_sub(BASE_BYTES + channels * CHANNEL_BYTES)?;
        let banks = if room >= ROOM_FOR_BANKS { Predictor::COUNT } else { 1 };
        let room = room.checked_sub((banks * BANK + SIDE_SLOTS) * Mixer::SLOT_BYTES)?;
        let hashed_slots =
            ((room / 2).min(setup.memory.bytes() / 4) / Mixer::SLOT_BYTES).min(MOST_HASHED);
        let points = (room - hashed_slots * Mixer::SLOT_BYTES) / channels / size_of::<i64>();
        let has_keys = version == Version::Second && channels > 1;
        let points =
            if has_keys { points - points.div_ceil(POINTS_FOR_EACH_KEY + 1) } else { points };
        let table_capacity = if points < LEAST_TABLE { 0 } else { points.min(MOST_TABLE) };
        (hashed_slots >= LEAST_HASHED).then_some(Self {
            version,
            channels,
            period: setup.layout.period(),
            banks,
            hashed_slots,
            table_capacity,
            key_slots: if has_keys { table_capacity / POINTS_FOR_EACH_KEY } else { 0 },
        })
    }

    pub fn footprint(&self) -> usize {
        let slots = self.direct_slots() + self.hashed_slots;
        let channel = CHANNEL_BYTES + (self.table_capacity + self.key_slots) * size_of::<i64>();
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
