//! Standard error: messages, and one progress bar for the whole run.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::{thread, time::Duration};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::args::Args;
use crate::failure::Failure;

/// Work that ends sooner shows no progress.
const PATIENCE: Duration = Duration::from_secs(1);
/// The bar is drawn this often, even while the main thread waits for others.
const TICK: Duration = Duration::from_millis(200);

pub struct Console {
    bar: ProgressBar,
    /// The bar's position at the start of the current input.
    input_start: AtomicU64,
    has_failed: AtomicBool,
    is_quiet: bool,
}

impl Console {
    pub fn new(args: &Args) -> Self {
        let (bar, is_quiet) = (ProgressBar::hidden(), args.quiet);
        Self { bar, input_start: 0.into(), has_failed: false.into(), is_quiet }
    }

    /// Shows a bar for inputs of `total` bytes if the work lasts, and standard error is a terminal.
    pub fn show_progress(&self, total: Option<u64>) {
        let template = match total {
            Some(total) => {
                self.bar.set_length(total);
                "{msg} {wide_bar} {bytes}/{total_bytes}, {eta} left"
            }
            None => "{msg} {bytes}",
        };
        self.bar.set_style(ProgressStyle::with_template(template).expect("the template is valid"));
        let bar = self.bar.clone();
        thread::spawn(move || {
            thread::sleep(PATIENCE);
            bar.set_draw_target(ProgressDrawTarget::stderr());
            bar.enable_steady_tick(TICK);
        });
    }

    /// Goes on to the input that the bar calls `label`.
    pub fn start_input(&self, label: String) {
        self.input_start.store(self.bar.position(), Ordering::Relaxed);
        self.bar.set_message(label);
    }

    /// Notes that so many bytes of the current input are done.
    pub fn reach(&self, position: u64) {
        self.bar.set_position(self.input_start.load(Ordering::Relaxed) + position);
    }

    pub fn say(&self, line: impl Display) {
        // There is nowhere left to report a failure to write this.
        let _ = self.bar.suspend(|| io::stderr().write_all(format!("{line}\n").as_bytes()));
    }

    pub fn warn(&self, subject: impl Display, warning: impl Display) {
        if !self.is_quiet {
            self.say(format_args!("switchback: {subject}: warning: {warning}"));
        }
    }

    /// Reports a failure, which makes the exit status 1.
    pub fn complain(&self, failure: Failure) {
        self.has_failed.store(true, Ordering::Relaxed);
        self.say(format_args!("switchback: {failure}"));
    }

    pub fn has_failed(&self) -> bool {
        self.has_failed.load(Ordering::Relaxed)
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }
}
