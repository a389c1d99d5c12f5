//! Working through the inputs.

use std::io::{self, IsTerminal};
use std::path::Path;

use switchback::{DecodeOptions, Options, Profile};

use crate::args::{Args, Mode};
use crate::console::Console;
use crate::destination::Destinations;
use crate::failure::Failure;
use crate::input::Input;
use crate::output::Output;
use crate::source::{Protected, Source};
use crate::totals::Totals;
use crate::words::{rate, shown};
use crate::{decode, encode, generate, inspect, signals, staged, train};

/// One input that fails does not stop the others: the console is told.
pub fn run(args: &Args, profiles: &[Profile], console: &Console) -> Result<(), Failure> {
    let sources = Source::list(args, |failure| console.complain(failure));
    let destinations = Destinations { args, protected: Protected::new(&sources, &args.profile) };
    if let Some(what) = args.generate {
        return destinations.stdout()?.put(&generate::text(what));
    }
    if shows_progress(args, &sources) {
        let size = |source: &Source| match source.metadata() {
            Ok(metadata) => metadata.is_file().then_some(metadata.len()),
            Err(_) => Some(0),
        };
        console.show_progress(sources.iter().map(size).sum());
    }
    let (encoding, decoding) = (args.options(profiles), args.decode_options(profiles));
    let run = Run { args, destinations, encoding, decoding, console };
    if let (Mode::Train, Some(target)) = (args.mode(), &args.output) {
        let output = run.for_binary_data(run.destinations.named(target, None)?)?;
        return train::train(args, &sources, output, console);
    }
    for (number, source) in (1..).zip(&sources) {
        console.start_input(match sources.len() {
            1 => source.to_string(),
            count => format!("{number}/{count} {source}"),
        });
        match run.process(source) {
            Ok(()) => {}
            Err(Failure::ClosedPipe) => return Err(Failure::ClosedPipe),
            Err(failure) => console.complain(failure),
        }
        signals::end_if_signalled();
    }
    Ok(())
}

/// A bar would garble what is typed at the terminal or written to it.
fn shows_progress(args: &Args, sources: &[Source]) -> bool {
    let reads_stdin = sources.iter().any(|source| matches!(source, Source::Stdin));
    let writes_stdout = match (args.mode(), &args.output) {
        (Mode::Test, _) => false,
        (Mode::Inspect, _) => true,
        (_, Some(output)) => output == Path::new("-"),
        (_, None) => args.stdout || reads_stdin,
    };
    let shares_terminal =
        reads_stdin && io::stdin().is_terminal() || writes_stdout && io::stdout().is_terminal();
    !args.quiet && io::stderr().is_terminal() && !shares_terminal
}

struct Run<'a> {
    args: &'a Args,
    destinations: Destinations<'a>,
    encoding: Options,
    decoding: DecodeOptions,
    console: &'a Console,
}

impl Run<'_> {
    fn process(&self, source: &Source) -> Result<(), Failure> {
        let (args, console) = (self.args, self.console);
        let mut input = Input::open(source)?;
        if args.mode().reads_wire() && input.is_terminal() && !args.force {
            let cause = "compressed data is not read from a terminal without -f";
            return Err(Failure::new(source, cause));
        }
        if args.mode() == Mode::Inspect {
            return inspect::inspect(&mut input, &self.destinations, &self.decoding, console);
        }
        let mut output = self.destinations.for_input(&input)?;
        let totals = if args.mode().reads_wire() {
            decode::all(&mut input, &mut output, &self.decoding, console)?
        } else {
            output = self.for_binary_data(output)?;
            encode::stream(&mut input, &mut output, &self.encoding, args.flushing(), console)?
        };
        // Only a file of our own is known to hold the output, so only that lets the source go.
        if let Some(file) = output.finish()?.filter(|_| args.rm) {
            staged::sync_name(&file).map_err(|error| Failure::new(shown(&file), error))?;
            input.remove()?;
        }
        if args.verbose {
            self.report(source, totals);
        }
        Ok(())
    }

    fn for_binary_data(&self, output: Output) -> Result<Output, Failure> {
        if output.is_terminal() && output.is_stdout() && !self.args.force {
            let cause = "binary data is not written to a terminal without -f; see --help";
            return Err(Failure::new(output.name, cause));
        }
        Ok(output)
    }

    fn report(&self, source: &Source, Totals { read, written }: Totals) {
        let (content, wire) =
            if self.args.mode().reads_wire() { (written, read) } else { (read, written) };
        let rate = rate(8 * wire, content);
        self.console.say(format_args!("{source}: {read} bytes in, {written} out, {rate}"));
    }
}
