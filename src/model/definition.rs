//! All that the rest of the crate knows of a model.

use alloc::boxed::Box;

use super::block::{Block, BlockModel, Rate};
use super::budget::Budget;
use super::contract::{Alignment, Delimiting, Setup, SymbolModel};
use super::dry_run::DryRun;
use super::estimator::{Estimator, Terms};
use super::float_mode::Arithmetic;
use super::history::History;
use super::live::{LiveDecoder, LiveEncoder};
use super::packet::Packets;
use super::priors::{Prepared, Primer};
use crate::format::{Effort, Format, Layout, Model, Shape};

/// Whether a switch to a model carries a layout and a phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Geometry {
    None,
    Carried,
}

/// How a model's content stands on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coding {
    /// As spans in the range code.
    Symbols,
    /// As blocks of whole bytes.
    Blocks,
}

/// One model of the format.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Definition {
    /// Its number on the wire. Numbers from 192 up are kept for applications.
    pub number: u8,
    pub model: Model,
    /// The least effort at which it is used.
    pub effort: Effort,
    /// The first format that has it.
    pub since: Format,
    pub coding: Coding,
    pub geometry: Geometry,
    pub delimiting: Delimiting,
    pub arithmetic: Arithmetic,
    footprint: fn(&Setup<'_>) -> Option<usize>,
    pub decoder: fn(&Setup<'_>) -> LiveDecoder,
    /// `None` in the decoder's copy of the list.
    encoding: Option<Encoding>,
}

/// What only an encoder needs of a model.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Encoding {
    pub encoder: fn(&Setup<'_>) -> LiveEncoder,
    pub prepare: fn(Primer<'_>) -> Option<Prepared>,
    pub packets: Option<Packets>,
    pub alignment: fn(Layout) -> Alignment,
    pub pricing: Pricing,
}

/// Where the search gets a model's costs.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Pricing {
    /// From an estimator of its own.
    Estimated(Terms, fn(&Setup<'_>) -> Box<dyn Estimator>),
    /// With the shape, which was declared or detected. Such models share one state of the search.
    Shaped(Offered),
    /// Nowhere: a block model gets its blocks from the direct planner, which asks this for a price.
    Direct(fn(&Setup<'_>, Block<'_>, usize, &mut Budget) -> Rate),
}

/// When a model with a geometry is a candidate for the layouts that it takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Offered {
    ByDefault,
    WhenNamed,
}

/// Another way to set up a model's type, under a number of its own.
pub(crate) trait ModelVariant {
    type Model: SymbolModel;

    /// In place of [`SymbolModel::footprint`].
    fn footprint(setup: &Setup<'_>) -> Option<usize>;

    /// In place of [`SymbolModel::new`].
    fn build(setup: &Setup<'_>) -> Self::Model;
}

impl Definition {
    /// A model without geometry, which competes through the estimator that `estimator` builds.
    pub const fn estimated<M: SymbolModel>(
        number: u8,
        model: Model,
        effort: Effort,
        terms: Terms,
        estimator: fn(&Setup<'_>) -> Box<dyn Estimator>,
    ) -> Self {
        Self::of::<M>(number, model, effort, Geometry::None, Pricing::Estimated(terms, estimator))
    }

    /// A model of samples or pixels.
    pub const fn shaped<M: SymbolModel>(
        number: u8,
        model: Model,
        effort: Effort,
        offered: Offered,
    ) -> Self {
        Self::of::<M>(number, model, effort, Geometry::Carried, Pricing::Shaped(offered))
    }

    const fn of<M: SymbolModel>(
        number: u8,
        model: Model,
        effort: Effort,
        geometry: Geometry,
        pricing: Pricing,
    ) -> Self {
        Self {
            number,
            model,
            effort,
            since: Format::V1,
            coding: Coding::Symbols,
            geometry,
            delimiting: M::DELIMITING,
            arithmetic: M::ARITHMETIC,
            footprint: M::footprint,
            decoder: |setup| LiveDecoder::Symbols(Box::new(M::new(setup))),
            encoding: Some(Encoding {
                encoder: |setup| LiveEncoder::Symbols(Box::new(M::new(setup))),
                prepare: M::prepare,
                packets: None,
                alignment: M::alignment,
                pricing,
            }),
        }
    }

    /// A model for the fast efforts.
    pub const fn blocks<M: BlockModel>(number: u8, model: Model, geometry: Geometry) -> Self {
        Self {
            number,
            model,
            effort: Effort::Fast,
            since: Format::V2,
            coding: Coding::Blocks,
            geometry,
            delimiting: Delimiting::Never,
            arithmetic: M::ARITHMETIC,
            footprint: M::footprint,
            decoder: |setup| LiveDecoder::Blocks(Box::new(M::new(setup))),
            encoding: Some(Encoding {
                encoder: |setup| LiveEncoder::Blocks(Box::new(M::new(setup))),
                prepare: M::prepare,
                packets: None,
                alignment: |layout| Alignment::Prefers(layout.period()),
                pricing: Pricing::Direct(M::price),
            }),
        }
    }

    /// The same symbol model, set up by `V`. Its code is compiled once for both definitions.
    pub const fn variant<V: ModelVariant>(self) -> Self {
        let encoding = self.encoding.expect("a definition starts whole");
        Self {
            footprint: V::footprint,
            decoder: |setup| LiveDecoder::Symbols(Box::new(V::build(setup))),
            encoding: Some(Encoding {
                encoder: |setup| LiveEncoder::Symbols(Box::new(V::build(setup))),
                ..encoding
            }),
            ..self
        }
    }

    /// The same model, which formats before `since` lack.
    pub const fn since(self, since: Format) -> Self {
        Self { since, ..self }
    }

    /// The same, and it codes packets too.
    pub const fn with_packets(mut self, packets: Packets) -> Self {
        if let Some(encoding) = &mut self.encoding {
            encoding.packets = Some(packets);
        }
        self
    }

    /// The same without a pointer to any code of the encoder, which the linker can then leave out.
    pub const fn for_decoding(self) -> Self {
        Self { encoding: None, ..self }
    }

    pub fn encoding(&self) -> &Encoding {
        self.encoding.as_ref().expect("an encoder has the whole definitions")
    }

    /// The model's footprint, if it has a use for `setup` and fits the memory class alone.
    pub fn footprint(&self, setup: &Setup<'_>) -> Option<usize> {
        (self.footprint)(setup).filter(|&bytes| bytes <= setup.memory.for_models())
    }

    /// A symbol model on scratch state, as a stream would start it.
    pub fn dry_run(&self, setup: &Setup<'_>) -> DryRun {
        let mut history = History::new(setup.memory.history());
        history.extend(setup.priors.map_or(&[], |priors| &priors.primer));
        DryRun::new((self.encoding().encoder)(setup).into_symbols(), history)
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

impl Target {
    pub fn alignment(self) -> Alignment {
        (self.definition.encoding().alignment)(self.shape.layout)
    }
}
