//! The running checksum, and when the format demands that it be written.

use crc32fast::Hasher;

use super::control::Control;
use crate::format::{Check, Format, Header};
use crate::model::{Budget, History};

/// No span starts this many wire bytes after a check. That also bounds a pending carry.
const WIRE_INTERVAL: u64 = 16 << 10;

/// Nor does one start once the switches since a check have paid this much. A switch can cost next to
/// no wire, so without this limit a few bytes could keep a decoder building models for minutes.
const MOST_SWITCH_WORK: usize = 1 << 20;

/// In format 2, the span work that each byte of wire pays for. A span's is its length times the
/// weight of its model, so this is about a millisecond.
const SPAN_WORK_PER_BYTE: u64 = 1 << 20;

/// The span work of a span's control, which can cost next to no wire and open a single byte.
const CONTROL_SPAN_WORK: u128 = 1024;

/// The size of a check on the wire.
pub(super) const CHECK_LEN: usize = 4;

/// Checksumming goes at about this many bytes for each unit of work.
const BYTES_PER_WORK: usize = 8;
/// Content is checksummed once so much has gathered, which is quicker than a message at a time.
const BATCH: u64 = 4096;

/// What format 2 flips in the checksum of a flush, so that damage cannot turn one into a check.
const FLUSH_PATTERN: u32 = 0x5555_5555;

/// What a switch pays towards the next check, in proportion to the work that it may cause.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub(super) struct SwitchWork(pub usize);

impl SwitchWork {
    /// For building a model that has a footprint. Entering any model pays its period.
    pub const BUILD: usize = MOST_SWITCH_WORK / 4;
}

/// Positions here are those of the history, which holds all content since the last check.
#[derive(Clone, Debug)]
pub(super) struct Checks {
    pub header: Header,
    /// Over the header, and all content up to `summed`.
    crc: Hasher,
    summed: u64,
    /// Where the content ends that is coded, and that which has passed a check.
    end: u64,
    pub verified: u64,
    /// What the switches since the last check have paid.
    switch_work: usize,
    /// The wire offset just after the last check, or of the header.
    checked_at: u64,
    /// The wire offset of the header, and the work of all spans since.
    started_at: u64,
    span_work: u128,
}

impl Checks {
    /// For a stream whose header has these `bytes` at wire offset `offset`, and whose content stands
    /// at `start`.
    pub fn new(header: Header, bytes: &[u8], offset: u64, start: u64) -> Self {
        let mut crc = Hasher::new();
        crc.update(bytes);
        Self {
            header,
            crc,
            summed: start,
            end: start,
            verified: start,
            switch_work: 0,
            checked_at: offset,
            started_at: offset,
            span_work: 0,
        }
    }

    /// Notes that the content is coded up to position `end`.
    #[inline]
    pub fn cover(&mut self, history: &History, end: u64, budget: &mut Budget) {
        self.end = end;
        if end - self.summed >= BATCH {
            budget.spend((end - self.summed) as usize / BYTES_PER_WORK);
            self.sum(history);
        }
    }

    /// The same for the newest content, which a span of a model of this `weight` has coded.
    #[inline]
    pub fn cover_span(&mut self, history: &History, weight: u16, budget: &mut Budget) {
        self.span_work += u128::from((history.end() - self.end) * u64::from(weight));
        self.cover(history, history.end(), budget);
    }

    /// Whether a control at wire offset `offset` can only be a check, which pads the wire until that
    /// has paid for the spans.
    #[inline]
    pub fn is_in_debt(&self, offset: u64) -> bool {
        self.header.format >= Format::V2
            && self.span_work
                > u128::from(offset - self.started_at) * u128::from(SPAN_WORK_PER_BYTE)
    }

    #[inline(never)]
    fn sum(&mut self, history: &History) {
        while self.summed < self.end {
            let piece = history.piece(self.summed, (self.end - self.summed) as usize);
            self.crc.update(piece);
            self.summed += piece.len() as u64;
        }
    }

    /// Notes a span's control, and the work of any switch in it.
    pub fn pay(&mut self, SwitchWork(switch_work): SwitchWork) {
        self.switch_work += switch_work;
        self.span_work += CONTROL_SPAN_WORK;
    }

    /// How long a span or a block may be whose control or head starts at wire offset `offset`.
    #[inline]
    pub fn room(&self, offset: u64) -> usize {
        if offset - self.checked_at >= WIRE_INTERVAL || self.switch_work >= MOST_SWITCH_WORK {
            0
        } else {
            self.header.memory.unchecked() - (self.end - self.verified) as usize
        }
    }

    /// The check that follows `control`, if it has one. The last check is complemented, so that
    /// damage cannot turn an earlier one into the end.
    #[inline]
    pub fn after(&mut self, control: &Control, history: &History) -> Option<[u8; CHECK_LEN]> {
        let flipped = match (control, self.header.check, self.header.format) {
            (Control::Span(_), ..) | (Control::Flush, Check::Periodic, _) => return None,
            (Control::Check, ..) | (Control::Flush, Check::Flush, Format::V1) => 0,
            (Control::Flush, Check::Flush, Format::V2) => FLUSH_PATTERN,
            (Control::End, ..) => u32::MAX,
        };
        self.sum(history);
        Some((self.crc.clone().finalize() ^ flipped).to_le_bytes())
    }

    /// Notes a check that ends at wire offset `offset`.
    pub fn passed(&mut self, offset: u64) {
        (self.verified, self.switch_work, self.checked_at) = (self.end, 0, offset);
    }
}
