//! The `switchback` command.

mod args;
mod chart;
mod console;
mod decode;
mod destination;
mod encode;
mod failure;
mod generate;
mod inherited;
mod input;
mod inspect;
mod list;
mod live;
mod output;
mod recover;
mod run;
mod signals;
mod source;
mod staged;
mod totals;
mod train;
mod tunnel;
mod words;

use std::process::ExitCode;

use args::Args;
use console::Console;
use failure::Failure;

fn main() -> ExitCode {
    let args = Args::from_command_line();
    let console = Console::new(&args);
    let outcome = work(&args, &console);
    console.clear();
    match outcome {
        Ok(()) => {}
        Err(Failure::ClosedPipe) => signals::end_by_broken_pipe(),
        Err(failure) => console.complain(failure),
    }
    if console.has_failed() { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}

fn work(args: &Args, console: &Console) -> Result<(), Failure> {
    let profiles = args.profile.iter().map(|path| train::read_profile(path));
    let profiles = profiles.collect::<Result<Vec<_>, _>>()?;
    match args.tunnel(&profiles) {
        Some(tunnel) => tunnel::run(tunnel, console),
        None => run::run(args, &profiles, console),
    }
}
