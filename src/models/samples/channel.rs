//! One channel: from a word down to its index, and back.

use core::mem::take;

use fearless_simd::Simd;

use super::forecast::{Forecaster, Predictor, Recent};
use super::lattice::{Site, Spacing, Table};
use super::outbox::Outbox;
use super::settings::Settings;
use super::shape::Shape;
use super::steps::{Steps, Trust};
use super::word::{bit_length, digest, unzigzag, zigzag};
use crate::entropy::{Side, Starved};
use crate::model::Halt;
use crate::model::mixer::{AGES, Cdf, SYMBOLS, Weights, join};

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

/// How much of the way from a word to its index the settings need. It only saves time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Route {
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
    pub table: Table,
    /// The newest word.
    pub word: u64,
    /// The last word that was sent whole, and whether the last patch gave it.
    whole: u64,
    was_whole: bool,
    route: Route,
    /// Whether the next sample has had its index coded, and the decoder starved after that.
    has_index: bool,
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
            route: Route::Direct,
            has_index: false,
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
        self.reindex(shape);
    }

    /// Works out the last index and the level anew, since indices have changed their meaning.
    fn reindex(&mut self, shape: &Shape) {
        let Settings { held, grid, spacing, drift, predictor, .. } = self.settings;
        self.route = match predictor {
            _ if held => Route::Held,
            _ if !self.settings.is_direct() => Route::Lattice,
            Predictor::Fit if shape.format.fraction() == 0 => Route::Plain,
            _ => Route::Direct,
        };
        self.forecaster.switch(predictor.indexed(spacing, &self.table), self.number, shape.banks);
        let point = grid.point(shape.format, self.word).unwrap_or(0);
        (self.forecaster.last, self.forecaster.drift) = (spacing.index(&self.table, point), drift);
    }

    /// Moves on to a word that was coded raw.
    pub fn observe<S: Simd>(&mut self, simd: S, shape: &Shape, recent: &mut Recent, word: u64) {
        let (index, oldest) =
            (self.settings.index(shape.format, &self.table, word), self.forecaster.oldest());
        self.forecaster.advance(simd, index.unwrap_or(self.forecaster.last));
        recent.push(simd, shape.channels, &self.forecaster, oldest);
        self.word = word;
    }

    /// Codes the next sample, and puts it in the `outbox`.
    #[inline(always)]
    pub fn code<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        shape: &Shape,
        recent: &mut Recent,
        outbox: &mut Outbox<'_>,
    ) -> Result<(), Halt> {
        let (format, oldest) = (shape.format, self.forecaster.oldest());
        let given = outbox.given::<C>(format);
        if self.route == Route::Plain {
            self.forecaster.code_fitted(steps, Predictor::Fit, *recent, format.integer(given))?;
            recent.push(steps.simd, shape.channels, &self.forecaster, oldest);
            self.word = if C::DECODES { format.wrapped(self.forecaster.last) } else { given };
        } else if self.route != Route::Held {
            if !(C::DECODES && take(&mut self.has_index)) {
                self.code_index(steps, shape, *recent, outbox, given)?;
                recent.push(steps.simd, shape.channels, &self.forecaster, oldest);
                steps.settle();
            }
            self.code_word(steps, shape, given).inspect_err(|_| self.has_index = true)?;
        }
        steps.settle();
        outbox.push::<C>(format, self.word);
        Ok(())
    }

    /// Codes the index of the next word, which is `given` when encoding. A word without a point
    /// repeats the last index.
    #[inline(always)]
    fn code_index<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        shape: &Shape,
        recent: Recent,
        outbox: &mut Outbox<'_>,
        given: u64,
    ) -> Result<(), Starved> {
        let (Self { forecaster, settings, table, .. }, format) = (self, shape.format);
        let index = if C::DECODES { None } else { settings.index(format, table, given) };
        let period = shape.period;
        forecaster.code(
            steps,
            recent,
            #[inline(always)]
            |lag| settings.index(format, table, format.recall(outbox.send::<C>(), lag * period)),
            index.unwrap_or(forecaster.last),
        )
    }

    /// Codes what the newest index leaves open of its word.
    #[inline(always)]
    fn code_word<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        shape: &Shape,
        given: u64,
    ) -> Result<(), Halt> {
        let (format, index) = (shape.format, self.forecaster.last);
        if self.route == Route::Direct {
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
