//! A body through an encoder or a decoder.

use alloc::boxed::Box;
use core::pin::Pin;
use core::task::{Context, Poll, ready};

use bytes::{Buf, Bytes};
use http::HeaderMap;
use http_body::{Body, Frame, SizeHint};
use pin_project_lite::pin_project;

use super::headers::remove_digests;
use crate::io::drive::{Drive, Engine, Relay, Relayed};
use crate::stream::{Decoder, Encoder, Flush};

/// The error of a body: that of the body inside it, or an [`Error`](crate::Error) of the stream.
/// `downcast` finds either.
pub type BoxError = Box<dyn core::error::Error + Send + Sync>;

/// A body that is encoded if its headers say so, with a flush after each frame.
pub type EncodedBody<B> = CodedBody<B, Encoder>;

/// A body that is decoded if it came encoded.
pub type DecodedBody<B> = CodedBody<B, Decoder>;

pin_project! {
    /// A body through the sans-io core `C`, or past it. Use it as [`EncodedBody`] or [`DecodedBody`].
    #[derive(Debug)]
    pub struct CodedBody<B, C> {
        #[pin]
        inner: Option<B>,
        mode: Mode<C>,
    }
}

#[derive(Debug)]
enum Mode<C> {
    Plain,
    Coded(Box<BodyCoding<C>>),
    /// It stands for a coded body that is not sent, so it must not claim a length.
    Omitted,
}

#[derive(Debug)]
struct BodyCoding<C> {
    relay: Relay<C>,
    /// They are due once the stream has ended.
    trailers: Option<HeaderMap>,
}

impl<B, C> CodedBody<B, C> {
    pub(super) fn plain(inner: B) -> Self {
        Self { inner: Some(inner), mode: Mode::Plain }
    }

    pub(super) fn coded(inner: B, drive: Drive<C>) -> Self {
        let coding = BodyCoding { relay: Relay::from(drive), trailers: None };
        Self { inner: Some(inner), mode: Mode::Coded(Box::new(coding)) }
    }

    pub(super) fn omitted() -> Self {
        Self { inner: None, mode: Mode::Omitted }
    }
}

/// An empty body.
impl<B, C> Default for CodedBody<B, C> {
    fn default() -> Self {
        Self { inner: None, mode: Mode::Plain }
    }
}

type Polled = Poll<Option<Result<Frame<Bytes>, BoxError>>>;

fn poll_plain<B: Body<Error: Into<BoxError>>>(body: Pin<&mut B>, cx: &mut Context<'_>) -> Polled {
    let into_bytes = |mut data: B::Data| data.copy_to_bytes(data.remaining());
    body.poll_frame(cx).map_ok(|frame| frame.map_data(into_bytes)).map_err(Into::into)
}

impl<C: Engine> BodyCoding<C> {
    fn poll<B>(&mut self, mut inner: Pin<&mut B>, cx: &mut Context<'_>) -> Polled
    where
        B: Body<Error: Into<BoxError>>,
    {
        loop {
            match ready!(self.relay.poll(cx)) {
                Ok(Relayed::Chunk(chunk)) => return Poll::Ready(Some(Ok(Frame::data(chunk)))),
                Ok(Relayed::Hungry) => {}
                // A body of no bytes is empty under any coding.
                Ok(Relayed::Ended) | Err(crate::format::Error::Empty) => {
                    return Poll::Ready(self.trailers.take().map(Frame::trailers).map(Ok));
                }
                Err(error) => return self.fail(error.into()),
            }
            match ready!(self.relay.poll_source(|| poll_plain(inner.as_mut(), cx))) {
                Some(Ok(frame)) => match frame.into_data() {
                    Ok(data) if inner.is_end_stream() => self.relay.feed(data, Flush::Finish),
                    Ok(data) => self.relay.feed(data, Flush::Sync),
                    Err(frame) => {
                        self.trailers = frame.into_trailers().ok();
                        self.trailers.iter_mut().for_each(remove_digests);
                        self.relay.finish();
                    }
                },
                None => self.relay.finish(),
                Some(Err(error)) => return self.fail(error),
            }
        }
    }

    fn fail(&mut self, error: BoxError) -> Polled {
        self.relay.abandon();
        self.trailers = None;
        Poll::Ready(Some(Err(error)))
    }
}

impl<B: Body<Error: Into<BoxError>>, C: Engine> Body for CodedBody<B, C> {
    type Data = Bytes;
    type Error = BoxError;

    fn poll_frame(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Polled {
        let this = self.project();
        match (this.inner.as_pin_mut(), this.mode) {
            (None, _) => Poll::Ready(None),
            (Some(inner), Mode::Coded(coding)) => coding.poll(inner, cx),
            (Some(inner), _) => poll_plain(inner, cx),
        }
    }

    fn is_end_stream(&self) -> bool {
        match &self.mode {
            Mode::Coded(coding) => coding.relay.has_ended() && coding.trailers.is_none(),
            _ => self.inner.as_ref().is_none_or(B::is_end_stream),
        }
    }

    fn size_hint(&self) -> SizeHint {
        match self.mode {
            Mode::Plain => self.inner.as_ref().map_or(SizeHint::with_exact(0), B::size_hint),
            Mode::Coded(_) | Mode::Omitted => SizeHint::new(),
        }
    }
}
