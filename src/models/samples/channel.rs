//! One channel: from a word down to its index, and back.

use core::mem::take;

use fearless_simd::Simd;

use super::corrections::{Corrections, Unpatched, code_open};
use super::dimensions::Dimensions;
use super::forecast::{Forecaster, Predictor};
use super::frame::FrameField;
use super::gaps::FillFlags;
use super::keyed::KeyedWords;
use super::lattice::{Spacing, ValueTable};
use super::output::OutputBatch;
use super::settings::ChannelSettings;
use super::steps::Steps;
use super::taps::DelayLine;
use super::word::WordType;
use super::work;
use crate::entropy::{Side, Starved};
use crate::model::Halt;

/// What a sample takes from those of other channels.
#[derive(Clone, Copy, Debug)]
pub(super) struct SharedContext {
    /// The taps beyond its own sixteen.
    taps: DelayLine,
    /// The newest flag of any channel that has a fill value.
    was_missing: bool,
}

impl SharedContext {
    pub const START: Self = Self { taps: DelayLine::ZERO, was_missing: false };
}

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
    pub settings: ChannelSettings,
    /// Empty unless the spacing is [`Spacing::Ranked`].
    pub table: ValueTable,
    /// The newest word that was not missing.
    pub word: u64,
    path: CodePath,
    /// Whether the next sample has had its index coded, and the decoder starved after that.
    has_index: bool,
    pub number: usize,
    pub field: FrameField,
    corrections: Corrections,
    fill_flags: FillFlags,
    /// Empty unless the predictor is [`Predictor::Keyed`].
    keyed: KeyedWords,
    /// The type of the key, and how many bytes before a sample it starts.
    key: (WordType, usize),
}

impl Channel {
    pub fn new(number: usize, field: FrameField, dimensions: &Dimensions) -> Self {
        Self {
            forecaster: Forecaster::START,
            settings: ChannelSettings::START,
            table: ValueTable::default(),
            word: 0,
            path: CodePath::Direct,
            has_index: false,
            number,
            field,
            corrections: Corrections::new(number, dimensions.side_slots()),
            fill_flags: FillFlags::START,
            keyed: KeyedWords::default(),
            key: (field.word_type, 0),
        }
    }

    /// Takes the channel's first word, which is no difference from anything.
    pub fn start(&mut self, dimensions: &Dimensions, word: u64) {
        self.word = word;
        self.reindex(dimensions);
    }

    /// Goes on under `settings`. A table lasts as long as the grid and the spacing do, and keyed
    /// words as long as their key.
    pub fn change(
        &mut self,
        dimensions: &Dimensions,
        fields: &[FrameField],
        settings: ChannelSettings,
    ) {
        match settings.predictor.key() {
            back if back == self.settings.predictor.key() => {}
            None => self.keyed = KeyedWords::default(),
            Some(back) => {
                let key = fields[(self.number + fields.len() - back) % fields.len()];
                self.key = (key.word_type, key.distance_to(self.field, dimensions.period));
                self.keyed = KeyedWords::new(dimensions.key_slots);
            }
        }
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
        let ChannelSettings { held, grid, spacing, drift, predictor, fill, .. } = self.settings;
        self.path = match predictor {
            _ if held => CodePath::Held,
            _ if !self.settings.is_direct() => CodePath::Lattice,
            Predictor::Fit if self.field.word_type.fraction() == 0 && fill.is_none() => {
                CodePath::Plain
            }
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
        shared: &mut SharedContext,
        word: u64,
    ) {
        let index = self.settings.index_unless_missing(self.field.word_type, &self.table, word);
        self.forecaster.advance(simd, index.unwrap_or(self.forecaster.last));
        shared.taps.follow(simd, dimensions.channels, &self.forecaster.taps);
        if self.settings.fill != Some(word) {
            self.word = word;
        }
    }

    /// Codes the next sample, and puts it in the `output`.
    #[inline(always)]
    pub fn code<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        dimensions: &Dimensions,
        shared: &mut SharedContext,
        output: &mut OutputBatch<'_>,
    ) -> Result<(), Halt> {
        let word_type = self.field.word_type;
        let given = output.given::<C>(word_type);
        if self.path == CodePath::Plain {
            self.forecaster.code_fitted(
                steps,
                Predictor::Fit,
                shared.taps,
                word_type.integer(given),
            )?;
            shared.taps.follow(steps.simd, dimensions.channels, &self.forecaster.taps);
            self.word = if C::DECODES { word_type.wrapped(self.forecaster.last) } else { given };
        } else if self.path != CodePath::Held {
            if !(C::DECODES && take(&mut self.has_index)) {
                let missing = self.code_index_or_gap(steps, dimensions, shared, output, given)?;
                shared.taps.follow(steps.simd, dimensions.channels, &self.forecaster.taps);
                steps.settle();
                if let Some(fill) = missing {
                    output.push::<C>(word_type, fill);
                    return Ok(());
                }
            }
            self.code_word(steps, dimensions, given).inspect_err(|_| self.has_index = true)?;
            self.keyed.store(self.word);
        }
        steps.settle();
        output.push::<C>(word_type, self.word);
        Ok(())
    }

    /// Codes whether the next sample is missing, and its index if not. Returns the fill value if so.
    #[inline(always)]
    fn code_index_or_gap<S: Simd, C: Side>(
        &mut self,
        steps: &mut Steps<'_, S, C>,
        dimensions: &Dimensions,
        shared: &mut SharedContext,
        output: &mut OutputBatch<'_>,
        given: u64,
    ) -> Result<Option<u64>, Starved> {
        let fill = self.settings.fill;
        let is_missing = match fill {
            Some(fill) => {
                steps.flag(self.fill_flags.estimate(shared.was_missing), given == fill)?
            }
            None => false,
        };
        if is_missing {
            self.forecaster.guess(steps.simd, shared.taps, &self.fill_flags);
        } else {
            self.code_index(steps, dimensions, shared.taps, output, given)?;
        }
        if fill.is_some() {
            self.fill_flags.push(is_missing);
            shared.was_missing = is_missing;
        }
        Ok(fill.filter(|_| is_missing))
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
        let (word_type, Self { forecaster, settings, table, keyed, key, .. }) =
            (self.field.word_type, self);
        let index = if C::DECODES { None } else { settings.index(word_type, table, given) };
        let period = dimensions.period;
        forecaster.code(
            steps,
            shared,
            #[inline(always)]
            |predictor| {
                let history = output.send::<C>();
                let word = match predictor {
                    Predictor::Lag { lag, .. } => word_type.recall(history, lag * period),
                    _ => keyed.look_up(key.0.recall(history, key.1))?,
                };
                settings.index_unless_missing(word_type, table, word)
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
        let ChannelSettings { grid, spacing, patched, .. } = self.settings;
        let listed = spacing.point(&self.table, index);
        let listed = listed.ok_or(Halt::Invalid("a rank lies outside its table of values"))?;
        let mut point = listed;
        if spacing == Spacing::Ranked {
            let stray = grid.point(word_type, given).unwrap_or(listed).wrapping_sub(listed);
            let room = self.table.room(index as usize);
            point = listed.wrapping_add(self.corrections.code_stray(steps, room, stray)?);
        }
        let site = grid.site(word_type, point);
        self.word = if patched {
            let is_still = self.forecaster.taps.newest() == 0.0;
            self.corrections.code_patched(
                steps,
                Unpatched { word_type, point, site, is_still },
                given,
            )?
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
}
