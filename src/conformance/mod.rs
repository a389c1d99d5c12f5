//! Holding a [model](crate::model) of your own to its rules, as a test should.
//!
//! [`check`] takes under a second for a model of a hundred nanoseconds a byte. It sees one platform,
//! so keep a stream that your model wrote, and decode it in your tests wherever they run. Nor can
//! it see the heap: that the footprint is true is for you to keep.

mod blocks;
mod inputs;
mod streams;
mod symbols;
#[cfg(test)]
mod tests;
mod violation;

use alloc::vec::Vec;

pub use self::violation::{Rule, Violation};
use crate::format::{Layout, Memory};
use crate::model::{Coding, Definition, Setup};

/// Runs `model` over the first 16 KiB of each of `samples`, and over noise, runs and ramps.
///
/// It cuts them into spans or blocks of many lengths, with other content between. It lets the budget
/// run out at every turn, gives the decoder its wire a byte at a time, and then gives it damaged
/// wire. Last, it lets the model compete in real streams. All that is done in the smallest memory
/// class that the model fits, and in the default one. The samples should be content on which the
/// model wins, and reach all of its code.
///
/// # Errors
/// The first [`Rule`] that the model is seen to break.
///
/// # Panics
/// If the model does. With debug assertions, also if a step spans too many bytes.
pub fn check(model: &'static Definition, samples: &[&[u8]]) -> Result<(), Violation> {
    let setup = |memory| Setup { layout: Layout::Bytes, memory, priors: None };
    let fits = |memory: &Memory| model.footprint(&setup(*memory)).is_some();
    let smallest = (0..).map_while(Memory::from_code).find(fits);
    let smallest = smallest.ok_or(Violation::new(Rule::Fits, Memory::MAX, "any content".into()))?;
    let mut classes: Vec<_> = [smallest, Memory::DEFAULT].into_iter().filter(fits).collect();
    classes.dedup();
    for memory in classes {
        for (name, content) in inputs::contents(samples) {
            let outcome = alone(model, &setup(memory), &content)
                .and_then(|()| streams::check(model, memory, &content));
            outcome.map_err(|rule| Violation::new(rule, memory, name))?;
        }
    }
    Ok(())
}

/// Checks a model outside any stream, where one that stalls cannot hang the caller.
fn alone(model: &Definition, setup: &Setup<'_>, content: &[u8]) -> Result<(), Rule> {
    match model.coding {
        Coding::Symbols => symbols::check(model, setup, content),
        Coding::Blocks => blocks::check(model, setup, content),
    }
}
