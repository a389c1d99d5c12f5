//! The one table of models.

use alloc::boxed::Box;

use super::{Effort, Grain, Live, Model, Rules, Setup};
use super::{bilevel, bits, classes, gray, mixture, samples, text};
use crate::Layout;

const FAMILIES: [&[Row]; 7] = [
    bits::ROWS,
    text::ROWS,
    samples::ROWS,
    bilevel::ROWS,
    mixture::ROWS,
    gray::ROWS,
    classes::ROWS,
];

/// Whether a switch to a model carries a layout and a phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Geometry {
    None,
    Carried,
}

/// One model of the format.
#[derive(Debug)]
pub(crate) struct Row {
    /// Its number on the wire. Numbers from 192 up are kept for applications.
    pub number: u8,
    pub model: Model,
    pub effort: Effort,
    pub geometry: Geometry,
    pub heeds_marks: bool,
    pub grain: fn(Layout) -> Grain,
    pub build: fn(&Setup<'_>) -> Box<dyn Live>,
    footprint: fn(&Setup<'_>) -> Option<usize>,
}

impl Row {
    pub const fn of<R: Rules>(
        number: u8,
        model: Model,
        effort: Effort,
        geometry: Geometry,
    ) -> Self {
        let build = |setup: &Setup<'_>| Box::new(R::new(setup)) as Box<dyn Live>;
        Self {
            number,
            model,
            effort,
            geometry,
            heeds_marks: R::HEEDS_MARKS,
            grain: R::grain,
            build,
            footprint: R::footprint,
        }
    }

    pub fn all() -> impl Iterator<Item = &'static Self> {
        FAMILIES.into_iter().flatten()
    }

    pub fn numbered(number: u8) -> Option<&'static Self> {
        Self::all().find(|row| row.number == number)
    }

    /// The strongest row of `model`, up to `effort`, that can work in `setup`.
    pub fn choose(model: Model, effort: Effort, setup: &Setup<'_>) -> Option<&'static Self> {
        let at = |effort| {
            Self::all().find(|row| {
                row.model == model && row.effort == effort && row.footprint(setup).is_some()
            })
        };
        at(effort).or_else(|| at(Effort::Normal))
    }

    /// The model's footprint, if it has a use for `setup` and fits the memory class alone.
    pub fn footprint(&self, setup: &Setup<'_>) -> Option<usize> {
        (self.footprint)(setup).filter(|&bytes| bytes <= setup.memory.for_models())
    }
}

impl PartialEq for Row {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl Eq for Row {}
