//! The one table of models.

use alloc::boxed::Box;

use super::contract::{Alignment, DynSymbolModel, Setup, SymbolModel};
use crate::format::{Effort, Layout, Model, Shape};

/// Whether a switch to a model carries a layout and a phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Geometry {
    None,
    Carried,
}

/// One model of the format.
#[derive(Debug)]
pub(crate) struct Definition {
    /// Its number on the wire. Numbers from 192 up are kept for applications.
    pub number: u8,
    pub model: Model,
    pub effort: Effort,
    pub geometry: Geometry,
    pub heeds_delimiters: bool,
    pub alignment: fn(Layout) -> Alignment,
    pub build: fn(&Setup<'_>) -> Box<dyn DynSymbolModel>,
    footprint: fn(&Setup<'_>) -> Option<usize>,
}

impl Definition {
    pub const fn of<R: SymbolModel>(
        number: u8,
        model: Model,
        effort: Effort,
        geometry: Geometry,
    ) -> Self {
        let build = |setup: &Setup<'_>| Box::new(R::new(setup)) as Box<dyn DynSymbolModel>;
        Self {
            number,
            model,
            effort,
            geometry,
            heeds_delimiters: R::HEEDS_DELIMITERS,
            alignment: R::alignment,
            build,
            footprint: R::footprint,
        }
    }

    pub fn all() -> impl Iterator<Item = &'static Self> {
        crate::models::BUILT_IN.into_iter().flatten()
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

impl PartialEq for Definition {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl Eq for Definition {}

/// A model, and the geometry that it works in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Target {
    pub definition: &'static Definition,
    pub shape: Shape,
}
