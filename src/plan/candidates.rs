//! Which models the search considers under a layout.

use super::lanes::{self, Cell, LANES};
use crate::detect::Scope;
use crate::format::{Layout, Model, SHAPELESS, Shape};
use crate::model::{Definition, Geometry, Setup, Target};
use crate::segment::BARRED;
use crate::stream::Options;

const BIT_MODELS: [Model; 4] = [Model::Stored, Model::Bernoulli, Model::Runs, Model::Repeat];
const BYTE_MODELS: [Model; 2] = [Model::Text, Model::Classes];
/// Beside `samples`, for noise, constant stretches and long repeats.
const SAMPLE_RIVALS: [Model; 3] = [Model::Stored, Model::Runs, Model::Repeat];
/// The models with a geometry, strongest first.
const SHAPED_MODELS: [Model; 8] = [
    Model::Samples,
    Model::Gray,
    Model::Mixture,
    Model::MixtureError,
    Model::MixturePixel,
    Model::Bilevel,
    Model::Neighbors,
    Model::Counts,
];

/// The models on offer for one stretch of the content.
#[derive(Clone, Debug)]
pub(crate) struct Menu {
    /// [`BARRED`] in each lane that is not on offer, else zero.
    pub barred: Cell,
    /// The model for the declared geometry.
    pub shaped: Option<Target>,
    /// What the estimator has to price, if anything.
    pub scope: Option<Scope>,
    /// The row of each lane that is on offer and has no geometry.
    rows: [Option<&'static Definition>; LANES],
}

impl Menu {
    /// The menu for content whose first frame or row starts at `position`.
    pub fn new(options: &Options, layout: Layout, position: u64) -> Self {
        let shaped = Self::shaped(options, Shape::starting_at(layout, position));
        let is_offered = |model| match (&options.models, layout) {
            (Some(models), _) => models.contains(&model),
            (None, Layout::Bits) => BIT_MODELS.contains(&model),
            (None, Layout::Samples(..)) if shaped.is_some() => SAMPLE_RIVALS.contains(&model),
            (None, _) if shaped.is_some() => model == Model::Stored,
            (None, _) => BIT_MODELS.contains(&model) || BYTE_MODELS.contains(&model),
        };
        let mut rows = [None; LANES];
        for model in Model::all().filter(|&model| is_offered(model)) {
            if let Some(lanes) = lanes::of(model) {
                rows[lanes].fill(choose(options, model, Layout::Bytes));
            }
        }
        // `repeat` and guessed samples take only some cells.
        if shaped.is_none()
            && (0..LANES).all(|lane| rows[lane].is_none() || lanes::REPEAT.contains(&lane))
        {
            rows[lanes::STORED] = choose(options, Model::Stored, Layout::Bytes);
        }
        let guesses = layout == Layout::Auto
            && options.models.as_ref().is_none_or(|models| models.contains(&Model::Samples));
        let scope = if guesses {
            Some(Scope::TextAndSamples)
        } else {
            rows[lanes::TEXT].map(|_| Scope::Text)
        };
        Self { barred: rows.map(|row| if row.is_some() { 0 } else { BARRED }), shaped, scope, rows }
    }

    /// The strongest model on offer that takes `shape` and fits the memory class.
    pub fn shaped(options: &Options, shape: Shape) -> Option<Target> {
        let is_offered = |model: &Model| match &options.models {
            None => matches!(model, Model::Samples | Model::Gray | Model::Bilevel),
            Some(models) if *model == Model::Mixture && !models.contains(model) => {
                models.contains(&Model::MixturePixel) && models.contains(&Model::MixtureError)
            }
            Some(models) => models.contains(model),
        };
        let row = SHAPED_MODELS
            .into_iter()
            .filter(is_offered)
            .find_map(|model| choose(options, model, shape.layout))?;
        debug_assert_eq!(row.geometry, Geometry::Carried);
        Some(Target { definition: row, shape })
    }

    pub fn offers(&self, lane: usize) -> bool {
        self.rows[lane].is_some()
    }

    /// The model of a lane that has no geometry.
    pub fn target(&self, lane: usize) -> Option<Target> {
        self.rows[lane].map(|row| Target { definition: row, shape: SHAPELESS })
    }
}

fn choose(options: &Options, model: Model, layout: Layout) -> Option<&'static Definition> {
    let priors = options.profile.as_ref().map(|profile| profile.priors());
    Definition::choose(model, options.effort, &Setup { layout, memory: options.memory, priors })
}
