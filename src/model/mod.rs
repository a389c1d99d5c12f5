//! What a model must do, and what models share. It names no family.

mod block;
mod budget;
mod chunk;
mod contract;
mod costs;
mod definition;
mod dry_run;
mod estimator;
mod far;
mod float_mode;
mod history;
pub(crate) mod image;
pub(crate) mod least_squares;
mod live;
pub(crate) mod mixer;
pub(crate) mod odds;
mod packet;
mod priors;
mod sheet;
mod tuning;

pub(crate) use block::{Block, BlockModel, Invalid, Outcome, Rate};
pub(crate) use budget::Budget;
pub(crate) use chunk::{Chunk, Held};
pub(crate) use contract::{
    Alignment, Choice, Delimiting, Entry, Halt, Setup, Span, SpanEnd, SymbolModel,
};
pub(crate) use costs::{CELL, CHUNK, CellCosts, LEAST_JUDGED, flat, total};
pub(crate) use definition::{Coding, Definition, Geometry, ModelVariant, Offered, Pricing, Target};
pub(crate) use dry_run::DryRun;
pub(crate) use estimator::{Character, Claim, Estimator, Hints, Quote, Role, Terms};
pub(crate) use far::{FarHint, FarIndex};
pub(crate) use float_mode::{Arithmetic, FloatMode};
pub(crate) use history::History;
pub(crate) use live::{LiveDecoder, LiveEncoder};
#[cfg(test)]
pub(crate) use live::{SymbolDecoder, SymbolEncoder};
pub(crate) use packet::{
    FIRST_TAG, LONGEST_PACKED, PacketFault, PacketModel, PacketTables, Packets,
};
pub(crate) use priors::{Prepared, Primer, Priors};
pub(crate) use sheet::{DEAREST_CELL, Resolution, Sheet};
pub(crate) use tuning::{Parse, Tuning};
