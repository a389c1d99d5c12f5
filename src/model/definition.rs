//! All that the rest of the crate knows of a model.

use alloc::boxed::Box;
use core::fmt;

use super::block::{Block, BlockModel, Rate};
use super::budget::Budget;
use super::contract::{Alignment, Delimiting, Setup, SymbolModel};
use super::dry_run::DryRun;
use super::estimator::{Estimator, LiveEstimator, Role, Terms};
use super::float_mode::Arithmetic;
use super::history::History;
use super::live::{LiveDecoder, LiveEncoder};
use super::packet::Packets;
use super::priors::{Prepared, Primer};
use super::sheet::Resolution;
use super::trial::{TrialEstimator, price_block};
use crate::format::{Effort, Format, Layout, Model, Shape, model_names};

/// The [weight](Definition::weight) of an application's symbol model. It is part of the format.
const APPLICATION_WEIGHT: u16 = 256;

/// Starting a row of grey pixels takes as long as so many of its bytes, so those of a shorter row
/// weigh so many times as much. It is part of the format.
const NARROW_ROW: usize = 8;

/// How an application's symbol model competes.
const APPLICATION_TERMS: Terms = Terms {
    role: Role::Unknown,
    states: 1,
    // Two switches with their lengths, as for `repeat`.
    entry_bits: |_| 40,
    resolution: Resolution::Coarse,
    suits: |layout| layout.is_unshaped(),
};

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

/// A model under a name, ready to be registered on [`Options`](crate::Options::register) and
/// [`DecodeOptions`](crate::DecodeOptions::register).
///
/// A stream's header holds the name, and nothing else of the model. So once streams are out, the
/// name must keep standing for the same footprint and the same wire: end it in a version, as in
/// `acme.gps/1`, and give a changed model a new one. Two definitions of one name are equal.
#[derive(Clone, Copy)]
pub struct Definition {
    pub(crate) name: &'static str,
    /// Its number on the wire, if it is built in. Any other is numbered by its stream's header.
    pub(crate) number: Option<u8>,
    pub(crate) model: Model,
    /// The least effort at which it is used.
    pub(crate) effort: Effort,
    /// The first format that has it.
    pub(crate) since: Format,
    pub(crate) coding: Coding,
    pub(crate) geometry: Geometry,
    pub(crate) delimiting: Delimiting,
    pub(crate) arithmetic: Arithmetic,
    /// What format 2 charges for each byte of a span: about the nanoseconds that decoding it can
    /// take while it costs no wire. It is part of the format.
    weight: u16,
    footprint: fn(&Setup<'_>) -> Option<usize>,
    pub(crate) decoder: fn(&Setup<'_>) -> LiveDecoder,
    /// `None` in the decoder's copy of the list.
    encoding: Option<Encoding>,
}

/// What only an encoder needs of a model.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Encoding {
    pub encoder: fn(&Setup<'_>) -> LiveEncoder,
    /// What the model makes of a profile's primer, once for all streams.
    pub prepare: Option<fn(Primer<'_>) -> Prepared>,
    pub packets: Option<Packets>,
    pub alignment: fn(Layout) -> Alignment,
    pub pricing: Pricing,
}

/// Builds the estimator of a model.
pub(crate) type NewEstimator = fn(&Definition, &Setup<'_>) -> LiveEstimator;

/// About what a block model would spend on content like a block, which starts so many bytes into a
/// frame or a row. It should take no longer than coding a few kibibytes.
pub(crate) type BlockPrice = fn(&Setup<'_>, Block<'_>, usize, &mut Budget) -> Rate;

/// Where the search gets a model's costs.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Pricing {
    /// From an estimator of its own.
    Estimated(Terms, NewEstimator),
    /// With the shape, which was declared or detected. Such models share one state of the search.
    Shaped(Offered),
    /// Nowhere: a block model gets its blocks from the direct planner, which asks this for a price.
    Direct(BlockPrice),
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
    /// A model for normal and best effort. The encoder prices it by running a second instance over
    /// all the content, with every 32 bytes as a span. A model that sends parameters in each span, or
    /// looks far ahead, would be mispriced by that, and should be [`estimated`](Self::estimated).
    ///
    /// # Panics
    /// Unless `name` is from 1 to 32 small ASCII letters, digits, and `-`, `.`, `/` or `_`. In a
    /// `static`, that is an error when compiling.
    pub const fn symbols<M: SymbolModel>(name: &'static str) -> Self {
        let pricing = Pricing::Estimated(APPLICATION_TERMS, |definition, setup| {
            LiveEstimator::plain(TrialEstimator::new(definition.dry_run(setup)))
        });
        Self::new(
            name,
            M::footprint,
            |setup| LiveDecoder::Symbols(Box::new(M::new(setup))),
            |setup| LiveEncoder::Symbols(Box::new(M::new(setup))),
            pricing,
        )
    }

    /// The same, but priced by an `E`, which can be much quicker than the model.
    ///
    /// # Panics
    /// As [`symbols`](Self::symbols).
    pub const fn estimated<M: SymbolModel, E: Estimator + Default + 'static>(
        name: &'static str,
    ) -> Self {
        Self::symbols::<M>(name).priced(Pricing::Estimated(APPLICATION_TERMS, |_, _| {
            LiveEstimator::plain(E::default())
        }))
    }

    /// A model for fast and medium effort. The encoder prices it by giving a new instance up to
    /// 4 KiB of the newest content, for each long block and now and then among short ones.
    ///
    /// # Panics
    /// As [`symbols`](Self::symbols).
    pub const fn blocks<M: BlockModel>(name: &'static str) -> Self {
        let this = Self::new(
            name,
            M::footprint,
            |setup| LiveDecoder::Blocks(Box::new(M::new(setup))),
            |setup| LiveEncoder::Blocks(Box::new(M::new(setup))),
            Pricing::Direct(price_block::<M>),
        );
        Self { coding: Coding::Blocks, effort: Effort::Fast, weight: 0, ..this }
    }

    /// The name by which a header knows the model.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    const fn new(
        name: &'static str,
        footprint: fn(&Setup<'_>) -> Option<usize>,
        decoder: fn(&Setup<'_>) -> LiveDecoder,
        encoder: fn(&Setup<'_>) -> LiveEncoder,
        pricing: Pricing,
    ) -> Self {
        assert!(
            model_names::is_valid(name.as_bytes()),
            "a model's name is from 1 to 32 of a-z, 0-9, `-`, `.`, `/` and `_`"
        );
        let alignment = |layout: Layout| Alignment::Prefers(layout.period());
        Self {
            name,
            number: None,
            model: Model::Application,
            effort: Effort::Normal,
            since: Format::V2,
            coding: Coding::Symbols,
            geometry: Geometry::None,
            delimiting: Delimiting::Never,
            arithmetic: Arithmetic::Integers,
            weight: APPLICATION_WEIGHT,
            footprint,
            decoder,
            encoding: Some(Encoding { encoder, prepare: None, packets: None, alignment, pricing }),
        }
    }
}

/// What only a built-in model can say of itself.
impl Definition {
    /// The same, built into every format from `since` on, under a number.
    pub(crate) const fn built_in(self, model: Model, number: u8, since: Format) -> Self {
        Self { model, number: Some(number), since, ..self }
    }

    pub(crate) const fn weight(self, weight: u16) -> Self {
        Self { weight, ..self }
    }

    pub(crate) const fn effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    pub(crate) const fn delimiting(self, delimiting: Delimiting) -> Self {
        Self { delimiting, ..self }
    }

    pub(crate) const fn arithmetic(self, arithmetic: Arithmetic) -> Self {
        Self { arithmetic, ..self }
    }

    pub(crate) const fn geometry(self, geometry: Geometry) -> Self {
        Self { geometry, ..self }
    }

    /// A symbol model of samples or pixels.
    pub(crate) const fn shaped(self, offered: Offered) -> Self {
        self.geometry(Geometry::Carried).priced(Pricing::Shaped(offered))
    }

    pub(crate) const fn priced(self, pricing: Pricing) -> Self {
        Self { encoding: Some(Encoding { pricing, ..*self.encoding() }), ..self }
    }

    /// By default spans end with a frame or a row, if that is convenient.
    pub(crate) const fn alignment(self, alignment: fn(Layout) -> Alignment) -> Self {
        Self { encoding: Some(Encoding { alignment, ..*self.encoding() }), ..self }
    }

    /// [`Priors::get`](super::Priors::get) finds what `prepare` has made.
    pub(crate) const fn prepared(self, prepare: fn(Primer<'_>) -> Prepared) -> Self {
        Self { encoding: Some(Encoding { prepare: Some(prepare), ..*self.encoding() }), ..self }
    }

    /// The same, and it codes packets too.
    pub(crate) const fn packets(self, packets: Packets) -> Self {
        Self { encoding: Some(Encoding { packets: Some(packets), ..*self.encoding() }), ..self }
    }

    /// The same symbol model, set up by `V`. Its code is compiled once for both definitions.
    pub(crate) const fn variant<V: ModelVariant>(self) -> Self {
        Self {
            footprint: V::footprint,
            decoder: |setup| LiveDecoder::Symbols(Box::new(V::build(setup))),
            encoding: Some(Encoding {
                encoder: |setup| LiveEncoder::Symbols(Box::new(V::build(setup))),
                ..*self.encoding()
            }),
            ..self
        }
    }

    /// The same without a pointer to any code of the encoder, which the linker can then leave out.
    pub(crate) const fn for_decoding(self) -> Self {
        Self { encoding: None, ..self }
    }
}

impl Definition {
    pub(crate) const fn encoding(&self) -> &Encoding {
        self.encoding.as_ref().expect("an encoder has the whole definitions")
    }

    /// Whether the two differ at most in their effort or format.
    pub(crate) fn is_version_of(&self, other: &Self) -> bool {
        self.model == other.model && self.name == other.name
    }

    /// The model's footprint, if it has a use for `setup` and fits the memory class alone.
    pub(crate) fn footprint(&self, setup: &Setup<'_>) -> Option<usize> {
        (self.footprint)(setup).filter(|&bytes| bytes <= setup.memory.for_models())
    }

    /// A symbol model on scratch state, as a stream would start it.
    pub(crate) fn dry_run(&self, setup: &Setup<'_>) -> DryRun {
        let mut history = History::new(setup.memory.history());
        history.extend(setup.priors.map_or(&[], |priors| &priors.primer));
        DryRun::new((self.encoding().encoder)(setup).into_symbols(), history)
    }
}

impl PartialEq for Definition {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number && (self.number.is_some() || self.name == other.name)
    }
}

impl Eq for Definition {}

impl fmt::Debug for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Definition").field("name", &self.name).finish_non_exhaustive()
    }
}

/// A model, and the geometry that it works in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Target {
    pub definition: &'static Definition,
    pub shape: Shape,
}

impl Target {
    /// The span work of each byte.
    #[inline]
    pub fn weight(&self) -> u16 {
        let layout = &self.shape.layout;
        let is_narrow =
            matches!(layout, Layout::Gray8(_) | Layout::Gray16(..)) && layout.period() < NARROW_ROW;
        self.definition.weight * if is_narrow { NARROW_ROW as u16 } else { 1 }
    }

    pub fn alignment(self) -> Alignment {
        (self.definition.encoding().alignment)(self.shape.layout)
    }
}
