//! axum and hyper, over a socket.

use std::convert::Infallible;

use axum::body::Body;
use axum::routing::{get, post};
use axum::{Router, extract::Request};
use bytes::Bytes;
use futures_util::stream;
use http::{HeaderMap, Response, StatusCode};
use http_body::Frame;
use http_body_util::{BodyExt, StreamBody};
use hyper::body::Incoming;
use hyper_util::rt::TokioIo;
use switchback::decompress;
use switchback::tower::{
    BoxError, CompressionLayer, DecompressionLayer, RequestCompressionLayer,
    RequestDecompressionLayer,
};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc;
use tower::{Service, ServiceBuilder, ServiceExt, service_fn};

use crate::common::content;

fn page() -> Vec<u8> {
    content::log(50_000, 1)
}

/// A client of a new server, whose layers stand inside tower-http's for gzip.
async fn client<B>() -> impl Service<Request<B>, Response = Response<Incoming>, Error = hyper::Error>
where
    B: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    let echo = |request: Request| async { ([("trailer", "verdict")], request.into_body()) };
    let app = Router::new()
        .route("/page", get(|| async { page() }))
        .route("/nothing", get(|| async { StatusCode::NO_CONTENT }))
        .route("/echo", post(echo))
        .layer(RequestDecompressionLayer::new())
        .layer(CompressionLayer::new().beside(["gzip"]))
        .layer(tower_http::compression::CompressionLayer::new());
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let socket = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
    socket.set_nodelay(true).unwrap();
    tokio::spawn(axum::serve(listener, app).into_future());
    let (mut sender, connection) =
        hyper::client::conn::http1::handshake(TokioIo::new(socket)).await.unwrap();
    tokio::spawn(connection);
    service_fn(move |request| sender.send_request(request))
}

async fn fetch(method: &str, path: &str, accepted: &str) -> Response<Bytes> {
    let request = Request::builder().method(method).uri(path).header("accept-encoding", accepted);
    let response = client().await.oneshot(request.body(Body::empty()).unwrap()).await.unwrap();
    let (head, body) = response.into_parts();
    Response::from_parts(head, body.collect().await.unwrap().to_bytes())
}

#[tokio::test]
async fn each_client_gets_the_coding_that_it_likes_best() {
    let plain = fetch("GET", "/page", "deflate").await;
    assert!(plain.body() == &page() && plain.headers()["content-length"] == "50000");
    for accepted in ["gzip", "gzip, switchback;q=0.5"] {
        assert_eq!(fetch("GET", "/page", accepted).await.headers()["content-encoding"], "gzip");
    }
    let coded = fetch("GET", "/page", "gzip, switchback").await;
    assert!(decompress(coded.body()).unwrap() == page() && coded.body().len() < 25_000);
}

#[tokio::test]
async fn responses_with_no_body_work() {
    let head = fetch("HEAD", "/page", "switchback").await;
    assert_eq!(head.headers()["content-encoding"], "switchback");
    assert_eq!((head.headers().get("content-length"), head.body().len()), (None, 0));
    let nothing = fetch("GET", "/nothing", "switchback").await;
    assert!(nothing.status() == 204 && !nothing.headers().contains_key("content-encoding"));

    let client = ServiceBuilder::new().layer(DecompressionLayer::new()).service(client().await);
    let response = client.oneshot(Request::head("/page").body(Body::empty()).unwrap()).await;
    assert_eq!(response.unwrap().collect().await.unwrap().to_bytes(), "");
}

#[tokio::test]
async fn each_frame_comes_back_before_the_next_exists_and_trailers_follow() {
    let client = ServiceBuilder::new()
        .layer(DecompressionLayer::new())
        .layer(RequestCompressionLayer::new())
        .map_response(|response: Response<Incoming>| {
            assert_eq!(response.headers()["content-encoding"], "switchback");
            response
        })
        .service(client().await);
    let (frames, mut receiver) = mpsc::unbounded_channel::<Result<Frame<Bytes>, Infallible>>();
    let body = StreamBody::new(stream::poll_fn(move |cx| receiver.poll_recv(cx)));
    let request = Request::post("/echo").header("te", "trailers").header("trailer", "verdict");
    let mut echo = client.oneshot(request.body(body).unwrap()).await.unwrap().into_body();

    for len in [1, 300, 0, 100_000, 7] {
        let (sent, mut got) = (content::medley(len, 2), Vec::new());
        frames.send(Ok(Frame::data(sent.clone().into()))).unwrap();
        while got.len() < len {
            got.extend(echo.frame().await.unwrap().unwrap().into_data().unwrap());
        }
        assert!(got == sent);
    }
    let trailers = HeaderMap::from_iter([("verdict".parse().unwrap(), "good".parse().unwrap())]);
    frames.send(Ok(Frame::trailers(trailers.clone()))).unwrap();
    let rest = echo.collect().await.unwrap();
    assert_eq!(rest.trailers(), Some(&trailers));
    assert_eq!(rest.to_bytes(), "");
}
