//! A server's layer for requests.

use core::pin::Pin;
use core::task::{Context, Poll};

use http::header::ACCEPT_ENCODING;
use http::{HeaderValue, Request, Response, StatusCode};
use pin_project_lite::pin_project;
use tower_layer::Layer;
use tower_service::Service;

use super::body::DecodedBody;
use super::headers::{self, CODING};
use crate::format::{Format, Memory};
use crate::io::drive::{Drive, Pace};
use crate::model::Definition;
use crate::profile::Profile;
use crate::stream::DecodeOptions;

/// Decodes the requests that come to a server, and answers 415 to those in an unknown coding.
///
/// A body that is damaged or passes a limit fails when the handler reads it.
#[derive(Clone, Debug)]
#[must_use]
pub struct RequestDecompressionLayer {
    options: DecodeOptions,
    others: OtherCodings,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum OtherCodings {
    Refuse,
    Pass,
}

impl RequestDecompressionLayer {
    /// The default cap on a decoded request: 16 MiB.
    pub const DEFAULT_MAX_OUTPUT: u64 = 16 << 20;

    /// A layer with the default limits.
    pub fn new() -> Self {
        let options = DecodeOptions::new()
            .max_output(Self::DEFAULT_MAX_OUTPUT)
            .memory_limit(Memory::DEFAULT)
            .oldest_format(Format::V2);
        Self { options, others: OtherCodings::Refuse }
    }

    /// Fails a body that decodes to more than this.
    pub fn max_output(self, bytes: u64) -> Self {
        Self { options: self.options.max_output(bytes), ..self }
    }

    /// Fails a body of a larger memory class. The default is [`Memory::DEFAULT`], which is what the
    /// library writes, since any client can make the server hold this much for each request.
    pub fn memory_limit(self, limit: Memory) -> Self {
        Self { options: self.options.memory_limit(limit), ..self }
    }

    /// Adds a profile that requests may name.
    pub fn profile(self, profile: Profile) -> Self {
        Self { options: self.options.profile(profile), ..self }
    }

    /// Adds a model that requests may name.
    pub fn register(self, model: &'static Definition) -> Self {
        Self { options: self.options.register(model), ..self }
    }

    /// Fails a body of an earlier format, as [`DecodeOptions::oldest_format`] does. The default is
    /// [`Format::V2`], since any client could keep a server busy with a few bytes of format 1.
    pub fn oldest_format(self, format: Format) -> Self {
        Self { options: self.options.oldest_format(format), ..self }
    }

    /// Passes requests in other codings on, for a layer inside this one to decode or refuse.
    pub fn pass_other_codings(self) -> Self {
        Self { others: OtherCodings::Pass, ..self }
    }
}

impl Default for RequestDecompressionLayer {
    fn default() -> Self {
        Self::new()
    }
}

impl<S> Layer<S> for RequestDecompressionLayer {
    type Service = RequestDecompression<S>;

    fn layer(&self, inner: S) -> RequestDecompression<S> {
        RequestDecompression { inner, layer: self.clone() }
    }
}

/// The service that [`RequestDecompressionLayer`] makes. The body of its 415 is `B::default()`.
#[derive(Clone, Debug)]
pub struct RequestDecompression<S> {
    inner: S,
    layer: RequestDecompressionLayer,
}

impl<S, A, B> Service<Request<A>> for RequestDecompression<S>
where
    S: Service<Request<DecodedBody<A>>, Response = Response<B>>,
    B: Default,
{
    type Response = Response<B>;
    type Error = S::Error;
    type Future = RequestDecompressionFuture<S::Future>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(cx)
    }

    fn call(&mut self, mut request: Request<A>) -> Self::Future {
        let RequestDecompressionLayer { options, others } = &self.layer;
        let request = if headers::mark_decoded(request.headers_mut()) {
            request
                .map(|body| DecodedBody::coded(body, Drive::decoding(options, Pace::Cooperative)))
        } else {
            request.map(DecodedBody::plain)
        };
        let passes =
            *others == OtherCodings::Pass || headers::codings(request.headers()).is_empty();
        RequestDecompressionFuture { inner: passes.then(|| self.inner.call(request)) }
    }
}

pin_project! {
    /// The response of a [`RequestDecompression`].
    #[derive(Debug)]
    pub struct RequestDecompressionFuture<F> {
        #[pin]
        inner: Option<F>,
    }
}

impl<F, B, E> Future for RequestDecompressionFuture<F>
where
    F: Future<Output = Result<Response<B>, E>>,
    B: Default,
{
    type Output = F::Output;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<F::Output> {
        if let Some(inner) = self.project().inner.as_pin_mut() {
            return inner.poll(cx);
        }
        // The field tells the client that the coding is at fault, not the media type (12.5.3).
        let mut refusal = Response::new(B::default());
        *refusal.status_mut() = StatusCode::UNSUPPORTED_MEDIA_TYPE;
        refusal.headers_mut().insert(ACCEPT_ENCODING, HeaderValue::from_static(CODING));
        Poll::Ready(Ok(refusal))
    }
}
