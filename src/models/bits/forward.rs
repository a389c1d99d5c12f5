//! `bernoulli` and `repeat`: bits under one probability, which each span sends.

use fearless_simd::Simd;

use super::ladder::{Geometric, ProbabilityLevel, Unit};
use super::mapping::Mapping;
use super::walk::{self, Walk};
use crate::entropy::{AdaptiveBit, BitTree, Side};
use crate::model::{Choice, Entry, Halt, History, Setup, Span, SymbolModel};

/// The content as it is.
pub(crate) type Bernoulli = Forward<false>;
/// The content's difference from the bytes a sent distance before it.
pub(crate) type Repeat = Forward<true>;

/// The raw bits that give the position of a distance's top bit.
const DISTANCE_SIZE_BITS: u32 = 5;

pub(crate) struct Forward<const REPEATS: bool> {
    choice: Choice,
    entry: Entry,
    /// `None` until the span's parameters are coded.
    walk: Option<Walk>,
    /// Whether the level is the last span's, apart for spans that continue and spans that enter.
    same_level: [AdaptiveBit; 2],
    levels: BitTree<64>,
    same_distance: AdaptiveBit,
}

impl<const REPEATS: bool> Forward<REPEATS> {
    /// The step that opens a span.
    #[inline(always)]
    fn parameters(
        &mut self,
        side: &mut impl Side,
        given: Choice,
        history: &History,
    ) -> Result<(), Halt> {
        let (old, same_level) =
            (self.choice, &mut self.same_level[usize::from(self.entry == Entry::Continues)]);
        let keeps_level = same_level.read(side, given.level == old.level);
        let number = if keeps_level {
            old.level.number()
        } else {
            self.levels.read(side, given.level.number())
        };
        let keeps_distance =
            !REPEATS || self.same_distance.read(side, given.distance == old.distance);
        let distance = if keeps_distance {
            old.distance
        } else {
            let size = side.bits(DISTANCE_SIZE_BITS, given.distance.max(1).ilog2());
            1 << size | side.bits(size, given.distance)
        };
        side.commit()?;

        let level = ProbabilityLevel::numbered(number)
            .ok_or(Halt::Invalid("a probability is not on the ladder"))?;
        if REPEATS && !(1..=history.end().min(history.reach() as u64)).contains(&distance.into()) {
            return Err(Halt::Invalid("a repeat reaches beyond the history"));
        }
        same_level.learn(keeps_level);
        if !keeps_level {
            self.levels.learn(number);
        }
        self.same_distance.learn(keeps_distance);
        self.choice = Choice { level, distance };
        Ok(())
    }
}

impl<const REPEATS: bool> SymbolModel for Forward<REPEATS> {
    fn footprint(_: &Setup<'_>) -> Option<usize> {
        Some(0)
    }

    fn new(_: &Setup<'_>) -> Self {
        Self {
            choice: Choice::default(),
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
    fn code<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        if self.walk.is_none() {
            self.parameters(side, span.choice, span.history)?;
        }
        span.choice = self.choice;
        let walk = self.walk.get_or_insert_default();
        let (flip, distribution) = (self.choice.level.flip(), self.choice.level.distribution());
        let mapping = if REPEATS {
            Mapping::Difference { flip, distance: self.choice.distance as usize }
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
