//! Working through the inputs.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;

use rayon_core::ThreadPoolBuilder;
use switchback::Profile;

use crate::args::{Args, Mode, Salvage};
use crate::console::Console;
use crate::decode::Decoding;
use crate::destination::Destinations;
use crate::encode::Encoding;
use crate::failure::Failure;
use crate::input::Input;
use crate::list::List;
use crate::output::Output;
use crate::source::{Protected, Source};
use crate::totals::Transferred;
use crate::words::{rate, shown};
use crate::{generate, inspect, recover, signals, staged, train};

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
    let pool =
        args.pool_size().map(|threads| ThreadPoolBuilder::new().num_threads(threads).build());
    let pool = pool.transpose().map_err(|error| Failure::new("-T", error))?.map(Arc::new);
    let encoding = Encoding { args, options: args.options(profiles), pool: pool.clone(), console };
    let decoding = Decoding { options: args.decode_options(profiles), pool, console };
    let run = Run { args, destinations, encoding, decoding, console };
    match (args.mode(), &args.output) {
        (Mode::Train, Some(target)) => {
            let output = run.for_binary_data(run.destinations.named(target, None)?)?;
            train::train(args, &sources, output, console)
        }
        (Mode::Inspect, _) => run.for_each(&sources, |mut input| {
            inspect::inspect(&mut input, &run.destinations, &run.decoding.options, console)
        }),
        (Mode::List, _) => {
            let mut list = List::new(args, run.destinations.stdout()?);
            run.for_each(&sources, |mut input| list.add(&mut input, &run.decoding))?;
            list.finish()
        }
        _ => run.for_each(&sources, |input| run.convert(input)),
    }
}

/// A bar would garble what is typed at the terminal or written to it.
fn shows_progress(args: &Args, sources: &[Source]) -> bool {
    let reads_stdin = sources.iter().any(|source| matches!(source, Source::Stdin));
    let writes_stdout = match (args.mode(), &args.output) {
        (Mode::Test, _) => false,
        (Mode::Inspect | Mode::List, _) => true,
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
    encoding: Encoding<'a>,
    decoding: Decoding<'a>,
    console: &'a Console,
}

impl Run<'_> {
    fn for_each(
        &self,
        sources: &[Source],
        mut work: impl FnMut(Input<'_>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        for (number, source) in (1..).zip(sources) {
            self.console.start_input(match sources.len() {
                1 => source.to_string(),
                count => format!("{number}/{count} {source}"),
            });
            match self.open(source).and_then(&mut work) {
                Ok(()) => {}
                Err(Failure::ClosedPipe) => return Err(Failure::ClosedPipe),
                Err(failure) => self.console.complain(failure),
            }
            signals::end_if_signalled();
        }
        Ok(())
    }

    fn open<'a>(&self, source: &'a Source) -> Result<Input<'a>, Failure> {
        let input = Input::open(source)?;
        if self.args.mode().reads_wire() && input.is_terminal() && !self.args.force {
            let cause = "compressed data is not read from a terminal without -f";
            return Err(Failure::new(source, cause));
        }
        Ok(input)
    }

    /// Compresses, decompresses or tests one input.
    fn convert(&self, mut input: Input<'_>) -> Result<(), Failure> {
        let (args, source) = (self.args, input.source);
        let mut output = self.destinations.for_input(&input)?;
        let totals = if args.mode().reads_wire() {
            self.decode(&mut input, &mut output)?
        } else {
            output = self.for_binary_data(output)?;
            self.encoding.all(&mut input, &mut output)?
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

    fn decode(&self, input: &mut Input<'_>, output: &mut Output) -> Result<Transferred, Failure> {
        let (args, decoding) = (self.args, &self.decoding);
        if let Some(salvage) = args.recover {
            let salvage = if args.verified { Salvage::Checked } else { salvage };
            recover::recover(input, output, &decoding.options, salvage, self.console)
        } else if let Some(range) = args.range.clone() {
            decoding.range(input, output, range)
        } else if args.force && output.is_stdout() {
            decoding.all_or_copy(input, output)
        } else {
            decoding.all(input, output).map(Transferred::from)
        }
    }

    fn for_binary_data(&self, output: Output) -> Result<Output, Failure> {
        if output.is_terminal() && output.is_stdout() && !self.args.force {
            let cause = "binary data is not written to a terminal without -f; see --help";
            return Err(Failure::new(output.name, cause));
        }
        Ok(output)
    }

    fn report(&self, source: &Source, Transferred { read, written }: Transferred) {
        let (content, wire) =
            if self.args.mode().reads_wire() { (written, read) } else { (read, written) };
        let rate = rate(8 * wire, content);
        self.console.say(format_args!("{source}: {read} bytes in, {written} out, {rate}"));
    }
}
