//! A model among the others, with its estimator, in real streams.

use alloc::vec::Vec;

use super::violation::Rule;
use crate::format::{Memory, Model};
use crate::model::Definition;
use crate::stream::{DecodeOptions, Encoder, Flush, Options, decompress_with};

/// The content between flushes, and in each slice of the second run.
const MESSAGE: usize = 2500;
const SLICE: usize = 61;

pub(super) fn check(
    model: &'static Definition,
    memory: Memory,
    content: &[u8],
) -> Result<(), Rule> {
    let options = Options::new().memory(memory).effort(model.effort);
    let options = options.register(model).expect("one model is not too many");
    let decoding = DecodeOptions::new().memory_limit(memory).register(model);
    for options in [options.clone(), options.models([Model::Application])] {
        let wire = encode(content, &options, MESSAGE);
        Rule::SameWire.holds(encode(content, &options, SLICE) == wire)?;
        Rule::RoundTrips
            .holds(decompress_with(&wire, &decoding).is_ok_and(|back| back == content))?;
    }
    Ok(())
}

fn encode(content: &[u8], options: &Options, slice: usize) -> Vec<u8> {
    let (mut encoder, mut wire) = (Encoder::with_options(options), Vec::new());
    let mut write =
        |bytes, then| encoder.encode_to_vec(bytes, &mut wire, then).expect("the options agree");
    for message in content.chunks(MESSAGE) {
        message.chunks(slice).for_each(|bytes| write(bytes, Flush::None));
        write(&[], Flush::Sync);
    }
    write(&[], Flush::Finish);
    wire
}
