//! What the encoder chooses for a channel, and how a change of it is sent.

use super::dimensions::{Dimensions, Version};
use super::forecast::Predictor;
use super::lattice::{Grid, Spacing, ValueTable};
use super::steps::raw_pieces;
use super::word::{WordType, unzigzag, zigzag};
use crate::entropy::Side;

/// The bits of a lag less one.
const LAG_BITS: u32 = 12;
/// The longest lag, in frames.
pub(super) const MOST_LAG: usize = 1 << LAG_BITS;
/// The bits of the distance to a key, in channels.
const KEY_BITS: u32 = 8;
/// The bits of a shift, and of the length of a number.
const PLACE_BITS: u32 = 6;

/// A channel's forward parameters. They hold until they are changed, across spans and flushes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ChannelSettings {
    /// Every sample repeats the last, and nothing is coded.
    pub held: bool,
    /// Samples may lie off the grid, so each is followed by a patch.
    pub patched: bool,
    pub grid: Grid,
    pub spacing: Spacing,
    /// The usual difference of successive indices, as in times. Fits work on what it leaves.
    pub drift: i64,
    pub predictor: Predictor,
    /// The word that stands for a missing sample. A flag before each sample says whether it is that.
    pub fill: Option<u64>,
}

impl ChannelSettings {
    pub const START: Self = Self {
        held: false,
        patched: false,
        grid: Grid::WHOLE,
        spacing: Spacing::Dense,
        drift: 0,
        predictor: Predictor::Fit,
        fill: None,
    };

    /// Whether the index is the word's ordinal, and all that is coded.
    pub fn is_direct(&self) -> bool {
        (self.grid, self.spacing, self.patched) == (Grid::WHOLE, Spacing::Dense, false)
    }

    /// The index nearest to `word`, if it has a point.
    #[inline(always)]
    pub fn index(&self, word_type: WordType, table: &ValueTable, word: u64) -> Option<i64> {
        Some(self.spacing.index(table, self.grid.point(word_type, word)?))
    }

    /// The index of a `word` that may be the fill value, which has none.
    #[inline(always)]
    pub fn index_unless_missing(
        &self,
        word_type: WordType,
        table: &ValueTable,
        word: u64,
    ) -> Option<i64> {
        if self.fill == Some(word) { None } else { self.index(word_type, table, word) }
    }

    /// Codes `new` as a change of `self`. The result is not yet validated.
    pub fn read_change(self, side: &mut impl Side, new: Self, version: Version) -> Self {
        Self {
            held: flag(side, new.held),
            patched: flag(side, new.patched),
            grid: changed(side, self.grid, new.grid, grid),
            spacing: changed(side, self.spacing, new.spacing, spacing),
            drift: changed(side, self.drift, new.drift, signed),
            predictor: changed(side, self.predictor, new.predictor, |side, new| {
                predictor(side, new, version)
            }),
            fill: match version {
                Version::First => None,
                Version::Second => changed(side, self.fill, new.fill, fill),
            },
        }
    }

    /// Refuses what no encoder writes.
    pub fn validate(
        self,
        word_type: WordType,
        dimensions: &Dimensions,
    ) -> Result<(), &'static str> {
        let is_factor = |factor: f64| word_type.is_real() && factor.is_normal() && factor > 0.0;
        let grid_suits = match self.grid {
            Grid::Ordinal { shift } => shift <= word_type.fraction(),
            Grid::Quotient { divisor } => is_factor(divisor),
            Grid::Block { scale, shift } => is_factor(scale) && shift <= word_type.fraction(),
        };
        if let Predictor::Keyed { back, .. } = self.predictor
            && (dimensions.key_slots == 0 || !(1..dimensions.channels).contains(&back))
        {
            return Err("a key is no other channel, or has no memory");
        }
        if self.fill.is_some_and(|fill| fill != word_type.wrapped(fill as i64)) {
            return Err("a fill value is wider than its samples");
        }
        match self.spacing {
            _ if !grid_suits => Err("a grid does not suit its samples"),
            Spacing::Stepped { step, rest } if step < 2 || !(0..step).contains(&rest) => {
                Err("a step or its remainder is out of range")
            }
            Spacing::Ranked if dimensions.table_capacity == 0 => {
                Err("a table of values has no memory")
            }
            _ => Ok(()),
        }
    }
}

/// Settings are rare, so their fields share one copy of the coder.
#[inline(never)]
fn field(side: &mut impl Side, count: u32, value: u32) -> u32 {
    side.bits(count, value)
}

fn flag(side: &mut impl Side, flag: bool) -> bool {
    field(side, 1, flag.into()) == 1
}

fn changed<C: Side, T: PartialEq>(
    side: &mut C,
    old: T,
    new: T,
    code: impl FnOnce(&mut C, T) -> T,
) -> T {
    if flag(side, new != old) { code(side, new) } else { old }
}

/// Any number: its length, then its bits.
fn number(side: &mut impl Side, value: u64) -> u64 {
    let length = field(side, PLACE_BITS, value.max(1).ilog2()) + 1;
    raw_pieces(side, length, value)
}

fn signed(side: &mut impl Side, value: i64) -> i64 {
    unzigzag(number(side, zigzag(value)))
}

/// Reversed, because the mantissas of powers of two and of ten end in zeros.
fn real(side: &mut impl Side, value: f64) -> f64 {
    f64::from_bits(number(side, value.to_bits().reverse_bits()).reverse_bits())
}

fn grid(side: &mut impl Side, grid: Grid) -> Grid {
    let (factor, shift) = match grid {
        Grid::Ordinal { shift } => (0.0, shift),
        Grid::Quotient { divisor } => (divisor, 0),
        Grid::Block { scale, shift } => (scale, shift),
    };
    if flag(side, matches!(grid, Grid::Quotient { .. })) {
        Grid::Quotient { divisor: real(side, factor) }
    } else if flag(side, matches!(grid, Grid::Block { .. })) {
        Grid::Block { scale: real(side, factor), shift: field(side, PLACE_BITS, shift) }
    } else {
        Grid::Ordinal { shift: field(side, PLACE_BITS, shift) }
    }
}

fn spacing(side: &mut impl Side, spacing: Spacing) -> Spacing {
    let (step, rest) = match spacing {
        Spacing::Stepped { step, rest } => (step as u64, rest as u64),
        Spacing::Dense | Spacing::Ranked => (0, 0),
    };
    if flag(side, step > 0) {
        Spacing::Stepped { step: number(side, step) as i64, rest: number(side, rest) as i64 }
    } else if flag(side, spacing == Spacing::Ranked) {
        Spacing::Ranked
    } else {
        Spacing::Dense
    }
}

fn predictor(side: &mut impl Side, predictor: Predictor, version: Version) -> Predictor {
    let (center, back) = match predictor {
        Predictor::Level { level } => (level, 1),
        Predictor::Lag { lag: back, change } | Predictor::Keyed { back, change } => (change, back),
        Predictor::Fit | Predictor::FitPrior => (0, 1),
    };
    let is_keyed = matches!(predictor, Predictor::Keyed { .. });
    match field(side, 2, predictor.number() as u32) {
        0 => Predictor::Fit,
        1 => Predictor::FitPrior,
        2 => Predictor::Level { level: signed(side, center) },
        _ if version == Version::Second && flag(side, is_keyed) => Predictor::Keyed {
            back: field(side, KEY_BITS, back as u32) as usize,
            change: signed(side, center),
        },
        _ => Predictor::Lag {
            lag: field(side, LAG_BITS, back as u32 - 1) as usize + 1,
            change: signed(side, center),
        },
    }
}

fn fill(side: &mut impl Side, fill: Option<u64>) -> Option<u64> {
    flag(side, fill.is_some()).then(|| number(side, fill.unwrap_or(0)))
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;
    use crate::entropy::meter::widest_step;
    use crate::entropy::{AdaptiveBit, Decoder, Encoder, MAX_STEP};

    #[test]
    fn the_longest_change_is_one_step() {
        let longest = ChannelSettings {
            held: true,
            patched: true,
            grid: Grid::Block { scale: 1.0 + f64::EPSILON, shift: 63 },
            spacing: Spacing::Stepped { step: -1, rest: -1 },
            drift: i64::MIN,
            predictor: Predictor::Lag { lag: MOST_LAG, change: i64::MIN },
            fill: Some(u64::MAX),
        };
        fn step(side: &mut impl Side, given: ChannelSettings) -> ChannelSettings {
            AdaptiveBit::EVEN.read(side, true);
            let settings = ChannelSettings::START.read_change(side, given, Version::Second);
            side.commit().map(|()| settings).unwrap()
        }
        let mut wire = Vec::new();
        let mut encoder = Encoder::new(&mut wire);
        step(&mut encoder, longest);
        encoder.pin();
        let read = || assert_eq!(step(&mut Decoder::new(&wire), ChannelSettings::START), longest);
        assert!((wire.len()..=MAX_STEP).contains(&widest_step(read)));
    }
}
