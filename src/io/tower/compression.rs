//! A server's layer for responses.

use alloc::{string::String, sync::Arc};
use core::pin::Pin;
use core::task::{Context, Poll, ready};

use http::{Method, Request, Response, StatusCode};
use http_body::Body;
use pin_project_lite::pin_project;
use tower_layer::Layer;
use tower_service::Service;

use super::accept::prefers_switchback;
use super::body::EncodedBody;
use super::headers;
use super::settings::BodyEncoding;
use crate::format::Error;
use crate::pace::Governor;
use crate::stream::Options;

/// Encodes the responses of a server for clients that ask for it.
///
/// It leaves alone a body that is short, coded already, of a compressed media type, a range, or
/// marked `no-transform`. It adds `Vary: Accept-Encoding`. An encoded response loses its
/// `Content-Length`, `Accept-Ranges` and digests, and its `ETag` becomes weak.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct CompressionLayer {
    encoding: Arc<BodyEncoding>,
    rivals: Arc<[String]>,
}

impl CompressionLayer {
    /// A layer that runs at [`Effort::Adaptive`](crate::Effort::Adaptive).
    pub fn new() -> Self {
        Self::default()
    }

    /// A layer with these options, in format 2. The memory class is held for each response in flight.
    ///
    /// # Errors
    /// [`Error::NotInFormat`] if they ask for format 1.
    pub fn with_options(options: &Options) -> Result<Self, Error> {
        Ok(Self { encoding: Arc::new(BodyEncoding::new(options)?), ..Self::default() })
    }

    /// Lets a copy of this governor choose the effort of each response.
    pub fn governor(mut self, governor: Governor) -> Self {
        Arc::make_mut(&mut self.encoding).set_governor(governor);
        self
    }

    /// Sends a body as it is if it is known to be shorter than this; 32 bytes by default.
    pub fn min_size(mut self, bytes: u64) -> Self {
        Arc::make_mut(&mut self.encoding).min_size = bytes;
        self
    }

    /// Names the codings of a layer outside this one, such as `["gzip", "br"]`. A client that gives
    /// one of them a higher quality value is left to that layer.
    pub fn beside(self, codings: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { rivals: codings.into_iter().map(Into::into).collect(), ..self }
    }
}

impl<S> Layer<S> for CompressionLayer {
    type Service = Compression<S>;

    fn layer(&self, inner: S) -> Compression<S> {
        Compression { inner, layer: self.clone() }
    }
}

/// The service that [`CompressionLayer`] makes.
#[derive(Clone, Debug)]
pub struct Compression<S> {
    inner: S,
    layer: CompressionLayer,
}

impl<S, A, B> Service<Request<A>> for Compression<S>
where
    S: Service<Request<A>, Response = Response<B>>,
    B: Body,
{
    type Response = Response<EncodedBody<B>>;
    type Error = S::Error;
    type Future = CompressionFuture<S::Future>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(cx)
    }

    fn call(&mut self, request: Request<A>) -> Self::Future {
        let is_wanted = prefers_switchback(request.headers(), &self.layer.rivals)
            && !headers::forbids_transform(request.headers());
        let encoding = is_wanted.then(|| self.layer.encoding.clone());
        CompressionFuture {
            method: request.method().clone(),
            encoding,
            inner: self.inner.call(request),
        }
    }
}

pin_project! {
    /// The response of a [`Compression`].
    #[derive(Debug)]
    pub struct CompressionFuture<F> {
        #[pin]
        inner: F,
        method: Method,
        encoding: Option<Arc<BodyEncoding>>,
    }
}

impl<F: Future<Output = Result<Response<B>, E>>, B: Body, E> Future for CompressionFuture<F> {
    type Output = Result<Response<EncodedBody<B>>, E>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        let response = ready!(this.inner.poll(cx))?;
        Poll::Ready(Ok(encode(response, this.method, this.encoding.as_deref())))
    }
}

/// `encoding` is there if the client asked for it.
fn encode<B: Body>(
    mut response: Response<B>,
    method: &Method,
    encoding: Option<&BodyEncoding>,
) -> Response<EncodedBody<B>> {
    let status = response.status();
    let has_no_content = status.is_informational()
        || matches!(status, StatusCode::NO_CONTENT | StatusCode::RESET_CONTENT)
        || method == Method::CONNECT && status.is_success();
    if has_no_content || !headers::invites_coding(response.headers()) {
        return response.map(EncodedBody::plain);
    }
    headers::vary_by_coding(response.headers_mut());

    // These two describe the body that a plain GET would have had, and need not hold it.
    let is_omitted = method == Method::HEAD || status == StatusCode::NOT_MODIFIED;
    let body = response.body();
    let held = if body.is_end_stream() { Some(0) } else { body.size_hint().exact() };
    let length = headers::content_length(response.headers())
        .or(held.filter(|&length| length > 0 || !is_omitted));
    let is_whole =
        status != StatusCode::PARTIAL_CONTENT && !headers::is_partial(response.headers());
    let Some(encoding) = encoding.filter(|encoding| is_whole && encoding.takes(length)) else {
        return response.map(EncodedBody::plain);
    };
    if status == StatusCode::NOT_MODIFIED {
        // A cache copies these fields onto what it holds, which may be the plain body.
        headers::forget_bytes(response.headers_mut());
    } else {
        headers::mark_encoded(response.headers_mut());
    }
    if is_omitted {
        return response.map(|_| EncodedBody::omitted());
    }
    response.map(|body| EncodedBody::coded(body, encoding.start()))
}
