//! One channel: from a word down to its index, and back.

use fearless_simd::Simd;

use super::Shape;
use super::forecast::{Differences, Forecaster};
use super::lattice::{Site, Spacing, Table};
use super::settings::Settings;
use super::steps::{Steps, Trust};
use super::word::{Format, bit_length, digest, unzigzag, zigzag};
use crate::coder::{Side, Starved};
use crate::model::mixer::{AGES, Cdf, SYMBOLS, Weights, join};
use crate::model::{Halt, History};

/// A patch below [`AGAIN`] is a miss in units of the last place, counted from this one.
const EXACT: usize = 6;
/// The patch that repeats the last word that was sent whole, such as a NaN for "missing".
const AGAIN: usize = 2 * EXACT + 1;
/// The patch after which the word is sent whole.
const WHOLE: usize = AGAIN + 1;

/// The work of adding a point to a full table.
const INSERTION_WORK: usize = 1000;

/// The length of a stray, 1 to 64 bits, is sent as two digits in this base.
const LENGTH_BASE: usize = 8;

/// The direct slots of the symbols that follow an index. They lie after the banks.
mod slot {
    /// Patches have the sixteen slots below.
    pub const STRAY: u32 = 16;
    pub const STRAY_LENGTH: u32 = STRAY + 1;
    pub const END: u32 = STRAY_LENGTH + 1;
}

/// The direct slots that channels use beside the banks.
pub(super) const SIDE_SLOTS: usize = slot::END as usize;

#[derive(Debug)]
#[repr(C)]
pub(super) struct Channel {
    pub forecaster: Forecaster,
    pub settings: Settings,
    /// Empty unless the spacing is [`Spacing::Ranked`].
    pub table: Table,
    /// The newest word.
    pub word: u64,
    /// The last word that was sent whole, and whether the last patch gave it.
    whole: u64,
    was_whole: bool,
    /// [`Settings::is_direct`], which every sample asks.
    is_direct: bool,
    pub number: usize,
    patch_trust: Trust<2>,
    stray_trust: Trust<2>,
}

impl Channel {
    pub fn new(number: usize) -> Self {
        Self {
            forecaster: Forecaster::START,
            settings: Settings::START,
            table: Table::default(),
            word: 0,
            whole: 0,
            was_whole: false,
            is_direct: true,
            number,
            patch_trust: [Weights::START; AGES],
            stray_trust: [Weights::START; AGES],
        }
    }

    /// Takes the channel's first word, which is no difference from anything.
    pub fn start(&mut self, shape: &Shape, word: u64) {
        self.word = word;
        self.reindex(shape);
    }

    /// Goes on under `settings`. A table lasts as long as the grid and the spacing do.
    pub fn change(&mut self, shape: &Shape, settings: Settings) {
        if (settings.grid, settings.spacing) != (self.settings.grid, self.settings.spacing) {
            self.table = Table::default();
            if settings.spacing == Spacing::Ranked {
                let first = settings.grid.point(shape.format, self.word).unwrap_or(0);
                self.table = Table::new(shape.table_capacity, first);
            }
        }
        self.settings = settings;
        self.is_direct = settings.is_direct();
        self.reindex(shape);
    }

    /// Works out the last index and the level anew, since indices have changed their meaning.
    fn reindex(&mut self, shape: &Shape) {
        let Settings { grid, spacing, predictor, .. } = self.settings;
        self.forecaster.switch(predictor.indexed(spacing, &self.table), self.number, shape.banks);
        let point = grid.point(shape.format, self.word).unwrap_or(0);
        self.forecaster.last = spacing.index(&self.table, point);
    }

    /// Moves on to a word that was coded raw.
    pub fn observe<S: Simd>(&mut self, simd: S, format: Format, word: u64) {
        let index = self.settings.index(format, &self.table, word);
        self.forecaster.advance(simd, index.unwrap_or(self.forecaster.last));
        self.word = word;
    }

    /// Codes the index of the next word, which is `given` when encoding. A word without a point
    /// repeats the last index.
    #[inline(always)]
    pub fn code_index<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        shape: &Shape,
        across: Differences,
        history: &History,
        given: u64,
    ) -> Result<(), Starved> {
        let Self { forecaster, settings, table, .. } = self;
        let index = match self.is_direct {
            _ if C::DECODES => 0,
            true => shape.format.ordinal(given, 0),
            false => settings.index(shape.format, table, given).unwrap_or(forecaster.last),
        };
        let lagged = |lag: usize| {
            settings.index(shape.format, table, shape.format.recall(history, lag * shape.period))
        };
        forecaster.code(steps, across, lagged, index)
    }

    /// Codes what the newest index leaves open of its word.
    #[inline(always)]
    pub fn code_word<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        shape: &Shape,
        given: u64,
    ) -> Result<(), Halt> {
        let (format, index) = (shape.format, self.forecaster.last);
        if self.is_direct {
            self.word = format.word(index, 0);
            return Ok(());
        }
        let Settings { grid, spacing, patched, .. } = self.settings;
        let listed = spacing.point(&self.table, index);
        let listed = listed.ok_or(Halt::Invalid("a rank lies outside its table of values"))?;
        let mut point = listed;
        if spacing == Spacing::Ranked {
            let stray = grid.point(format, given).unwrap_or(listed).wrapping_sub(listed);
            point = listed.wrapping_add(self.code_stray(steps, shape, index as usize, stray)?);
        }
        let site = grid.site(format, point);
        self.word = if patched {
            self.code_patched(steps, shape, point, site, given)?
        } else {
            code_open(steps, site, given)?
        };
        if point != listed {
            self.table.insert(point);
            self.reindex(shape);
            steps.charge(INSERTION_WORK);
        }
        Ok(())
    }

    /// Codes how far the point lies from the table's nearest, which is at `rank`.
    #[inline(always)]
    fn code_stray<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        shape: &Shape,
        rank: usize,
        given: i64,
    ) -> Result<i64, Starved> {
        let (given, slots) = (zigzag(given), shape.side_slots());
        let digits = bit_length(given) as usize + LENGTH_BASE - 1;
        let room = join(self.number as u32, self.table.room(rank));
        let (contexts, bell) = ([slots + slot::STRAY, room], || Cdf::bell(0.0, 1.0, SYMBOLS));
        let high =
            steps.symbol(contexts, &mut self.stray_trust, digits / LENGTH_BASE, bell)?.symbol;
        if high == 0 {
            return Ok(0);
        }
        let contexts = [slots + slot::STRAY_LENGTH, join(room, high as u32)];
        let bell = || Cdf::flat(LENGTH_BASE);
        let low = steps.symbol(contexts, &mut self.stray_trust, digits % LENGTH_BASE, bell)?.symbol;
        let top = ((high - 1) * LENGTH_BASE + low) as u32 % u64::BITS;
        Ok(unzigzag(1 << top | steps.raw(top, given)?))
    }

    /// Codes a word that may lie off its site. How a point misses is often a function of the point.
    #[inline(always)]
    fn code_patched<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        shape: &Shape,
        point: i64,
        site: Site,
        given: u64,
    ) -> Result<u64, Starved> {
        let format = shape.format;
        let patch = match site.miss(format, given) {
            miss if miss.unsigned_abs() <= EXACT as u64 => (miss + EXACT as i64) as usize,
            _ if given == self.whole => AGAIN,
            _ => WHOLE,
        };
        let signs = [self.was_whole, self.forecaster.newest()[0] == 0.0, point == 0, point == -1];
        let slot = signs.into_iter().fold(0, |slot, sign| 2 * slot + u32::from(sign));
        let contexts =
            [shape.side_slots() + slot, join((self.number as u32) << 4 | slot, digest(point))];
        let bell = || Cdf::bell(EXACT as f32, 0.5, SYMBOLS);
        let patch = steps.symbol(contexts, &mut self.patch_trust, patch, bell)?.symbol;
        let word = match patch {
            ..AGAIN => {
                let ordinal =
                    format.ordinal(site.word, 0).wrapping_add(patch as i64 - EXACT as i64);
                code_open(steps, Site { word: format.word(ordinal, 0), ..site }, given)?
            }
            AGAIN => self.whole,
            _ => {
                self.whole = steps.raw(format.bits(), given)?;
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
