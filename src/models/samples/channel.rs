//! One channel: from a word down to its index, and back.

use core::mem::take;

use fearless_simd::Simd;

use super::dimensions::{Dimensions, FrameField, SIDE_SLOTS};
use super::forecast::{Forecaster, Predictor};
use super::lattice::{Site, Spacing, ValueTable};
use super::output::OutputBatch;
use super::settings::Settings;
use super::steps::{Steps, WeightSets};
use super::taps::DelayLine;
use super::word::{bit_length, digest, unzigzag, zigzag};
use super::work;
use crate::entropy::{Side, Starved};
use crate::model::Halt;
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

/// How much of the way from a word to its index the settings need. It only saves time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum CodePath {
    /// Integers that are their own indices, under [`Predictor::Fit`]: most sound and most sensors.
    Plain,
    /// The index is the word's ordinal.
    Direct,
    Lattice,
    Held,
}

#[derive(Debug)]
#[repr(C)]
pub(super) struct Channel {
    pub forecaster: Forecaster,
    pub settings: Settings,
    /// Empty unless the spacing is [`Spacing::Ranked`].
    pub table: ValueTable,
    /// The newest word.
    pub word: u64,
    /// The last word that was sent whole, and whether the last patch gave it.
    whole: u64,
    was_whole: bool,
    path: CodePath,
    /// Whether the next sample has had its index coded, and the decoder starved after that.
    has_index: bool,
    pub number: usize,
    pub field: FrameField,
    patch_weights: WeightSets<2>,
    stray_weights: WeightSets<2>,
}

impl Channel {
    pub fn new(number: usize, field: FrameField) -> Self {
        Self {
            forecaster: Forecaster::START,
            settings: Settings::START,
            table: ValueTable::default(),
            word: 0,
            whole: 0,
            was_whole: false,
            path: CodePath::Direct,
            has_index: false,
            number,
            field,
            patch_weights: [Weights::START; AGES],
            stray_weights: [Weights::START; AGES],
        }
    }

    /// Takes the channel's first word, which is no difference from anything.
    pub fn start(&mut self, dimensions: &Dimensions, word: u64) {
        self.word = word;
        self.reindex(dimensions);
    }

    /// Goes on under `settings`. A table lasts as long as the grid and the spacing do.
    pub fn change(&mut self, dimensions: &Dimensions, settings: Settings) {
        if (settings.grid, settings.spacing) != (self.settings.grid, self.settings.spacing) {
            self.table = ValueTable::default();
            if settings.spacing == Spacing::Ranked {
                let first = settings.grid.point(self.field.word_type, self.word).unwrap_or(0);
                self.table = ValueTable::new(dimensions.table_capacity, first);
            }
        }
        self.settings = settings;
        self.reindex(dimensions);
    }

    /// Works out the last index and the level anew, since indices have changed their meaning.
    fn reindex(&mut self, dimensions: &Dimensions) {
        let Settings { held, grid, spacing, drift, predictor, .. } = self.settings;
        self.path = match predictor {
            _ if held => CodePath::Held,
            _ if !self.settings.is_direct() => CodePath::Lattice,
            Predictor::Fit if self.field.word_type.fraction() == 0 => CodePath::Plain,
            _ => CodePath::Direct,
        };
        self.forecaster.switch(
            predictor.indexed(spacing, &self.table),
            self.number,
            dimensions.banks,
        );
        let point = grid.point(self.field.word_type, self.word).unwrap_or(0);
        (self.forecaster.last, self.forecaster.drift) = (spacing.index(&self.table, point), drift);
    }

    /// Moves on to a word that was coded raw.
    pub fn observe<S: Simd>(
        &mut self,
        simd: S,
        dimensions: &Dimensions,
        shared: &mut DelayLine,
        word: u64,
    ) {
        let index = self.settings.index(self.field.word_type, &self.table, word);
        self.forecaster.advance(simd, index.unwrap_or(self.forecaster.last));
        shared.follow(simd, dimensions.channels, &self.forecaster.taps);
        self.word = word;
    }

    /// Codes the next sample, and puts it in the `output`.
    #[inline(always)]
    pub fn code<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        dimensions: &Dimensions,
        shared: &mut DelayLine,
        output: &mut OutputBatch<'_>,
    ) -> Result<(), Halt> {
        let word_type = self.field.word_type;
        let given = output.given::<C>(word_type);
        if self.path == CodePath::Plain {
            self.forecaster.code_fitted(
                steps,
                Predictor::Fit,
                *shared,
                word_type.integer(given),
            )?;
            shared.follow(steps.simd, dimensions.channels, &self.forecaster.taps);
            self.word = if C::DECODES { word_type.wrapped(self.forecaster.last) } else { given };
        } else if self.path != CodePath::Held {
            if !(C::DECODES && take(&mut self.has_index)) {
                self.code_index(steps, dimensions, *shared, output, given)?;
                shared.follow(steps.simd, dimensions.channels, &self.forecaster.taps);
                steps.settle();
            }
            self.code_word(steps, dimensions, given).inspect_err(|_| self.has_index = true)?;
        }
        steps.settle();
        output.push::<C>(word_type, self.word);
        Ok(())
    }

    /// Codes the index of the next word, which is `given` when encoding. A word without a point
    /// repeats the last index.
    #[inline(always)]
    fn code_index<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        dimensions: &Dimensions,
        shared: DelayLine,
        output: &mut OutputBatch<'_>,
        given: u64,
    ) -> Result<(), Starved> {
        let (word_type, Self { forecaster, settings, table, .. }) = (self.field.word_type, self);
        let index = if C::DECODES { None } else { settings.index(word_type, table, given) };
        let period = dimensions.period;
        forecaster.code(
            steps,
            shared,
            #[inline(always)]
            |lag| {
                settings.index(word_type, table, word_type.recall(output.send::<C>(), lag * period))
            },
            index.unwrap_or(forecaster.last),
        )
    }

    /// Codes what the newest index leaves open of its word.
    #[inline(always)]
    fn code_word<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        dimensions: &Dimensions,
        given: u64,
    ) -> Result<(), Halt> {
        let (word_type, index) = (self.field.word_type, self.forecaster.last);
        if self.path == CodePath::Direct {
            self.word = word_type.word(index, 0);
            return Ok(());
        }
        let Settings { grid, spacing, patched, .. } = self.settings;
        let listed = spacing.point(&self.table, index);
        let listed = listed.ok_or(Halt::Invalid("a rank lies outside its table of values"))?;
        let mut point = listed;
        if spacing == Spacing::Ranked {
            let stray = grid.point(word_type, given).unwrap_or(listed).wrapping_sub(listed);
            point =
                listed.wrapping_add(self.code_stray(steps, dimensions, index as usize, stray)?);
        }
        let site = grid.site(word_type, point);
        self.word = if patched {
            self.code_patched(steps, dimensions, point, site, given)?
        } else {
            code_open(steps, site, given)?
        };
        if point != listed {
            self.table.insert(point);
            self.reindex(dimensions);
            steps.charge(work::INSERTION);
        }
        Ok(())
    }

    /// Codes how far the point lies from the table's nearest, which is at `rank`.
    #[inline(always)]
    fn code_stray<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        dimensions: &Dimensions,
        rank: usize,
        given: i64,
    ) -> Result<i64, Starved> {
        let (given, slots) = (zigzag(given), dimensions.side_slots());
        let digits = bit_length(given) as usize + LENGTH_BASE - 1;
        let room = join(self.number as u32, self.table.room(rank));
        let (contexts, bell) = ([slots + slot::STRAY, room], || Cdf::bell(0.0, 1.0, SYMBOLS));
        let high =
            steps.symbol(contexts, &mut self.stray_weights, digits / LENGTH_BASE, bell)?.symbol;
        if high == 0 {
            return Ok(0);
        }
        let contexts = [slots + slot::STRAY_LENGTH, join(room, high as u32)];
        let bell = || Cdf::flat(LENGTH_BASE);
        let low = steps
            .rare_symbol(contexts, &mut self.stray_weights, digits % LENGTH_BASE, &bell)?
            .symbol;
        let top = ((high - 1) * LENGTH_BASE + low) as u32 % u64::BITS;
        Ok(unzigzag(1 << top | steps.raw(top, given)?))
    }

    /// Codes a word that may lie off its site. How a point misses is often a function of the point.
    #[inline(always)]
    fn code_patched<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        dimensions: &Dimensions,
        point: i64,
        site: Site,
        given: u64,
    ) -> Result<u64, Starved> {
        let word_type = self.field.word_type;
        let patch = match site.miss(word_type, given) {
            miss if miss.unsigned_abs() <= EXACT as u64 => (miss + EXACT as i64) as usize,
            _ if given == self.whole => AGAIN,
            _ => WHOLE,
        };
        let signs = [self.was_whole, self.forecaster.taps.newest() == 0.0, point == 0, point == -1];
        let slot = signs.into_iter().fold(0, |slot, sign| 2 * slot + u32::from(sign));
        let contexts =
            [dimensions.side_slots() + slot, join((self.number as u32) << 4 | slot, digest(point))];
        let bell = || Cdf::bell(EXACT as f32, 0.5, SYMBOLS);
        let patch = steps.symbol(contexts, &mut self.patch_weights, patch, bell)?.symbol;
        let word = match patch {
            ..AGAIN => {
                let ordinal =
                    word_type.ordinal(site.word, 0).wrapping_add(patch as i64 - EXACT as i64);
                code_open(steps, Site { word: word_type.word(ordinal, 0), ..site }, given)?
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
fn code_open<S: Simd, C: Side>(
    steps: &mut Steps<'_, S, C>,
    site: Site,
    given: u64,
) -> Result<u64, Starved> {
    Ok(site.word | steps.raw(site.open, given >> site.shift)? << site.shift)
}
