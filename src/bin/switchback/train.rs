//! Making and reading profiles.

use std::io::{self, Read, Write};
use std::{fs::File, path::Path};

use switchback::{Profile, train::Trainer};

use crate::args::Args;
use crate::failure::{Failure, shown};
use crate::input::Input;

pub fn train(args: &Args) -> Result<(), Failure> {
    let mut trainer = Trainer::new();
    if let Some(count) = args.classes {
        trainer = trainer.classes(count).map_err(|error| Failure::new("--classes", error))?;
    }
    let mut output = crate::destination(args, None)?;
    for path in args.inputs() {
        let mut input = Input::open(path, args)?;
        while let Some(bytes) = input.read()? {
            trainer.add(bytes);
        }
    }
    let profile = trainer.train().map_err(|error| Failure::new("--train", error))?;
    let bytes = profile.to_bytes();
    output.write(&bytes)?;
    output.finish(None)?;
    if args.verbose {
        let _ = writeln!(io::stderr(), "profile {}: {} bytes", profile.id(), bytes.len());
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
