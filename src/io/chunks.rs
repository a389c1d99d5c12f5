//! Adapters for a `Stream` of `Bytes`, such as an HTTP body.
//!
//! Everything that a chunk stands for comes out before the source is asked for the next, in chunks
//! of at most 32 KiB. An error is the last item, and comes after the data before it. With the
//! feature `tokio`, a busy adapter yields as the tokio adapters do.
//!
//! ```
//! use bytes::Bytes;
//! use futures_util::{TryStreamExt, stream};
//! use switchback::chunks::{Decoder, Encoder};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> std::io::Result<()> {
//! let events = ["data: one\n\n", "data: two\n\n"].map(|event| std::io::Result::Ok(Bytes::from(event)));
//! let wire = Encoder::new(stream::iter(events));
//! let received: Vec<Bytes> = Decoder::new(wire).try_collect().await?;
//! assert_eq!(received, ["data: one\n\n", "data: two\n\n"]);
//! # Ok(())
//! # }
//! ```

use core::pin::Pin;
use core::task::{Context, Poll, ready};

use bytes::Bytes;
use futures_core::{FusedStream, Stream};
use pin_project_lite::pin_project;

use super::drive::{Drive, Engine, Pace, Relay, Relayed};
use crate::format::{Effort, Error, Layout};
use crate::pace::Governor;
use crate::plan::Level;
use crate::stream::{DecodeOptions, Flush, Idle, Options};

#[cfg(feature = "tokio")]
const PACE: Pace = Pace::Cooperative;
#[cfg(not(feature = "tokio"))]
const PACE: Pace = Pace::Waking;

/// The wire for the chunks of `S`, flushed after each and finished when `S` ends.
///
/// Under [`Options::hold_when_idle`] it does not flush, so the wire is the same however the content
/// is cut into chunks. An error of `S` then ends the stream without the content that was held.
pub type Encoder<S> = Chunks<S, crate::stream::Encoder>;

/// The content for the chunks of wire in `S`, whose error type must be able to hold an [`Error`],
/// as `io::Error` and `Box<dyn Error>` can.
pub type Decoder<S> = Chunks<S, crate::stream::Decoder>;

pin_project! {
    /// A stream of chunks through the sans-io core `C`. Use it as [`Encoder`] or [`Decoder`].
    #[derive(Debug)]
    #[must_use = "streams do nothing unless polled"]
    pub struct Chunks<S, C> {
        #[pin]
        inner: S,
        relay: Relay<C>,
        after_chunk: Flush,
    }
}

impl<S> Encoder<S> {
    /// Encodes the chunks of `inner`, with the default options.
    pub fn new(inner: S) -> Self {
        Self::with_options(inner, &Options::new())
    }

    /// Encodes the chunks of `inner`.
    ///
    /// # Panics
    /// If the options fail [`Options::validate`]. The source's type of error could not report that.
    pub fn with_options(inner: S, options: &Options) -> Self {
        if let Err(error) = options.validate() {
            panic!("{error}");
        }
        let after_chunk = if options.idle == Idle::Hold { Flush::None } else { Flush::Sync };
        Self { inner, relay: Relay::from(Drive::encoding(options, PACE)), after_chunk }
    }

    /// Changes the layout of the content that is not yet taken; see
    /// [`Encoder::set_layout`](crate::Encoder::set_layout).
    pub fn set_layout(&mut self, layout: Layout) {
        self.relay.drive.core.set_layout(layout);
    }

    /// Changes the effort for the content that is not yet taken; see [`Encoder::set_effort`](crate::Encoder::set_effort).
    ///
    /// # Errors
    /// [`Error::NotInFormat`] if the stream is in format 1 and the effort is not.
    pub fn set_effort(&mut self, effort: Effort) -> Result<(), Error> {
        self.relay.drive.set_effort(effort)
    }

    /// Goes to [`Effort::Adaptive`], within the limits of `governor`.
    ///
    /// # Errors
    /// [`Error::NotInFormat`] if the stream is in format 1.
    pub fn set_governor(&mut self, governor: Governor) -> Result<(), Error> {
        self.relay.drive.set_governor(governor)
    }

    /// The level that the encoder runs at, whose [`effort`](Level::effort) names it.
    pub fn level(&self) -> Level {
        self.relay.drive.core.level()
    }

    /// Takes no more chunks from the source. The rest of the stream follows, and then its end.
    pub fn finish(&mut self) {
        self.relay.finish();
    }
}

impl<S> Decoder<S> {
    /// Decodes the chunks of `inner`, with the default options.
    pub fn new(inner: S) -> Self {
        Self::with_options(inner, &DecodeOptions::new())
    }

    /// Decodes the chunks of `inner`.
    pub fn with_options(inner: S, options: &DecodeOptions) -> Self {
        let relay = Relay::from(Drive::decoding(options, PACE));
        Self { inner, relay, after_chunk: Flush::None }
    }
}

impl<S, C: Engine> Chunks<S, C> {
    /// The bytes taken from the source.
    pub fn total_in(&self) -> u64 {
        self.relay.drive.core.totals().0
    }

    /// The bytes in the chunks that came out.
    pub fn total_out(&self) -> u64 {
        self.relay.drive.core.totals().1 - self.relay.output.filled().len() as u64
    }

    /// The source.
    pub fn get_ref(&self) -> &S {
        &self.inner
    }

    /// The source. A chunk that is taken from it directly is missing from the stream.
    pub fn get_mut(&mut self) -> &mut S {
        &mut self.inner
    }

    /// The source, pinned.
    pub fn get_pin_mut(self: Pin<&mut Self>) -> Pin<&mut S> {
        self.project().inner
    }

    /// Gives the source back. The rest of the last chunk is lost; to keep it, use
    /// [`into_parts`](Self::into_parts).
    pub fn into_inner(self) -> S {
        self.inner
    }

    /// Gives back the source, and what was not used of its last chunk: under
    /// [`DecodeOptions::single_stream`], the first bytes after the stream.
    pub fn into_parts(self) -> (S, Bytes) {
        (self.inner, self.relay.input)
    }

    fn poll_chunk<E>(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        convert: fn(Error) -> E,
    ) -> Poll<Option<Result<Bytes, E>>>
    where
        S: Stream<Item = Result<Bytes, E>>,
    {
        let mut this = self.project();
        loop {
            match ready!(this.relay.poll(cx)).map_err(convert)? {
                Relayed::Chunk(chunk) => return Poll::Ready(Some(Ok(chunk))),
                Relayed::Ended => return Poll::Ready(None),
                Relayed::Hungry => {}
            }
            match ready!(this.relay.poll_source(|| this.inner.as_mut().poll_next(cx))) {
                Some(Ok(chunk)) => this.relay.feed(chunk, *this.after_chunk),
                None => this.relay.finish(),
                Some(Err(error)) => {
                    this.relay.abandon();
                    return Poll::Ready(Some(Err(error)));
                }
            }
        }
    }
}

impl<S: Stream<Item = Result<Bytes, E>>, E> Stream for Encoder<S> {
    type Item = Result<Bytes, E>;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.poll_chunk(cx, |_| unreachable!("no chunk is taken once finishing has begun"))
    }
}

impl<S: Stream<Item = Result<Bytes, E>>, E: From<Error>> Stream for Decoder<S> {
    type Item = Result<Bytes, E>;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.poll_chunk(cx, E::from)
    }
}

impl<S, C> FusedStream for Chunks<S, C>
where
    Self: Stream,
{
    fn is_terminated(&self) -> bool {
        self.relay.has_ended()
    }
}
