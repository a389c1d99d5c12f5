//! `lz`: literals and matches into the whole history, under prefix codes that outlive a block.
//!
//! A block has one of two forms. The *short* one has no header and no tables, and its symbols teach
//! the codes, so a flushed message costs little more than what is new in it. The *long* one keeps
//! each kind of symbol in an array, which decodes several times faster, and may send new codes.

mod chunk;
mod codes;
mod decode;
mod encode;
mod packet;
mod price;
mod search;
mod sequence;
#[cfg(test)]
mod tests;

use alloc::{boxed::Box, vec::Vec};

use self::decode::LzDecoder;
use self::encode::LzEncoder;
use crate::format::{Format, Model};
use crate::model::{
    Block, BlockModel, Budget, Definition, History, Invalid, Outcome, Pricing, Setup,
};

pub(super) const DEFINITIONS: &[Definition] = &[Definition::blocks::<Lz>(Model::Lz.name())
    .built_in(Model::Lz, 18, Format::V2)
    .packets(packet::PACKETS)
    .priced(Pricing::Direct(|_, block, _, budget| price::price(block, budget)))];

/// What a decoder holds beside the symbols of one block, which are no more than its content.
const FIXED_FOOTPRINT: usize = 21 << 10;
const _: () = assert!(size_of::<LzDecoder>() + decode::copy::WIDE <= FIXED_FOOTPRINT);

/// Only one side is ever built, at its first block.
#[derive(Debug)]
struct Lz {
    longest_block: usize,
    encoder: Option<Box<LzEncoder>>,
    decoder: Option<Box<LzDecoder>>,
}

impl BlockModel for Lz {
    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        Some(FIXED_FOOTPRINT + setup.memory.longest_block())
    }

    fn new(setup: &Setup<'_>) -> Self {
        Self { longest_block: setup.memory.longest_block(), encoder: None, decoder: None }
    }

    fn encode(&mut self, block: Block<'_>, payload: &mut Vec<u8>, budget: &mut Budget) -> Outcome {
        let encoder = self.encoder.get_or_insert_with(|| LzEncoder::new(self.longest_block));
        encoder.encode(block.history, block.len, block.tuning.parse, payload, budget)
    }

    fn decode(
        &mut self,
        payload: &[u8],
        most: usize,
        history: &mut History,
        budget: &mut Budget,
    ) -> Result<(), Invalid> {
        self.decoder.get_or_insert_with(LzDecoder::new).decode(payload, most, history, budget)
    }
}
