//! The running checksum, and when the format demands that it be written.

use crc32fast::Hasher;

use super::control::Control;
use crate::format::{Check, Header};

/// No span starts this many wire bytes after a check. That also bounds a pending carry.
const WIRE_INTERVAL: u64 = 16 << 10;

/// Nor does one start once the switches since a check have paid this much. A switch can cost next to
/// no wire, so without this limit a few bytes could keep a decoder building models for minutes.
const MOST_SWITCH_WORK: usize = 1 << 20;

/// The size of a check on the wire.
pub(super) const CHECK_LEN: usize = 4;

/// Checksumming goes at about this many bytes for each unit of work.
pub(super) const BYTES_PER_WORK: usize = 4;

/// What a switch pays towards the next check, in proportion to the work that it may cause.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub(super) struct SwitchWork(pub usize);

impl SwitchWork {
    /// For building a model that has a footprint. Entering any model pays its period.
    pub const BUILD: usize = MOST_SWITCH_WORK / 4;
}

#[derive(Clone, Debug)]
pub(super) struct Checks {
    header: Header,
    /// Over the header and all content so far.
    crc: Hasher,
    /// The content since the last check.
    unchecked: usize,
    /// What the switches since then have paid.
    switch_work: usize,
    /// The wire offset just after the last check, or of the header.
    checked_at: u64,
}

impl Checks {
    pub fn new(header: Header, offset: u64) -> Self {
        let mut crc = Hasher::new();
        crc.update(&header.to_bytes());
        Self { header, crc, unchecked: 0, switch_work: 0, checked_at: offset }
    }

    pub fn add(&mut self, content: &[u8]) {
        self.crc.update(content);
        self.unchecked += content.len();
    }

    pub fn pay(&mut self, SwitchWork(switch_work): SwitchWork) {
        self.switch_work += switch_work;
    }

    /// How long a span may be whose control starts at wire offset `offset`.
    pub fn room(&self, offset: u64) -> usize {
        if offset - self.checked_at >= WIRE_INTERVAL || self.switch_work >= MOST_SWITCH_WORK {
            0
        } else {
            self.header.memory.unchecked() - self.unchecked
        }
    }

    /// The check that follows the pin of `control`, if it has one. The last check is complemented,
    /// so that damage cannot turn an earlier one into the end.
    pub fn after(&self, control: Control) -> Option<[u8; CHECK_LEN]> {
        let crc = self.crc.clone().finalize();
        match control {
            Control::End => Some(!crc),
            Control::Check => Some(crc),
            Control::Flush => (self.header.check == Check::Flush).then_some(crc),
            Control::Span(_) => None,
        }
        .map(u32::to_le_bytes)
    }

    /// Notes a check that ends at wire offset `offset`.
    pub fn passed(&mut self, offset: u64) {
        (self.unchecked, self.switch_work, self.checked_at) = (0, 0, offset);
    }
}
