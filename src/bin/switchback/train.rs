//! Making and reading profiles.

use std::{fs::File, io::Read, path::Path};

use switchback::{Profile, train::Trainer};

use crate::args::Args;
use crate::console::Console;
use crate::failure::Failure;
use crate::input::Input;
use crate::output::Output;
use crate::source::Source;
use crate::words::shown;

pub fn train(
    args: &Args,
    sources: &[Source],
    mut output: Output,
    console: &Console,
) -> Result<(), Failure> {
    let mut trainer = Trainer::new();
    if let Some(count) = args.classes {
        trainer = trainer.classes(count).map_err(|error| Failure::new("--classes", error))?;
    }
    for source in sources {
        let (mut input, mut position) = (Input::open(source)?, 0);
        console.start_input(source.to_string());
        while let Some(len) = input.next_block(|block| {
            trainer.add(block);
            block.len() as u64
        })? {
            position += len;
            console.reach(position);
        }
    }
    let profile = trainer.train().map_err(|error| Failure::new("--train", error))?;
    let bytes = profile.to_bytes();
    output.put(&bytes)?;
    output.finish()?;
    if args.verbose {
        console.say(format_args!("profile {}: {} bytes", profile.id(), bytes.len()));
    }
    Ok(())
}

pub fn read_profile(path: &Path) -> Result<Profile, Failure> {
    // One byte too many is enough to be refused.
    let mut bytes = Vec::new();
    let read = File::open(path)
        .and_then(|file| file.take(Profile::MAX_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|error| Failure::new(shown(path), error))?;
    Profile::from_bytes(&bytes).map_err(|error| Failure::new(shown(path), error))
}
