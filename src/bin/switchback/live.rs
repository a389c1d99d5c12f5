//! Waiting for input that comes in its own time, and for the signal that ends it.

use std::io::{self, ErrorKind, Read};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use crate::input::BLOCK;
use crate::signals::FinishFirst;

/// After a signal, input is still taken until it pauses for this long. What waits in the pipe is
/// then kept, and so are the last words of a writer that got the same signal.
const LAST_PAUSE: Duration = Duration::from_millis(100);
/// Or until this much time has passed.
const LAST_INPUT: Duration = Duration::from_secs(1);

/// What came of waiting.
pub enum Arrival {
    Bytes(Vec<u8>),
    Pause,
    End,
}

/// A thread reads, so that this one can stop waiting.
pub struct LiveInput {
    arrivals: Receiver<io::Result<Arrival>>,
    signalled: Arc<OnceLock<Instant>>,
    _finish_first: FinishFirst,
}

impl LiveInput {
    pub fn new(reader: impl Read + Send + 'static) -> Self {
        let (sender, arrivals) = mpsc::sync_channel(1);
        let signalled = Arc::new(OnceLock::new());
        let (waker, time) = (sender.clone(), Arc::clone(&signalled));
        let finish_first = FinishFirst::new(move || {
            time.get_or_init(Instant::now);
            // If the channel is full, nobody is waiting on it.
            let _ = waker.try_send(Ok(Arrival::Pause));
        });
        thread::spawn(move || relay(reader, &sender));
        Self { arrivals, signalled, _finish_first: finish_first }
    }

    /// Waits for the next bytes, for at most `patience` if that is given.
    pub fn wait(&self, patience: Option<Duration>) -> io::Result<Arrival> {
        let (patience, otherwise) = match self.signalled.get() {
            None => (patience.unwrap_or(Duration::MAX), Arrival::Pause),
            Some(time) if time.elapsed() < LAST_INPUT => (LAST_PAUSE, Arrival::End),
            Some(_) => return Ok(Arrival::End),
        };
        self.arrivals.recv_timeout(patience).unwrap_or(Ok(otherwise))
    }
}

fn relay(mut reader: impl Read, sender: &SyncSender<io::Result<Arrival>>) {
    let mut block = vec![0; BLOCK];
    loop {
        let arrival = match reader.read(&mut block) {
            Ok(0) => Ok(Arrival::End),
            Ok(len) => Ok(Arrival::Bytes(block[..len].to_vec())),
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) => Err(error),
        };
        let goes_on = matches!(arrival, Ok(Arrival::Bytes(_)));
        if sender.send(arrival).is_err() || !goes_on {
            return;
        }
    }
}
