//! The symbols that spell a sample, and the contexts under which they are mixed.
//!
//! In a predicted run they are a residual, as in `gray`. In a guessed run they are the sample's two
//! nibbles whatever the prediction, so that a context which has met a colour once knows it again.

use alloc::{vec, vec::Vec};

use fearless_simd::Simd;

use super::followers::{Follower, Followers};
use super::mode::RunMode;
use super::plane::PlaneForecast;
use super::window::{ColorWindow, Pixel, sample};
use crate::entropy::{Side, Starved};
use crate::model::image::raster::{NORTH, NORTH_EAST, NORTH_WEST, Offset, WEST};
use crate::model::image::residual::{DIRECT_SLOTS, Question};
use crate::model::image::turn::{SETS, Turn};
use crate::model::mixer::{AGES, Cdf, ESCAPE, Mixer, SYMBOLS, Weights, join, level_of};

/// The levels from which on bins are as wide as the error allows; see [`Question::first`].
const PLAIN_FINEST: u32 = 15;
const RICH_FINEST: u32 = 12;
/// The weights of two distributions learn from one pixel in this many.
const WEIGH_EVERY: usize = 8;

/// The direct contexts of a nibble: one of so many sizes of error, and places of the prediction.
const LOUDNESSES: u32 = 4;
const PLACES: u32 = 32;
/// The direct slots of a plane: those of a residual, of the high nibble, and of the low one.
const BANK: usize = DIRECT_SLOTS + 2 * (LOUDNESSES * PLACES) as usize;

/// The followers' streaks choose among so many sets of weights.
const STREAKS: usize = 4;
const PLAIN_EXPERTS: usize = 2;
const RICH_EXPERTS: usize = 8;
/// What the contexts of a sample's followers start from.
const SEED: u32 = 0x2545_F491;

/// A sample that is to be coded.
#[derive(Clone, Copy, Debug)]
pub(super) struct SampleSite<'a> {
    pub window: &'a ColorWindow,
    pub column: usize,
    pub plane: usize,
    /// The pixel's earlier planes, and zero in the others.
    pub known: Pixel,
    /// The error of the plane before.
    pub last_error: f32,
    pub forecast: PlaneForecast,
    /// When encoding, the sample.
    pub given: u16,
}

impl SampleSite<'_> {
    #[inline(always)]
    fn around(&self, offset: Offset) -> Pixel {
        self.window.pixel(self.column, offset)
    }

    #[inline(always)]
    fn own(&self, offset: Offset) -> u16 {
        sample(self.around(offset), self.plane)
    }

    /// Two values that the sample often has exactly. After green, they are the neighbours moved as
    /// the plane before has moved, which is right wherever colour was stored more coarsely than light.
    #[inline(always)]
    fn echoes(&self) -> [u16; 2] {
        let Some(before) = self.plane.checked_sub(1) else {
            let slope =
                self.own(WEST).wrapping_add(self.own(NORTH)).wrapping_sub(self.own(NORTH_WEST));
            return [self.own(NORTH_EAST), slope];
        };
        let moved = |offset| {
            let step = sample(self.known, before).wrapping_sub(sample(self.around(offset), before));
            self.own(offset).wrapping_add(step)
        };
        [moved(WEST), moved(NORTH)]
    }

    /// `question` with the plane, in nine bits, the highest for the mode.
    #[inline(always)]
    fn topic(&self, question: Question, mode: RunMode) -> u32 {
        question.kind
            | (question.shift % 8) << 3
            | (self.plane as u32) << 6
            | u32::from(mode == RunMode::Guessed) << 8
    }

    #[inline(always)]
    fn turn<'a, S, C>(
        &self,
        simd: S,
        side: &'a mut C,
        mixer: &'a mut Mixer,
        question: Question,
        mode: RunMode,
    ) -> Turn<'a, S, C> {
        Turn {
            simd,
            side,
            mixer,
            question,
            bins: self.topic(question, mode) | u32::from(question.anchor()) << 9,
            octave: level_of(self.forecast.scale) / 4,
            given: ESCAPE.min(question.symbol_of(self.given) as usize),
            weighs: true,
        }
    }
}

/// A way of spelling samples.
pub(super) trait Spelling {
    fn mode(&self) -> RunMode;

    /// The first symbol of the sample. It may be asked for again, until the sample is learnt.
    fn begin(&mut self, site: &SampleSite<'_>) -> Question;

    /// Codes a symbol as one step.
    fn code<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        site: &SampleSite<'_>,
        question: Question,
    ) -> Result<usize, Starved>;

    fn learn(&mut self, _sample: u16) {}
}

/// The distributions and weights of all planes.
pub(super) struct Symbols {
    mixer: Mixer,
    plain: Vec<[[Weights<PLAIN_EXPERTS>; 1]; SETS]>,
    /// By plane, mode, set and streaks.
    rich: Vec<[Weights<RICH_EXPERTS>; AGES]>,
}

impl Symbols {
    const RICH_SETS: usize = 2 * SETS * STREAKS;
    pub const PLANE_BYTES: usize = BANK * Mixer::SLOT_BYTES
        + 4 * (SETS * PLAIN_EXPERTS + Self::RICH_SETS * AGES * RICH_EXPERTS);

    pub fn new(planes: usize, distributions: usize) -> Self {
        Self {
            mixer: Mixer::new(planes * BANK, distributions),
            plain: vec![[[Weights::START]; SETS]; planes],
            rich: vec![[Weights::START; AGES]; planes * Self::RICH_SETS],
        }
    }
}

/// Two distributions, for predicted runs at normal effort.
pub(super) struct Plain<'a>(pub &'a mut Symbols);

impl Spelling for Plain<'_> {
    #[inline(always)]
    fn mode(&self) -> RunMode {
        RunMode::Predicted
    }

    #[inline(always)]
    fn begin(&mut self, site: &SampleSite<'_>) -> Question {
        Question::first(site.forecast.value, level_of(site.forecast.scale), PLAIN_FINEST)
    }

    #[inline(always)]
    fn code<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        site: &SampleSite<'_>,
        question: Question,
    ) -> Result<usize, Starved> {
        let turn = site.turn(simd, side, &mut self.0.mixer, question, RunMode::Predicted);
        let turn = Turn { weighs: site.column.is_multiple_of(WEIGH_EVERY), ..turn };
        let hashed = if site.plane == 0 {
            turn.bins
        } else {
            let [first, second] = site.echoes().map(|echo| question.symbol_of(echo));
            site.topic(question, RunMode::Predicted) | first << 9 | second << 14 | turn.octave << 19
        };
        let contexts = [(site.plane * BANK) as u32 + question.direct, hashed];
        let weights = &mut self.0.plain[site.plane][turn.set()];
        turn.mix(contexts, weights)
    }
}

/// Eight distributions, for guessed runs and for best effort.
pub(super) struct Rich<'a> {
    symbols: &'a mut Symbols,
    table: &'a mut Followers,
    mode: RunMode,
    /// What last followed the earlier planes, and those with the pixel to the left.
    followers: [Follower; 2],
}

impl<'a> Rich<'a> {
    #[inline(always)]
    pub fn new(symbols: &'a mut Symbols, table: &'a mut Followers, mode: RunMode) -> Self {
        Self { symbols, table, mode, followers: [Follower::default(); 2] }
    }

    #[inline(always)]
    fn contexts(
        &self,
        site: &SampleSite<'_>,
        question: Question,
        bins: u32,
        octave: u32,
    ) -> [u32; RICH_EXPERTS] {
        let is_guessed = self.mode == RunMode::Guessed;
        let slot = if is_guessed { nibble_slot(site.forecast, question) } else { question.direct };
        let direct = (site.plane * BANK) as u32 + slot;
        let topic = site.topic(question, self.mode);
        let pair = |[first, second]: [u16; 2]| {
            let loudness = if is_guessed { 0 } else { octave };
            topic
                | question.symbol_of(first) << 9
                | question.symbol_of(second) << 14
                | loudness << 19
        };
        let vote =
            |follower: Follower| question.symbol_of(follower.value as u16) | follower.streak << 5;
        let (west, north) = (site.own(WEST), site.own(NORTH));
        let fifth = if is_guessed {
            join(join(bins, site.known), site.around(WEST))
        } else {
            let halves = (site.last_error / site.forecast.usual * 2.0).clamp(-4.0, 4.0) as i8;
            direct << 8 | u32::from(halves.cast_unsigned())
        };
        let (sixth, seventh) = match site.plane.checked_sub(1) {
            None => (site.around(NORTH), u32::from(west >> 4 << 8 | north >> 4)),
            Some(before) => (u32::from(sample(site.known, before) << 8 | west >> 4), site.known),
        };
        [
            direct,
            bins,
            pair([west, north]),
            pair(site.echoes()),
            topic | vote(self.followers[0]) << 9 | vote(self.followers[1]) << 17,
            fifth,
            join(bins, sixth),
            join(bins, seventh),
        ]
    }
}

impl Spelling for Rich<'_> {
    #[inline(always)]
    fn mode(&self) -> RunMode {
        self.mode
    }

    #[inline(always)]
    fn begin(&mut self, site: &SampleSite<'_>) -> Question {
        let hash = join(SEED + site.plane as u32, site.known);
        self.followers = [self.table.find(hash), self.table.find(join(hash, site.around(WEST)))];
        match self.mode {
            RunMode::Guessed => Question::high_nibble(),
            _ => Question::first(site.forecast.value, level_of(site.forecast.scale), RICH_FINEST),
        }
    }

    #[inline(always)]
    fn code<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        site: &SampleSite<'_>,
        question: Question,
    ) -> Result<usize, Starved> {
        let is_guessed = self.mode == RunMode::Guessed;
        let bins = site.topic(question, self.mode) | u32::from(question.anchor()) << 9;
        let contexts = self.contexts(site, question, bins, level_of(site.forecast.scale) / 4);
        let turn = site.turn(simd, side, &mut self.symbols.mixer, question, self.mode);
        // Nibbles are never first symbols, so the high one takes the sets of those.
        let set = if is_guessed && question.shift > 0 { turn.set() - SETS / 2 } else { turn.set() };
        let streaks = (self.followers[0].streak.min(2) + self.followers[1].streak.min(2)).min(3);
        let group = 2 * site.plane + usize::from(is_guessed);
        let weights = &mut self.symbols.rich[(group * SETS + set) * STREAKS + streaks as usize];
        let bell =
            || if is_guessed { nibble_bell(site.forecast, question) } else { question.bell() };
        turn.mix_from(contexts, weights, bell)
    }

    #[inline(always)]
    fn learn(&mut self, sample: u16) {
        for follower in self.followers {
            self.table.learn(follower, sample.into());
        }
    }
}

/// The direct slot of a nibble. The low one tells apart the predictions within its sixteen values,
/// and in fours those up to 32 on either side.
#[inline(always)]
fn nibble_slot(forecast: PlaneForecast, question: Question) -> u32 {
    let loudness = (level_of(forecast.scale) / 8).clamp(1, LOUDNESSES) - 1;
    let (bank, place) = match forecast.value as i32 - i32::from(question.anchor()) {
        whole if question.shift > 0 => (0, whole / 8),
        below @ ..0 => (1, (below.max(-32) + 32) / 4),
        within @ ..16 => (1, 8 + within),
        above => (1, 24 + (above - 16).min(31) / 4),
    };
    DIRECT_SLOTS as u32 + (bank * LOUDNESSES + loudness) * PLACES + place as u32
}

#[cold]
fn nibble_bell(forecast: PlaneForecast, question: Question) -> Cdf {
    let bin = f32::from(1u16 << question.shift);
    let center = (forecast.value + 0.5 - f32::from(question.anchor())) / bin - 0.5;
    Cdf::bell(center, forecast.scale / bin + 0.5, SYMBOLS)
}
