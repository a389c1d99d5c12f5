//! Decompressing an input. What is ready is written before each wait for more.

use std::io::Read;

use switchback::{DecodeOptions, bufread::Decoder};

use crate::console::Console;
use crate::failure::Failure;
use crate::input::{BLOCK, Input};
use crate::output::Output;
use crate::totals::Totals;

/// Decodes all of `input`. The content before a fault is written.
pub fn all(
    input: &mut Input<'_>,
    output: &mut Output,
    options: &DecodeOptions,
    console: &Console,
) -> Result<Totals, Failure> {
    let (mut decoder, mut block) =
        (Decoder::with_options(&mut input.reader, options), vec![0; BLOCK]);
    loop {
        let len =
            decoder.read(&mut block).map_err(|error| Failure::reading(input.source, error))?;
        if len == 0 {
            return Ok(Totals { read: decoder.total_in(), written: decoder.total_out() });
        }
        output.put(&block[..len])?;
        console.reach(decoder.total_in());
    }
}
