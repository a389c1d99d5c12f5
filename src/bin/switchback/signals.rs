//! Ending on a signal: what is unfinished is removed, and the parent sees which signal it was.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, Once, OnceLock, PoisonError};
use std::time::Duration;
use std::{fs, thread};

/// How long work may take to finish after a signal. Its output may be a pipe that nobody reads.
/// A second signal does not cut this short, since `timeout` and `sudo` send two for one.
const TIME_TO_FINISH: Duration = Duration::from_secs(5);

type Notice = Box<dyn FnOnce() + Send>;

static TEMPORARY: Mutex<Option<PathBuf>> = Mutex::new(None);
static NOTICE: Mutex<Option<(Notice, Duration)>> = Mutex::new(None);
static RECEIVED: OnceLock<i32> = OnceLock::new();

/// The temporary file that a signal removes. No signal ends the process while this is held.
pub fn temporary_file() -> MutexGuard<'static, Option<PathBuf>> {
    watch();
    lock(&TEMPORARY)
}

/// While this lives, a signal asks the work to finish before it ends the process.
#[must_use]
pub struct FinishFirst(());

impl FinishFirst {
    /// A signal calls `notice`, which must not block. Call [`end_if_signalled`] after finishing.
    pub fn new(notice: impl FnOnce() + Send + 'static) -> Self {
        Self::within(TIME_TO_FINISH, notice)
    }

    /// The same, for work that may take `time` to finish.
    pub fn within(time: Duration, notice: impl FnOnce() + Send + 'static) -> Self {
        *lock(&NOTICE) = Some((Box::new(notice), time));
        watch();
        Self(())
    }
}

impl Drop for FinishFirst {
    fn drop(&mut self) {
        *lock(&NOTICE) = None;
    }
}

/// Lets a signal that was put off end the process.
pub fn end_if_signalled() {
    if let Some(&signal) = RECEIVED.get() {
        end_by(signal);
    }
}

/// Ends in silence, as a filter does whose reader has left. `tar` and shells expect that of it.
pub fn end_by_broken_pipe() -> ! {
    end_by(platform::BROKEN_PIPE)
}

fn watch() {
    static WATCHER: Once = Once::new();
    WATCHER.call_once(|| platform::watch(receive));
}

fn receive(signal: i32) {
    let signal = *RECEIVED.get_or_init(|| signal);
    let notice = lock(&NOTICE).take();
    if let Some((notice, time)) = notice {
        notice();
        thread::sleep(time);
    }
    end_by(signal)
}

fn end_by(signal: i32) -> ! {
    let temporary = lock(&TEMPORARY);
    if let Some(path) = &*temporary {
        let _ = fs::remove_file(path);
    }
    // A shell stops a loop only if its command died by the signal, whatever the exit status.
    #[cfg(unix)]
    let _ = signal_hook::low_level::emulate_default_handler(signal);
    /// What a shell adds to a signal's number to make a status of it.
    const SIGNALLED: i32 = 128;
    std::process::exit(SIGNALLED + signal)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(unix)]
mod platform {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGXCPU, SIGXFSZ};
    use signal_hook::iterator::Signals;

    pub const BROKEN_PIPE: i32 = SIGPIPE;

    pub fn watch(receive: fn(i32)) {
        let fatal = [SIGHUP, SIGINT, SIGTERM, SIGXCPU, SIGXFSZ];
        let heeded = fatal.into_iter().filter(|&signal| !crate::inherited::is_ignored(signal));
        // Without handlers the signals still end the process, though a temporary file may stay.
        if let Ok(mut signals) = Signals::new(heeded) {
            std::thread::spawn(move || signals.forever().for_each(receive));
        }
    }
}

/// Windows has no such signals. Their numbers on Unix give the statuses that scripts know.
#[cfg(not(unix))]
mod platform {
    pub const BROKEN_PIPE: i32 = 13;
    const INTERRUPT: i32 = 2;

    pub fn watch(receive: fn(i32)) {
        let _ = ctrlc::set_handler(move || receive(INTERRUPT));
    }
}
