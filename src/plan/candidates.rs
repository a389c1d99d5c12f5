//! The models that a stream's search has states for, and those of them that a layout selects.

use alloc::vec::Vec;
use core::{iter, ops::Range};

use super::settings::Settings;
use crate::detect::Scope;
use crate::format::{ByteOrder, Channels, Effort, Layout, SHAPELESS, Sample, Shape};
use crate::model::{
    Definition, FloatMode, LiveEstimator, Offered, Pricing, Resolution, Role, Target, Terms,
};

/// What the search charges for entering a model with a geometry, whose predictors must settle again.
const SHAPED_ENTRY_BITS: u32 = 600;
/// Stands for the shapes that can be detected, in asking whether any model would take one.
const GUESSED: Layout = Layout::Samples(Sample::U8, ByteOrder::Little, Channels::ONE);

/// A model without geometry. Its efforts share its states and its estimator.
pub(super) struct Candidate {
    /// Its first version.
    definition: &'static Definition,
    pub terms: Terms,
    pub states: Range<usize>,
    pub estimator: LiveEstimator,
}

/// The candidates of one stream. After their states comes one for the model of the moment's shape.
pub(super) struct Candidates {
    pub list: Vec<Candidate>,
    /// The first general model, against which shapes are weighed even if it is never selected.
    pub general: Option<usize>,
}

/// The models on offer for one stretch of the content.
#[derive(Clone, Debug, Default)]
pub(super) struct Selection {
    /// For each candidate, its model if it is on offer.
    pub targets: Vec<Option<Target>>,
    /// The model for the declared geometry.
    pub shaped: Option<Target>,
    /// What the detector has to look for, if anything.
    pub scope: Option<Scope>,
    /// What takes the bytes that the model for the declared geometry would expand.
    pub fallback: Option<Target>,
}

impl Candidates {
    pub fn new(settings: &Settings) -> Self {
        let (mut this, setup) =
            (Self { list: Vec::new(), general: None }, settings.setup(Layout::Bytes));
        for definition in settings.catalog.all() {
            let (model, first) = (definition.model, this.shaped_state());
            let Pricing::Estimated(terms, build) = definition.encoding().pricing else { continue };
            let is_first_general = terms.role == Role::General && this.general.is_none();
            let is_needed = is_first_general
                || terms.role == Role::Fallback
                || settings.allows(model, (terms.suits)(Layout::Bytes));
            if is_needed
                && this.list.iter().all(|known| !known.definition.is_version_of(definition))
                && definition.footprint(&setup).is_some()
            {
                this.general = this.general.or(is_first_general.then_some(this.list.len()));
                let states = first..first + terms.states;
                this.list.push(Candidate {
                    definition,
                    terms,
                    states,
                    estimator: build(definition, &setup),
                });
            }
        }
        this
    }

    pub fn shaped_state(&self) -> usize {
        self.list.last().map_or(0, |last| last.states.end)
    }

    /// The finest resolution that any candidate needs.
    pub fn resolution(&self) -> Resolution {
        self.list.iter().map(|it| it.terms.resolution).min().unwrap_or(Resolution::Coarse)
    }

    /// What entering each state costs.
    pub fn entries(&self, resolution: Resolution) -> Vec<u16> {
        let own = self.list.iter().flat_map(|candidate| {
            iter::repeat_n((candidate.terms.entry_bits)(resolution), candidate.states.len())
        });
        own.chain([SHAPED_ENTRY_BITS]).map(|bits| resolution.entry(bits)).collect()
    }

    /// The candidate that owns `state`, unless that is the shaped one.
    pub fn owner(&self, state: usize) -> Option<usize> {
        self.list.iter().position(|candidate| candidate.states.contains(&state))
    }

    /// Whether `target` is a model that learns from any bytes.
    pub fn is_general(&self, target: Target) -> bool {
        self.list.iter().any(|it| {
            it.definition.is_version_of(target.definition) && it.terms.role == Role::General
        })
    }

    /// The selection for content of a declared `shape`.
    pub fn select(&self, settings: &Settings, effort: Effort, shape: Shape) -> Selection {
        let shaped = shaped_target(settings, effort, shape);
        let has_no_model = shaped.is_none() && !shape.layout.is_unshaped();
        let layout =
            if has_no_model { Layout::Bytes } else { shaped.map_or(shape, |it| it.shape).layout };
        let target = |candidate: &Candidate| {
            let setup = settings.setup(Layout::Bytes);
            let found = settings
                .catalog
                .strongest(effort, &setup, |d| d.is_version_of(candidate.definition));
            found.map(|definition| Target { definition, shape: SHAPELESS })
        };
        let offered =
            |it: &Candidate| settings.allows(it.definition.model, (it.terms.suits)(layout));
        let mut targets: Vec<_> =
            self.list.iter().map(|it| offered(it).then(|| target(it)).flatten()).collect();
        let takes_every_cell = |(it, target): (&Candidate, &Option<Target>)| {
            target.is_some() && !matches!(it.terms.role, Role::Occasional | Role::Unknown)
        };
        let fallback = self.list.iter().position(|it| it.terms.role == Role::Fallback);
        if shaped.is_none()
            && !self.list.iter().zip(&targets).any(takes_every_cell)
            && let Some(fallback) = fallback
        {
            targets[fallback] = target(&self.list[fallback]);
        }
        let guesses = layout == Layout::Auto
            && shaped_target(settings, effort, Shape::starting_at(GUESSED, 0)).is_some();
        let scope = if guesses {
            Some(Scope::Shapes)
        } else {
            self.general.and_then(|general| targets[general]).map(|_| Scope::Bytes)
        };
        Selection { fallback: fallback.and_then(|index| targets[index]), targets, shaped, scope }
    }
}

/// The strongest model on offer that takes `shape`, or else its samples, that fits the memory class,
/// and that can rely on this thread's floats.
pub(super) fn shaped_target(settings: &Settings, effort: Effort, shape: Shape) -> Option<Target> {
    let is_offered = |definition: &Definition| match definition.encoding().pricing {
        Pricing::Shaped(offered) => {
            settings.allows(definition.model, offered == Offered::ByDefault)
                && definition.arithmetic.mode() == FloatMode::Standard
        }
        Pricing::Estimated(..) | Pricing::Direct(_) => false,
    };
    [Some(shape), shape.as_samples()].into_iter().flatten().find_map(|shape| {
        let setup = settings.setup(shape.layout);
        Some(Target { definition: settings.catalog.strongest(effort, &setup, is_offered)?, shape })
    })
}
