//! How a model competes in the search without running.
//!
//! None of this is format, but it must give the same costs on every platform. Costs must not depend
//! on what the search chose before, so an estimator sees every chunk for which it is a candidate.
//! When the reading of the content changes, it sees those that were not yet coded a second time.

use super::budget::Budget;
use super::chunk::Chunk;
use super::costs::{CellCosts, flat};
use super::sheet::{Resolution, Sheet};
use super::tuning::Tuning;
use crate::entropy::BIT;
use crate::format::{Layout, Shape};

/// Prices the content of one stream for one model.
pub(crate) trait Estimator: Send + Sync {
    /// A first figure for bytes that are neither plain text nor constant, against which shapes are
    /// weighed. Only the first [general](Role::General) model is asked, and it gets the figure back
    /// as [`Hints::gauged`].
    fn gauge(&mut self, bytes: &[u8], _budget: &mut Budget) -> CellCosts {
        flat(bytes.len(), u8::BITS * BIT)
    }

    /// Writes the cost of every cell in the model's states, or none if it cannot take the chunk.
    fn price(
        &mut self,
        chunk: Chunk<'_>,
        hints: &Hints,
        sheet: &mut Sheet,
        budget: &mut Budget,
    ) -> Quote;
}

/// The terms on which a model without geometry competes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Terms {
    pub role: Role,
    /// Its states in the search: one, or one for each probability that it can send.
    pub states: usize,
    /// What the search charges for entering one: the cost of the controls, and a margin if the
    /// errors of an estimate could buy a switch.
    pub entry_bits: fn(Resolution) -> u32,
    /// The cells that it needs to be of use.
    pub resolution: Resolution,
    /// Whether it is a candidate under a layout, unless the caller names the models. A layout whose
    /// own model does not fit counts as [`Layout::Bytes`].
    pub suits: fn(Layout) -> bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It learns from any bytes. These are priced first.
    General,
    /// It takes any cell, and is good at a few kinds.
    Special,
    /// It takes only some cells.
    Occasional,
    /// It takes what no other candidate can.
    Fallback,
}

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
