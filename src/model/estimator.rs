//! How a model competes in the search without running.

use alloc::boxed::Box;

use super::budget::Budget;
use super::chunk::Chunk;
use super::costs::{CellCosts, flat};
use super::sheet::{Resolution, Sheet};
use crate::entropy::BIT;
use crate::format::Layout;

/// Says what a [`SymbolModel`](super::SymbolModel) would spend on the content of one stream.
///
/// It is no part of the format, and may be far simpler than its model. Costs must not depend on what
/// the search chose before, so it sees the chunks whoever codes them. A few it may see twice, and
/// those of a quick effort or of a declared geometry not at all.
pub trait Estimator: Send + Sync {
    /// [Fills](Sheet::fill) the sheet, or leaves it if the model is not to have the chunk, and charges
    /// the budget for that.
    fn price(&mut self, chunk: Chunk<'_>, sheet: &mut Sheet, budget: &mut Budget);
}

/// The estimator of the first [general](Role::General) model, against which shapes are weighed.
pub(crate) trait Gauge: Estimator {
    /// A first figure for bytes that are neither plain text nor constant. It comes back as
    /// [`Hints::gauged`](super::Hints::gauged).
    fn gauge(&mut self, bytes: &[u8], budget: &mut Budget) -> CellCosts;
}

/// The estimator of a candidate.
pub(crate) enum LiveEstimator {
    Plain(Box<dyn Estimator>),
    Gauging(Box<dyn Gauge>),
}

impl LiveEstimator {
    pub fn plain(estimator: impl Estimator + 'static) -> Self {
        Self::Plain(Box::new(estimator))
    }

    pub fn gauge(&mut self, bytes: &[u8], budget: &mut Budget) -> CellCosts {
        match self {
            Self::Plain(_) => flat(bytes.len(), u8::BITS * BIT),
            Self::Gauging(estimator) => estimator.gauge(bytes, budget),
        }
    }

    pub fn price(&mut self, chunk: Chunk<'_>, sheet: &mut Sheet, budget: &mut Budget) {
        match self {
            Self::Plain(estimator) => estimator.price(chunk, sheet, budget),
            Self::Gauging(estimator) => estimator.price(chunk, sheet, budget),
        }
    }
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
    /// It is an application's, of which nothing is known. It is priced whatever the others claim.
    Unknown,
}
