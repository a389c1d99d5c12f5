//! A live feed from axum, compressed so that each event can be read as soon as it is sent.
//!
//! ```text
//! cargo run --release --features tower --example server_sent_events
//! cargo run --release --features tower --example server_sent_events -- 127.0.0.1:3000
//! ```
//!
//! The first reads its own feed with hyper. The second serves `/prices` at that address until it is
//! stopped; a web page fetches `/prices?coding=switchback`.

use std::convert::Infallible;
use std::net::SocketAddr;
use std::time::Duration;

use axum::body::Body;
use axum::extract::Request;
use axum::http::{HeaderValue, header};
use axum::response::IntoResponse;
use axum::response::sse::{Event, Sse};
use axum::{Router, routing::get};
use futures_util::{StreamExt, stream};
use http_body_util::BodyExt;
use hyper::body::Incoming;
use hyper_util::rt::TokioIo;
use switchback::tower::{BoxError, CODING, CompressionLayer, DecompressionLayer};
use tokio::net::{TcpListener, TcpStream};
use tower::util::MapRequestLayer;
use tower::{ServiceBuilder, ServiceExt};

const PAUSE: Duration = Duration::from_millis(5);
/// How many events the client reads.
const EVENTS: u64 = 200;

fn price(tick: u64) -> String {
    format!(r#"{{"symbol":"COPPER","tick":{tick},"price":{}}}"#, 9000 + (tick % 23).pow(2) % 23)
}

async fn prices() -> impl IntoResponse {
    let events = stream::iter(0..).then(|tick| async move {
        tokio::time::sleep(PAUSE).await;
        Ok::<_, Infallible>(Event::default().data(price(tick)))
    });
    ([(header::ACCESS_CONTROL_ALLOW_ORIGIN, "*")], Sse::new(events))
}

/// A browser does not let a page set `Accept-Encoding`, so a page asks in the query.
fn ask_for_a_page(mut request: Request) -> Request {
    if request.uri().query() == Some("coding=switchback") {
        request.headers_mut().insert(header::ACCEPT_ENCODING, HeaderValue::from_static(CODING));
    }
    request
}

async fn read_feed(address: SocketAddr) -> Result<(), BoxError> {
    let socket = TokioIo::new(TcpStream::connect(address).await?);
    let (mut sender, connection) = hyper::client::conn::http1::handshake(socket).await?;
    tokio::spawn(connection);
    let (sizes, wire) = std::sync::mpsc::channel();
    let count_wire = move |response: axum::http::Response<Incoming>| {
        response.map(|body| {
            body.map_frame(move |frame| {
                let _ = sizes.send(frame.data_ref().map_or(0, |data| data.len()));
                frame
            })
        })
    };
    let client = ServiceBuilder::new()
        .layer(DecompressionLayer::new())
        .map_response(count_wire)
        .service_fn(move |request| sender.send_request(request));

    let request = Request::get("/prices").header(header::HOST, address.to_string());
    let mut feed = client.oneshot(request.body(Body::empty())?).await?.into_body();
    let expected: String = (0..EVENTS).map(|tick| format!("data: {}\n\n", price(tick))).collect();
    let mut text = Vec::new();
    while text.len() < expected.len() {
        let frame = feed.frame().await.ok_or("the feed has ended")??;
        text.extend(frame.into_data().unwrap_or_default());
    }
    assert!(text.starts_with(expected.as_bytes()));
    let wire: usize = wire.try_iter().sum();
    println!("{EVENTS} events, {} bytes as {wire} in the body", expected.len());
    Ok(())
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), BoxError> {
    let app = Router::new()
        .route("/prices", get(prices))
        .layer(CompressionLayer::new())
        .layer(MapRequestLayer::new(ask_for_a_page));

    let given = std::env::args().nth(1);
    let listener = TcpListener::bind(given.as_deref().unwrap_or("127.0.0.1:0")).await?;
    let address = listener.local_addr()?;
    let server = tokio::spawn(axum::serve(listener, app).into_future());
    if given.is_none() {
        return read_feed(address).await;
    }
    println!("serving http://{address}/prices");
    Ok(server.await??)
}
