//! A client's layer for requests.

use alloc::sync::Arc;
use core::task::{Context, Poll};

use http::{Method, Request};
use http_body::Body;
use tower_layer::Layer;
use tower_service::Service;

use super::body::EncodedBody;
use super::headers;
use super::settings::BodyEncoding;
use crate::format::Error;
use crate::pace::Governor;
use crate::stream::Options;

/// Encodes the requests of a client.
///
/// HTTP has no way to ask first, so use it only towards a server that is known to decode them.
/// Another should answer 415. It leaves alone the same bodies as
/// [`CompressionLayer`](super::CompressionLayer) does.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct RequestCompressionLayer {
    encoding: Arc<BodyEncoding>,
}

impl RequestCompressionLayer {
    /// A layer that runs at [`Effort::Adaptive`](crate::Effort::Adaptive).
    pub fn new() -> Self {
        Self::default()
    }

    /// A layer with these options, in format 2.
    ///
    /// # Errors
    /// [`Error::NotInFormat`] if they ask for format 1.
    pub fn with_options(options: &Options) -> Result<Self, Error> {
        Ok(Self { encoding: Arc::new(BodyEncoding::new(options)?) })
    }

    /// Lets a copy of this governor choose the effort of each request.
    pub fn governor(mut self, governor: Governor) -> Self {
        Arc::make_mut(&mut self.encoding).set_governor(governor);
        self
    }

    /// Sends a body as it is if it is known to be shorter than this; 32 bytes by default.
    pub fn min_size(mut self, bytes: u64) -> Self {
        Arc::make_mut(&mut self.encoding).min_size = bytes;
        self
    }
}

impl<S> Layer<S> for RequestCompressionLayer {
    type Service = RequestCompression<S>;

    fn layer(&self, inner: S) -> RequestCompression<S> {
        RequestCompression { inner, encoding: self.encoding.clone() }
    }
}

/// The service that [`RequestCompressionLayer`] makes.
#[derive(Clone, Debug)]
pub struct RequestCompression<S> {
    inner: S,
    encoding: Arc<BodyEncoding>,
}

impl<S: Service<Request<EncodedBody<A>>>, A: Body> Service<Request<A>> for RequestCompression<S> {
    type Response = S::Response;
    type Error = S::Error;
    type Future = S::Future;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(cx)
    }

    fn call(&mut self, mut request: Request<A>) -> S::Future {
        let (fields, body) = (request.headers(), request.body());
        let length = headers::content_length(fields).or(body.size_hint().exact());
        let has_content = request.method() != Method::CONNECT && !body.is_end_stream();
        let is_suited = headers::invites_coding(fields) && !headers::is_partial(fields);
        if !(has_content && is_suited && self.encoding.takes(length)) {
            return self.inner.call(request.map(EncodedBody::plain));
        }
        headers::mark_encoded(request.headers_mut());
        self.inner.call(request.map(|body| EncodedBody::coded(body, self.encoding.start())))
    }
}
