//! The states of the encoder's search, and the unit of their costs.

use core::ops::Range;

use crate::detect::{CELL, SAMPLES_ENTRY_BITS, TEXT_ENTRY_BITS};
use crate::entropy::BIT;
use crate::format::Model;
use crate::models::bits::ProbabilityLevel;
use crate::segment::BARRED;

pub(crate) const LANES: usize = 64;

/// What one cell costs in each lane.
pub(crate) type Cell = [u16; LANES];

/// One lane for each level.
pub(crate) const BERNOULLI: Range<usize> = 0..ProbabilityLevel::COUNT;
pub(crate) const RUNS: usize = BERNOULLI.end;
pub(crate) const REPEAT: Range<usize> = RUNS + 1..RUNS + 1 + REPEAT_LEVELS.len();
pub(crate) const STORED: usize = REPEAT.end;
pub(crate) const QCODER: usize = STORED + 1;
pub(crate) const TEXT: usize = QCODER + 1;
pub(crate) const CLASSES: usize = TEXT + 1;
/// Whichever model has the geometry of the moment.
pub(crate) const SHAPED: usize = CLASSES + 1;
const _: () = assert!(SHAPED + 1 == LANES);

/// The levels of the ladder at which repeats are tried.
const REPEAT_LEVELS: [usize; 11] = [4, 6, 8, 10, 11, 12, 14, 16, 18, 20, 23];

/// An entry and a cell must add up to less than [`BARRED`].
const DEAREST_ENTRY: u32 = 45_000;
pub(crate) const DEAREST_CELL: u32 = BARRED as u32 - 1 - DEAREST_ENTRY;

/// The lanes of a model that has no geometry.
pub(crate) fn of(model: Model) -> Option<Range<usize>> {
    let one = |lane| Some(lane..lane + 1);
    match model {
        Model::Bernoulli => Some(BERNOULLI),
        Model::Repeat => Some(REPEAT),
        Model::Runs => one(RUNS),
        Model::Stored => one(STORED),
        Model::QCoder => one(QCODER),
        Model::Text => one(TEXT),
        Model::Classes => one(CLASSES),
        _ => None,
    }
}

/// The probability that a lane sends, if it sends one.
pub(crate) const fn level(lane: usize) -> Option<ProbabilityLevel> {
    if lane >= REPEAT.start && lane < REPEAT.end {
        Some(ProbabilityLevel::rare_ones(REPEAT_LEVELS[lane - REPEAT.start]))
    } else {
        ProbabilityLevel::numbered(lane)
    }
}

/// The size of the search's cells, and with it the unit of their costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    /// Cells of one byte, in 512ths of a bit: what the published coder needs to beat its backward
    /// half, at ten times the time.
    Fine,
    /// Cells of [`CELL`] bytes, in 64ths of a bit.
    Coarse,
}

impl Scale {
    pub const fn cell(self) -> usize {
        match self {
            Self::Fine => 1,
            Self::Coarse => CELL,
        }
    }

    /// What takes a cost from units of [`BIT`] to this scale's.
    pub const fn shift(self) -> u32 {
        match self {
            Self::Fine => 7,
            Self::Coarse => 10,
        }
    }

    /// A cell's cost, from units of [`BIT`].
    #[inline(always)]
    pub fn cost(self, cost: u32) -> u16 {
        (cost.saturating_add(1 << (self.shift() - 1)) >> self.shift()).min(DEAREST_CELL) as u16
    }

    /// What the search charges for entering each lane. For the bit models that is about what their
    /// controls take; the others get a margin, since their costs are only estimated.
    pub fn entries(self) -> Cell {
        core::array::from_fn(|lane| {
            let bits = match lane {
                TEXT | CLASSES => TEXT_ENTRY_BITS,
                SHAPED => SAMPLES_ENTRY_BITS,
                _ if REPEAT.contains(&lane) => 40,
                RUNS => 20,
                // Less than the even level of `bernoulli`, which costs the same and is slower.
                STORED => 12,
                _ if self == Self::Fine => 13,
                _ => 16,
            };
            ((bits * BIT) >> self.shift()).min(DEAREST_ENTRY) as u16
        })
    }
}
