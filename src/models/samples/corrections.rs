//! What an index leaves open of its word: a point that the table lacks, a word that lies off the
//! grid, and the bits that a block cuts off.

use fearless_simd::Simd;

use super::dimensions::SIDE_SLOTS;
use super::lattice::GridSite;
use super::steps::{Steps, WeightSets};
use super::word::{WordType, bit_length, digest, unzigzag, zigzag};
use crate::entropy::{Side, Starved};
use crate::model::mixer::{AGES, Cdf, SYMBOLS, Weights, join};

/// A patch below [`AGAIN`] is a miss in units of the last place, counted from this one.
const EXACT: usize = 6;
/// The patch that repeats the last word that was sent whole, such as a NaN for "missing".
const AGAIN: usize = 2 * EXACT + 1;
/// The patch after which the word is sent whole.
const WHOLE: usize = AGAIN + 1;

/// The length of a stray, 1 to 64 bits, is sent as two digits in this base.
const LENGTH_BASE: usize = 8;

/// The direct slots of the symbols that follow an index. They lie after the banks.
mod slot {
    /// Patches have the sixteen slots below.
    pub const STRAY: u32 = 16;
    pub const STRAY_LENGTH: u32 = STRAY + 1;
    pub const END: u32 = STRAY_LENGTH + 1;
}

const _: () = assert!(slot::END as usize == SIDE_SLOTS);

/// A point whose word may lie off its site.
#[derive(Clone, Copy, Debug)]
pub(super) struct Unpatched {
    pub word_type: WordType,
    pub point: i64,
    pub site: GridSite,
    /// Whether the index moved by no more than the drift.
    pub is_still: bool,
}

/// What one channel has learnt of them.
#[derive(Debug)]
pub(super) struct Corrections {
    channel: u32,
    /// The first direct slot after the banks.
    slots: u32,
    /// The last word that was sent whole, and whether the last patch gave it.
    whole: u64,
    was_whole: bool,
    patch_weights: WeightSets<2>,
    stray_weights: WeightSets<2>,
}

impl Corrections {
    pub fn new(channel: usize, slots: u32) -> Self {
        Self {
            channel: channel as u32,
            slots,
            whole: 0,
            was_whole: false,
            patch_weights: [Weights::START; AGES],
            stray_weights: [Weights::START; AGES],
        }
    }

    /// Codes how far the point lies from the table's nearest, which has so much `room` beside it.
    #[inline(always)]
    pub fn code_stray<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        room: u32,
        given: i64,
    ) -> Result<i64, Starved> {
        let (given, room, weights) =
            (zigzag(given), join(self.channel, room), &mut self.stray_weights);
        let digits = bit_length(given) as usize + LENGTH_BASE - 1;
        let (contexts, bell) = ([self.slots + slot::STRAY, room], || Cdf::bell(0.0, 1.0, SYMBOLS));
        let high = steps.symbol(contexts, weights, digits / LENGTH_BASE, bell)?.symbol;
        if high == 0 {
            return Ok(0);
        }
        let contexts = [self.slots + slot::STRAY_LENGTH, join(room, high as u32)];
        let bell = || Cdf::flat(LENGTH_BASE);
        let low = steps.rare_symbol(contexts, weights, digits % LENGTH_BASE, &bell)?.symbol;
        let top = ((high - 1) * LENGTH_BASE + low) as u32 % u64::BITS;
        Ok(unzigzag(1 << top | steps.raw(top, given)?))
    }

    /// Codes a word that may lie off its site. How a point misses is often a function of the point.
    #[inline(always)]
    pub fn code_patched<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        Unpatched { word_type, point, site, is_still }: Unpatched,
        given: u64,
    ) -> Result<u64, Starved> {
        let patch = match site.miss(word_type, given) {
            miss if miss.unsigned_abs() <= EXACT as u64 => (miss + EXACT as i64) as usize,
            _ if given == self.whole => AGAIN,
            _ => WHOLE,
        };
        let signs = [self.was_whole, is_still, point == 0, point == -1];
        let slot = signs.into_iter().fold(0, |slot, sign| 2 * slot + u32::from(sign));
        let contexts = [self.slots + slot, join(self.channel << 4 | slot, digest(point))];
        let bell = || Cdf::bell(EXACT as f32, 0.5, SYMBOLS);
        let patch = steps.symbol(contexts, &mut self.patch_weights, patch, bell)?.symbol;
        let word = match patch {
            ..AGAIN => {
                let ordinal =
                    word_type.ordinal(site.word, 0).wrapping_add(patch as i64 - EXACT as i64);
                code_open(steps, GridSite { word: word_type.word(ordinal, 0), ..site }, given)?
            }
            AGAIN => self.whole,
            _ => {
                self.whole = steps.raw(word_type.bits(), given)?;
                self.whole
            }
        };
        self.was_whole = patch >= AGAIN;
        Ok(word)
    }
}

/// Codes the bits of a word that its site leaves open.
#[inline(always)]
pub(super) fn code_open<S: Simd, C: Side>(
    steps: &mut Steps<'_, S, C>,
    site: GridSite,
    given: u64,
) -> Result<u64, Starved> {
    Ok(site.word | steps.raw(site.open, given >> site.shift)? << site.shift)
}
