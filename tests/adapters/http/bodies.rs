//! How a decoded body fails.

use std::convert::Infallible;
use std::io;

use bytes::Bytes;
use futures_util::stream;
use http::{Request, Response};
use http_body::Frame;
use http_body_util::{BodyExt, StreamBody};
use switchback::tower::{BoxError, DecodedBody, RequestDecompressionLayer};
use switchback::{Effort, Error, Memory, Options, compress_with};
use tower::{Layer, ServiceExt, service_fn};

/// How many bytes a server reads of a body of these frames, and the error that follows them.
async fn failure(frames: Vec<io::Result<Frame<Bytes>>>) -> (usize, BoxError) {
    let body = StreamBody::new(stream::iter(frames));
    let request = Request::put("/").header("content-encoding", "switchback").body(body).unwrap();
    let echo = service_fn(|request: Request<DecodedBody<_>>| async {
        Ok::<_, Infallible>(Response::new(request.into_body()))
    });
    let server = RequestDecompressionLayer::new().layer(echo);
    let (mut body, mut len) = (server.oneshot(request).await.unwrap().into_body(), 0);
    loop {
        match body.frame().await.expect("an error comes first") {
            Ok(frame) => len += frame.into_data().expect("no trailers follow a fault").len(),
            Err(error) => {
                assert!(body.frame().await.is_none());
                return (len, error);
            }
        }
    }
}

fn data(wire: &[u8]) -> io::Result<Frame<Bytes>> {
    Ok(Frame::data(Bytes::copy_from_slice(wire)))
}

#[tokio::test]
async fn a_request_is_held_to_limits_by_default() {
    let limit = RequestDecompressionLayer::DEFAULT_MAX_OUTPUT;
    let zeros = compress_with(&[0; 1 << 20], &Options::new().effort(Effort::Fast));
    let (len, error) = failure((0..=limit >> 20).map(|_| data(&zeros)).collect()).await;
    assert_eq!((len as u64, error.downcast_ref()), (limit, Some(&Error::OutputLimit { limit })));

    let large =
        compress_with(b"text", &Options::new().effort(Effort::Fast).memory(Memory::DEFAULT_LIMIT));
    let (len, error) = failure(vec![data(&large)]).await;
    assert!(matches!((len, error.downcast_ref()), (0, Some(Error::MemoryLimit { .. }))));
}

#[tokio::test]
async fn a_body_that_is_cut_short_fails_after_its_content() {
    let wire = compress_with(b"content", &Options::new().effort(Effort::Fast));
    let cut = &wire[..wire.len() - 1];
    let (len, error) = failure(vec![data(cut), Ok(Frame::trailers(Default::default()))]).await;
    assert!(matches!((len, error.downcast_ref()), (7, Some(Error::Truncated { .. }))));

    let (len, error) = failure(vec![data(cut), Err(io::ErrorKind::ConnectionReset.into())]).await;
    let kind = error.downcast::<io::Error>().unwrap().kind();
    assert_eq!((len, kind), (7, io::ErrorKind::ConnectionReset));
}
