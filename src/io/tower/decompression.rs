//! A client's layer for responses.

use core::pin::Pin;
use core::task::{Context, Poll, ready};

use http::header::{ACCEPT_ENCODING, RANGE};
use http::{Request, Response, StatusCode};
use pin_project_lite::pin_project;
use tower_layer::Layer;
use tower_service::Service;

use super::accept;
use super::body::DecodedBody;
use super::headers::{self, CODING, IDENTITY};
use crate::format::{Format, Memory};
use crate::io::drive::{Drive, Pace};
use crate::model::Definition;
use crate::profile::Profile;
use crate::stream::DecodeOptions;

/// Asks a server for encoded responses, and decodes them.
///
/// It adds `switchback` to `Accept-Encoding`, unless that names it or `identity` already, or the
/// request is for a range. Responses in other codings pass unchanged.
#[derive(Clone, Debug)]
#[must_use]
pub struct DecompressionLayer {
    options: DecodeOptions,
}

impl DecompressionLayer {
    /// The default cap on a decoded response: 256 MiB.
    pub const DEFAULT_MAX_OUTPUT: u64 = 256 << 20;

    /// A layer with the default limits.
    pub fn new() -> Self {
        Self { options: DecodeOptions::new().max_output(Self::DEFAULT_MAX_OUTPUT) }
    }

    /// Fails a body that decodes to more than this. For a feed with no end, give `u64::MAX`.
    pub fn max_output(self, bytes: u64) -> Self {
        Self { options: self.options.max_output(bytes) }
    }

    /// Fails a body of a larger memory class; [`Memory::DEFAULT_LIMIT`] by default.
    pub fn memory_limit(self, limit: Memory) -> Self {
        Self { options: self.options.memory_limit(limit) }
    }

    /// Adds a profile that responses may name.
    pub fn profile(self, profile: Profile) -> Self {
        Self { options: self.options.profile(profile) }
    }

    /// Adds a model that responses may name.
    pub fn register(self, model: &'static Definition) -> Self {
        Self { options: self.options.register(model) }
    }

    /// Fails a body of an earlier format, as [`DecodeOptions::oldest_format`] does.
    pub fn oldest_format(self, format: Format) -> Self {
        Self { options: self.options.oldest_format(format) }
    }
}

impl Default for DecompressionLayer {
    fn default() -> Self {
        Self::new()
    }
}

impl<S> Layer<S> for DecompressionLayer {
    type Service = Decompression<S>;

    fn layer(&self, inner: S) -> Decompression<S> {
        Decompression { inner, options: self.options.clone() }
    }
}

/// The service that [`DecompressionLayer`] makes.
#[derive(Clone, Debug)]
pub struct Decompression<S> {
    inner: S,
    options: DecodeOptions,
}

impl<S: Service<Request<A>, Response = Response<B>>, A, B> Service<Request<A>>
    for Decompression<S>
{
    type Response = Response<DecodedBody<B>>;
    type Error = S::Error;
    type Future = DecompressionFuture<S::Future>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(cx)
    }

    fn call(&mut self, mut request: Request<A>) -> Self::Future {
        let fields = request.headers_mut();
        let has_chosen = accept::names(fields, CODING) || accept::names(fields, IDENTITY);
        if !has_chosen && !fields.contains_key(RANGE) {
            headers::append(fields, ACCEPT_ENCODING, CODING);
        }
        DecompressionFuture { inner: self.inner.call(request), options: self.options.clone() }
    }
}

pin_project! {
    /// The response of a [`Decompression`].
    #[derive(Debug)]
    pub struct DecompressionFuture<F> {
        #[pin]
        inner: F,
        options: DecodeOptions,
    }
}

impl<F: Future<Output = Result<Response<B>, E>>, B, E> Future for DecompressionFuture<F> {
    type Output = Result<Response<DecodedBody<B>>, E>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        let mut response = ready!(this.inner.poll(cx))?;
        let is_whole = response.status() != StatusCode::PARTIAL_CONTENT;
        Poll::Ready(Ok(if is_whole && headers::mark_decoded(response.headers_mut()) {
            let drive = Drive::decoding(this.options, Pace::Cooperative);
            response.map(|body| DecodedBody::coded(body, drive))
        } else {
            response.map(DecodedBody::plain)
        }))
    }
}
