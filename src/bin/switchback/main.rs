//! The `switchback` command.

mod args;
mod chart;
mod failure;
mod input;
mod output;
mod pump;
mod report;
mod train;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use args::{Args, Mode};
use failure::{Failure, shown};
use input::Input;
use output::Output;
use switchback::{DecodeOptions, Options};

const SUFFIX: &str = "swb";

fn main() -> ExitCode {
    let args = Args::from_command_line();
    let mut status = ExitCode::SUCCESS;
    let mut complain = |failure: Failure| {
        // There is nowhere left to report a failure to write this.
        let _ = writeln!(io::stderr(), "switchback: {failure}");
        status = ExitCode::FAILURE;
    };
    match run(&args, &mut complain) {
        Ok(()) | Err(Failure::ClosedPipe) => {}
        Err(failure) => complain(failure),
    }
    status
}

/// Works through the files. One that fails does not stop the others.
fn run(args: &Args, complain: &mut impl FnMut(Failure)) -> Result<(), Failure> {
    if args.mode() == Mode::Train {
        return train::train(args);
    }
    let profiles =
        args.profile.iter().map(|path| train::read_profile(path)).collect::<Result<Vec<_>, _>>()?;
    let (encoding, decoding) = (args.options(&profiles), args.decode_options(&profiles));
    for path in args.inputs() {
        match process(args, path, &encoding, &decoding) {
            Ok(()) => {}
            Err(Failure::ClosedPipe) => return Err(Failure::ClosedPipe),
            Err(failure) => complain(failure),
        }
    }
    Ok(())
}

/// Handles one file, or standard input.
fn process(
    args: &Args,
    path: Option<&Path>,
    encoding: &Options,
    decoding: &DecodeOptions,
) -> Result<(), Failure> {
    let mut input = Input::open(path, args)?;
    if args.mode() != Mode::Encode && path.is_none() && io::stdin().is_terminal() && !args.force {
        return Err(input.failure("compressed data is not read from a terminal without -f"));
    }
    let (read, written) = match args.mode() {
        Mode::Inspect => return report::inspect(args, &mut input, decoding),
        Mode::Test => pump::decode(&mut input, decoding, |_| Ok(()))?,
        mode => {
            let mut output = destination(args, path)?;
            let totals = match mode {
                Mode::Decode => pump::decode(&mut input, decoding, |bytes| output.write(bytes))?,
                _ => pump::encode(&mut input, encoding, args.flushing(), |bytes| {
                    output.write(bytes)
                })?,
            };
            output.finish(input.metadata())?;
            totals
        }
    };
    let name = input.close();
    if args.verbose {
        let (content, wire) =
            if args.mode() == Mode::Encode { (read, written) } else { (written, read) };
        let _ = writeln!(
            io::stderr(),
            "{name}: {read} bytes in, {written} out, {}",
            report::rate(8 * wire, content)
        );
    }
    Ok(())
}

fn destination(args: &Args, path: Option<&Path>) -> Result<Output, Failure> {
    match (&args.output, path) {
        (Some(target), _) if !args.writes_to_stdout(path) => Output::file(target, path, args),
        (None, Some(path)) if !args.writes_to_stdout(Some(path)) => {
            Output::file(&derived_name(args, path)?, Some(path), args)
        }
        _ if args.mode() != Mode::Decode && io::stdout().is_terminal() && !args.force => {
            Err(Failure::new(
                "standard output",
                "binary data is not written to a terminal without -f; see --help",
            ))
        }
        _ => Output::stdout(),
    }
}

fn derived_name(args: &Args, path: &Path) -> Result<PathBuf, Failure> {
    let has_suffix = path.extension().is_some_and(|extension| extension == SUFFIX);
    match args.mode() {
        Mode::Decode if has_suffix => Ok(path.with_extension("")),
        Mode::Decode => Err(Failure::new(
            shown(path),
            format!("the name does not end in .{SUFFIX}; use -o or -c"),
        )),
        _ if has_suffix && !args.force => {
            Err(Failure::new(shown(path), format!("it already ends in .{SUFFIX}; use -d, or -f")))
        }
        _ => {
            let mut name = path.as_os_str().to_owned();
            name.push(format!(".{SUFFIX}"));
            Ok(name.into())
        }
    }
}
