//! Copying both directions of a connection, and passing on how each ends.

use std::future::poll_fn;
use std::io;
use std::pin::pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::Poll;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::time::timeout;

/// The bytes of one read: enough that a fast effort spends its time coding, not in the kernel.
const BUFFER: usize = 32 << 10;
/// When a peer can no longer be written to, what it sent before may take this long to pass on.
const LAST_WORDS: Duration = Duration::from_secs(1);

/// Which socket of a direction failed.
#[derive(Debug)]
pub enum Broken {
    Source(io::Error),
    Target(io::Error),
}

/// Copies until `source` ends, with a flush whenever it has nothing ready, and then ends `target`.
///
/// A socket reports a reset once, and then reads as ended. If a write has met that report,
/// `is_broken` is set, and the end is not passed on as a clean one.
pub async fn copy(
    mut source: impl AsyncRead + Unpin,
    mut target: impl AsyncWrite + Unpin,
    is_broken: &AtomicBool,
) -> Result<(), Broken> {
    let mut buffer = vec![0; BUFFER];
    let broken_target = |error| {
        is_broken.store(true, Ordering::Relaxed);
        Broken::Target(error)
    };
    loop {
        let ready = poll_fn(|cx| Poll::Ready(pin!(source.read(&mut buffer)).poll(cx))).await;
        if !matches!(ready, Poll::Ready(Ok(1..))) {
            target.flush().await.map_err(broken_target)?;
        }
        let read = match ready {
            Poll::Ready(read) => read,
            Poll::Pending => source.read(&mut buffer).await,
        };
        match read.map_err(Broken::Source)? {
            0 if is_broken.load(Ordering::Relaxed) => return Ok(()),
            0 => return target.shutdown().await.map_err(broken_target),
            len => target.write_all(&buffer[..len]).await.map_err(broken_target)?,
        }
    }
}

/// Runs two directions until both have ended, or one has failed.
pub async fn both(
    one: impl Future<Output = Result<(), Broken>>,
    other: impl Future<Output = Result<(), Broken>>,
) -> io::Result<()> {
    let (mut one, mut other) = (pin!(one), pin!(other));
    tokio::select! {
        outcome = &mut one => conclude(outcome, other).await,
        outcome = &mut other => conclude(outcome, one).await,
    }
}

async fn conclude(
    first: Result<(), Broken>,
    second: impl Future<Output = Result<(), Broken>>,
) -> io::Result<()> {
    match first {
        Ok(()) => second.await.map_err(|(Broken::Source(error) | Broken::Target(error))| error),
        Err(Broken::Source(error)) => Err(error),
        Err(Broken::Target(error)) => {
            // The first error is the cause, whatever comes of this.
            let _ = timeout(LAST_WORDS, second).await;
            Err(error)
        }
    }
}
