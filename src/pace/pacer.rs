//! When a task has worked long enough that others should run.

use core::task::{Context, Poll};

use crate::model::Budget;
use crate::stream::Progress;

/// The work after which a task yields. The call that passes it may add a whole share.
pub(crate) const TURN: usize = Budget::SHARE / 2;
/// What a call of the core is charged beside its work, so that even empty calls end a turn.
const CALL_WORK: usize = 100;

/// Adds up the work of the core's calls, and says when a task should let others run.
///
/// [`Stop::Yield`](crate::Stop::Yield) bounds one call, but a task that makes many short calls on a
/// transport that is always ready would never yield. The adapters use this type to end their turns
/// after a fraction of a millisecond, and so can an adapter for another runtime. It reads no clock.
///
/// ```
/// use std::future::poll_fn;
/// use switchback::{Encoder, Error, Flush, Pacer, Stop};
///
/// async fn compress(mut content: &[u8]) -> Result<Vec<u8>, Error> {
///     let (mut encoder, mut pacer) = (Encoder::new(), Pacer::new());
///     let (mut wire, mut buffer) = (Vec::new(), [0; 1024]);
///     loop {
///         poll_fn(|cx| pacer.poll_turn(cx)).await;
///         let progress = encoder.encode(content, &mut buffer, Flush::Finish)?;
///         pacer.charge(&progress);
///         content = &content[progress.consumed..];
///         wire.extend_from_slice(&buffer[..progress.produced]);
///         if progress.stop == Stop::Finished {
///             return Ok(wire);
///         }
///     }
/// }
/// assert_eq!(smol::block_on(compress(&[7; 1 << 20]))?, switchback::compress(&[7; 1 << 20]));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Pacer {
    /// The work of this turn.
    pub(crate) work: usize,
}

impl Pacer {
    /// A pacer at the start of a turn.
    pub fn new() -> Self {
        Self::default()
    }

    /// Counts a call of [`encode`](crate::Encoder::encode) or [`decode`](crate::Decoder::decode).
    pub fn charge(&mut self, progress: &Progress) {
        self.work = self.work.saturating_add(progress.work + CALL_WORK);
    }

    /// Whether the turn goes on.
    pub fn has_time(&self) -> bool {
        self.work < TURN
    }

    /// Starts the next turn. Call it when the task yields.
    pub fn end_turn(&mut self) {
        self.work = 0;
    }

    /// If the turn is over, ends it, wakes the task and returns `Pending`.
    pub fn poll_turn(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        if self.has_time() {
            return Poll::Ready(());
        }
        self.end_turn();
        cx.waker().wake_by_ref();
        Poll::Pending
    }
}
