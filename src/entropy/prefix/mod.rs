//! Canonical prefix codes for bytes.
//!
//! A code's [`PrefixCode`] are fitted to counts or read from the wire. A [`WriteTable`] or a
//! [`ReadTable`] then codes symbols one at a time, or a whole array as interleaved streams. An
//! [`AdaptiveCode`] code is fitted again and again to what it has coded.

mod adaptive;
mod array;
mod lengths;
mod tables;

pub(crate) use adaptive::AdaptiveCode;
pub(crate) use lengths::{PrefixCode, SYMBOLS, SymbolCounts, count};
pub(crate) use tables::{CodeTable, ReadTable, WriteTable};
