//! The parsers of text: names, layouts, and the HTTP fields that the layers read.
#![no_main]

use std::convert::Infallible;
use std::fmt::{Debug, Display};
use std::future::{Ready, ready};
use std::pin::pin;
use std::str::FromStr;
use std::task::{Context, Poll, Waker};

use http::header::{
    ACCEPT_ENCODING, CACHE_CONTROL, CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_TYPE, ETAG, VARY,
};
use http::{HeaderMap, HeaderValue, Request, Response};
use switchback::tower::{CompressionLayer, DecompressionLayer, RequestDecompressionLayer};
use switchback::{Effort, Layout, Model};
use tower_layer::Layer;
use tower_service::Service;

/// What a parser accepts, it writes in a form that means the same.
fn reads_back<T: FromStr + Display + Debug + PartialEq>(text: &str) {
    if let Ok(value) = text.parse::<T>() {
        assert_eq!(value.to_string().parse().ok(), Some(value));
    }
}

/// Answers with the fields of the request.
#[derive(Clone)]
struct Mirror;

impl<B> Service<Request<B>> for Mirror {
    type Response = Response<String>;
    type Error = Infallible;
    type Future = Ready<Result<Self::Response, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<B>) -> Self::Future {
        let mut response = Response::new("body ".repeat(100));
        *response.headers_mut() = request.headers().clone();
        ready(Ok(response))
    }
}

fn answers(mut service: impl Service<Request<String>>, fields: &HeaderMap) -> bool {
    let mut request = Request::new(String::new());
    *request.headers_mut() = fields.clone();
    let answer = pin!(service.call(request)).poll(&mut Context::from_waker(Waker::noop()));
    matches!(answer, Poll::Ready(Ok(_)))
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    reads_back::<Layout>(&text);
    reads_back::<Effort>(&text);
    reads_back::<Model>(&text);

    // The first byte of each line chooses its field.
    let names = [
        ACCEPT_ENCODING,
        CONTENT_ENCODING,
        CONTENT_LENGTH,
        CONTENT_TYPE,
        CACHE_CONTROL,
        ETAG,
        VARY,
    ];
    let mut fields = HeaderMap::new();
    for (&name, value) in bytes.split(|&byte| byte == b'\n').filter_map(<[u8]>::split_first) {
        if let Ok(value) = HeaderValue::from_bytes(value) {
            fields.append(&names[usize::from(name) % names.len()], value);
        }
    }
    assert!(answers(CompressionLayer::new().beside(["gzip"]).layer(Mirror), &fields));
    assert!(answers(DecompressionLayer::new().layer(Mirror), &fields));
    assert!(answers(RequestDecompressionLayer::new().layer(Mirror), &fields));
});
