//! What the built-in estimators are told of a chunk, and what they say of it beside its costs.

use super::costs::CellCosts;
use super::tuning::Tuning;
use crate::format::Shape;

/// What an estimator says of a chunk beside its costs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Quote {
    /// It reaches the model in its [`Choice`](super::Choice). When it changes, the model's states
    /// must be entered anew.
    pub parameter: u32,
    pub claim: Claim,
}

/// How a model's costs bear on those of the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Claim {
    #[default]
    None,
    /// Its costs are those of a copy of earlier bytes.
    Copies,
    /// Its costs ignore copies, though the model follows one for this much more a byte.
    FollowsCopies { rate: u32 },
    /// Only general models need be priced.
    BeatsSpecial,
    /// No other general model need compete.
    BeatsGeneral,
}

/// What a first look at a chunk shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Character {
    /// One byte, over and over.
    Constant,
    /// UTF-8 with hardly any control characters.
    Plain,
    Other,
}

/// What was detected in a chunk.
#[derive(Clone, Debug)]
pub(crate) struct Hints {
    pub character: Character,
    /// The costs under the first general model, corrected by any trial.
    pub gauged: CellCosts,
    /// A shape that the content seems to have, and the costs under its model.
    pub guess: Option<(Shape, CellCosts)>,
    pub tuning: &'static Tuning,
}

impl Hints {
    /// The hints for a chunk that nobody looked at.
    pub const fn none(tuning: &'static Tuning) -> Self {
        Self { character: Character::Other, gauged: [0; _], guess: None, tuning }
    }
}
