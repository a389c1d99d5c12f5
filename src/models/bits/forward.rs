//! `bernoulli` and `repeat`: bits under one probability, which each span sends.

use super::geometric::Geometric;
use super::levels::{ProbabilityLevel, Unit};
use super::mapping::Mapping;
use super::walk::{self, GapCursor};
use crate::entropy::{AdaptiveBit, BitTree, Side};
use crate::model::{Choice, Coder, Entry, Halt, History, ModelVariant, Setup, Span, SymbolModel};

/// The raw bits that give the position of a distance's top bit.
const DISTANCE_SIZE_BITS: u32 = 5;

/// The probability that each of `bernoulli`'s states in the search stands for: all there are.
pub(super) const BERNOULLI_LEVELS: [ProbabilityLevel; ProbabilityLevel::COUNT] = {
    let (mut levels, mut state) = ([ProbabilityLevel::rare_ones(0); _], 0);
    while let Some(level) = ProbabilityLevel::numbered(state) {
        (levels[state], state) = (level, state + 1);
    }
    levels
};
/// The same for `repeat`, which is only worth it where few bits differ.
pub(super) const REPEAT_LEVELS: [ProbabilityLevel; 11] = {
    let skews = [4, 6, 8, 10, 11, 12, 14, 16, 18, 20, 23];
    let (mut levels, mut state) = ([ProbabilityLevel::rare_ones(0); _], 0);
    while state < skews.len() {
        (levels[state], state) = (ProbabilityLevel::rare_ones(skews[state]), state + 1);
    }
    levels
};

/// Earlier bytes that a span is like, or like the complement of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct CopySource {
    pub distance: u32,
    pub is_complement: bool,
}

impl CopySource {
    /// The source as the parameter of a [`Choice`].
    pub fn parameter(self) -> u32 {
        self.distance << 1 | u32::from(self.is_complement)
    }

    fn from_parameter(parameter: u32) -> Self {
        Self { distance: parameter >> 1, is_complement: parameter & 1 == 1 }
    }
}

/// What opens a span.
#[derive(Clone, Copy, Debug, Default)]
struct Sent {
    level: ProbabilityLevel,
    /// How far back the bytes lie that the span repeats.
    distance: u32,
}

/// What the bits are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum BitSource {
    /// The content as it is.
    Content,
    /// The content's difference from the bytes a sent distance before it.
    Difference,
}

/// As it is built by itself, `bernoulli`.
pub(super) struct Forward {
    source: BitSource,
    sent: Sent,
    entry: Entry,
    /// `None` until the span's parameters are coded.
    walk: Option<GapCursor>,
    /// Whether the level is the last span's, apart for spans that continue and spans that enter.
    same_level: [AdaptiveBit; 2],
    levels: BitTree<64>,
    same_distance: AdaptiveBit,
}

/// `repeat`.
pub(super) struct Repeat;

impl ModelVariant for Repeat {
    type Model = Forward;

    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        Forward::footprint(setup)
    }

    fn build(setup: &Setup<'_>) -> Forward {
        Forward { source: BitSource::Difference, ..Forward::new(setup) }
    }
}

impl Forward {
    fn chosen(&self, Choice { state, parameter }: Choice) -> Sent {
        let CopySource { distance, is_complement } = CopySource::from_parameter(parameter);
        let level = if self.source == BitSource::Difference {
            REPEAT_LEVELS[state as usize]
        } else {
            BERNOULLI_LEVELS[state as usize]
        };
        Sent { level: if is_complement { level.mirrored() } else { level }, distance }
    }

    /// The step that opens a span.
    #[inline(always)]
    fn parameters(
        &mut self,
        side: &mut impl Side,
        given: Sent,
        history: &History,
    ) -> Result<(), Halt> {
        let (old, same_level) =
            (self.sent, &mut self.same_level[usize::from(self.entry == Entry::Continues)]);
        let keeps_level = same_level.read(side, given.level == old.level);
        let number = if keeps_level {
            old.level.number()
        } else {
            self.levels.read(side, given.level.number())
        };
        let keeps_distance = self.source == BitSource::Content
            || self.same_distance.read(side, given.distance == old.distance);
        let distance = if keeps_distance {
            old.distance
        } else {
            let size = side.bits(DISTANCE_SIZE_BITS, given.distance.max(1).ilog2());
            1 << size | side.bits(size, given.distance)
        };
        side.commit()?;

        let level = ProbabilityLevel::numbered(number)
            .ok_or(Halt::Invalid("a probability is none of the levels"))?;
        if self.source == BitSource::Difference
            && !(1..=history.end().min(history.reach() as u64)).contains(&distance.into())
        {
            return Err(Halt::Invalid("a repeat reaches beyond the history"));
        }
        same_level.learn(keeps_level);
        if !keeps_level {
            self.levels.learn(number);
        }
        self.same_distance.learn(keeps_distance);
        self.sent = Sent { level, distance };
        Ok(())
    }
}

impl SymbolModel for Forward {
    fn footprint(_: &Setup<'_>) -> Option<usize> {
        Some(0)
    }

    fn new(_: &Setup<'_>) -> Self {
        Self {
            source: BitSource::Content,
            sent: Sent::default(),
            entry: Entry::Continues,
            walk: None,
            same_level: [AdaptiveBit::EVEN; 2],
            levels: BitTree::EVEN,
            same_distance: AdaptiveBit::EVEN,
        }
    }

    fn begin(&mut self, entry: Entry, _: &History) {
        (self.entry, self.walk) = (entry, None);
    }

    #[inline(always)]
    fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
        let (simd, side) = C::split(side);
        if self.walk.is_none() {
            self.parameters(side, self.chosen(span.choice), span.history)?;
        }
        span.choice =
            Choice { state: self.sent.level.number() as u32, parameter: self.sent.distance };
        let walk = self.walk.get_or_insert_default();
        let (flip, distribution) = (self.sent.level.flip(), self.sent.level.distribution());
        let mapping = if self.source == BitSource::Difference {
            Mapping::Difference { flip, distance: self.sent.distance as usize }
        } else {
            Mapping::Flip(flip)
        };
        loop {
            match distribution.unit {
                Unit::Bytes => walk::bytes(side, span, mapping, distribution)?,
                Unit::Gaps { raw_bits } => {
                    walk.gaps(simd, side, span, mapping, &mut Geometric { distribution, raw_bits })?
                }
            }
            if span.is_paused() {
                return Ok(());
            }
        }
    }
}
