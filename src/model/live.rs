//! Models behind pointers: one dynamic call, and one choice of vector level, for many steps.
//!
//! Each direction has its own trait, so that a program which only decodes links no encoder.

use alloc::{boxed::Box, vec::Vec};

use fearless_simd::Simd;

use super::block::{Block, BlockModel, Invalid, Outcome};
use super::budget::Budget;
use super::coder::VectorCoder;
use super::contract::{Entry, Halt, Span, SymbolModel};
use super::history::History;
use crate::entropy::{Decoder, Encoder, Interval};
use crate::simd::vectorized;

/// What is said of a block whose model has appended nothing, or more than it may.
pub(crate) const WRONG_LENGTH: Invalid = Invalid("a block is empty or too long");

/// A model that encodes.
pub(crate) enum LiveEncoder {
    Symbols(Box<dyn SymbolEncoder>),
    Blocks(Box<dyn BlockEncoder>),
}

/// A model that decodes.
pub(crate) enum LiveDecoder {
    Symbols(Box<dyn SymbolDecoder>),
    Blocks(Box<dyn BlockDecoder>),
}

impl LiveEncoder {
    pub fn into_symbols(self) -> Box<dyn SymbolEncoder> {
        let Self::Symbols(model) = self else { unreachable!("only a symbol model codes spans") };
        model
    }

    pub fn symbols(&mut self) -> &mut dyn SymbolEncoder {
        let Self::Symbols(model) = self else { unreachable!("only a symbol model codes spans") };
        &mut **model
    }

    pub fn blocks(&mut self) -> &mut dyn BlockEncoder {
        let Self::Blocks(model) = self else { unreachable!("only a block model codes blocks") };
        &mut **model
    }
}

impl LiveDecoder {
    pub fn symbols(&mut self) -> &mut dyn SymbolDecoder {
        let Self::Symbols(model) = self else { unreachable!("only a symbol model codes spans") };
        &mut **model
    }

    pub fn blocks(&mut self) -> &mut dyn BlockDecoder {
        let Self::Blocks(model) = self else { unreachable!("only a block model codes blocks") };
        &mut **model
    }
}

pub(crate) trait BlockEncoder: Send + Sync {
    fn begin_encoding(&mut self, entry: Entry);

    fn encode_block(
        &mut self,
        block: Block<'_>,
        payload: &mut Vec<u8>,
        budget: &mut Budget,
    ) -> Outcome;
}

pub(crate) trait BlockDecoder: Send + Sync {
    fn begin_decoding(&mut self, entry: Entry);

    fn decode_block(
        &mut self,
        payload: &[u8],
        most: usize,
        history: &mut History,
        budget: &mut Budget,
    ) -> Result<(), Invalid>;
}

impl<M: BlockModel> BlockEncoder for M {
    fn begin_encoding(&mut self, entry: Entry) {
        self.begin(entry);
    }

    fn encode_block(
        &mut self,
        block: Block<'_>,
        payload: &mut Vec<u8>,
        budget: &mut Budget,
    ) -> Outcome {
        self.encode(block, payload, budget)
    }
}

impl<M: BlockModel> BlockDecoder for M {
    fn begin_decoding(&mut self, entry: Entry) {
        self.begin(entry);
    }

    fn decode_block(
        &mut self,
        payload: &[u8],
        most: usize,
        history: &mut History,
        budget: &mut Budget,
    ) -> Result<(), Invalid> {
        let start = history.end();
        self.decode(payload, most, history, budget)?;
        let is_within = (1..=most as u64).contains(&(history.end() - start));
        if is_within { Ok(()) } else { Err(WRONG_LENGTH) }
    }
}

pub(crate) trait SymbolEncoder: Send + Sync {
    fn begin_encoding(&mut self, entry: Entry, history: &History);

    fn encode(&mut self, interval: &mut Interval, wire: &mut Vec<u8>, span: &mut Span<'_>);
}

pub(crate) trait SymbolDecoder: Send + Sync {
    fn begin_decoding(&mut self, entry: Entry, history: &History);

    /// Also removes from `wire` the bytes that the coder is done with.
    fn decode(
        &mut self,
        interval: &mut Interval,
        wire: &mut &[u8],
        span: &mut Span<'_>,
    ) -> Result<(), Halt>;
}

// The coder is resumed inside the vectorised block, so that its state can live in registers.
impl<M: SymbolModel> SymbolEncoder for M {
    fn begin_encoding(&mut self, entry: Entry, history: &History) {
        self.begin(entry, history);
    }

    fn encode(&mut self, interval: &mut Interval, wire: &mut Vec<u8>, span: &mut Span<'_>) {
        vectorized!(simd => encode(simd, self, interval, wire, span));
    }
}

impl<M: SymbolModel> SymbolDecoder for M {
    fn begin_decoding(&mut self, entry: Entry, history: &History) {
        self.begin(entry, history);
    }

    fn decode(
        &mut self,
        interval: &mut Interval,
        wire: &mut &[u8],
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        vectorized!(simd => decode(simd, self, interval, wire, span))
    }
}

#[inline(always)]
fn encode(
    simd: impl Simd,
    model: &mut impl SymbolModel,
    interval: &mut Interval,
    wire: &mut Vec<u8>,
    span: &mut Span<'_>,
) {
    let mut coder = VectorCoder { simd, side: Encoder::resume(*interval, wire) };
    let outcome = model.code(&mut coder, span);
    assert_eq!(outcome, Ok(()), "a model refused its own symbols");
    *interval = coder.side.suspend();
}

#[inline(always)]
fn decode(
    simd: impl Simd,
    model: &mut impl SymbolModel,
    interval: &mut Interval,
    wire: &mut &[u8],
    span: &mut Span<'_>,
) -> Result<(), Halt> {
    let mut coder = VectorCoder { simd, side: Decoder::resume(*interval, wire) };
    let outcome = model.code(&mut coder, span);
    let done;
    (*interval, done) = coder.side.suspend();
    *wire = &wire[done..];
    outcome
}
