//! Server-sent events from axum, compressed so that each can be read as soon as it is sent.
//!
//! ```text
//! cargo run --release --features stream --example server_sent_events
//! ```

use std::{convert::Infallible, error::Error, io, time::Duration};

use axum::body::Body;
use axum::http::{HeaderMap, HeaderValue, Request, header};
use axum::response::sse::{Event, Sse};
use axum::response::{IntoResponse, Response};
use axum::{Router, routing::get};
use futures_util::{StreamExt, TryStreamExt, stream};
use hyper_util::rt::TokioIo;
use switchback::chunks;
use tokio::net::{TcpListener, TcpStream};

/// No browser knows this coding, so it is used only for clients that ask for it.
const CODING: &str = "x-switchback";
const EVENTS: u32 = 200;

fn price(tick: u32) -> String {
    format!(r#"{{"symbol":"COPPER","tick":{tick},"price":{}}}"#, 9000 + tick * tick % 23)
}

async fn prices(request: HeaderMap) -> Response {
    let events = stream::iter(0..EVENTS).then(|tick| async move {
        tokio::time::sleep(Duration::from_millis(1)).await;
        Ok::<_, Infallible>(Event::default().data(price(tick)))
    });
    let mut response = Sse::new(events).into_response();
    response.headers_mut().insert(header::VARY, header::ACCEPT_ENCODING.into());
    if request.get(header::ACCEPT_ENCODING).is_none_or(|accepted| accepted != CODING) {
        return response;
    }
    response.headers_mut().insert(header::CONTENT_ENCODING, HeaderValue::from_static(CODING));
    response.map(|body| Body::from_stream(chunks::Encoder::new(body.into_data_stream())))
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let address = listener.local_addr()?;
    tokio::spawn(axum::serve(listener, Router::new().route("/prices", get(prices))).into_future());

    let socket = TokioIo::new(TcpStream::connect(address).await?);
    let (mut client, connection) = hyper::client::conn::http1::handshake(socket).await?;
    tokio::spawn(connection);
    let request = Request::get("/prices")
        .header(header::HOST, address.to_string())
        .header(header::ACCEPT_ENCODING, CODING);
    let response = client.send_request(request.body(Body::empty())?).await?;
    assert_eq!(response.headers()[header::CONTENT_ENCODING], CODING);

    let body = Body::new(response.into_body()).into_data_stream().map_err(io::Error::other);
    let (mut events, mut text) = (chunks::Decoder::new(body), Vec::new());
    while let Some(chunk) = events.try_next().await? {
        text.extend(chunk);
    }
    let expected: String = (0..EVENTS).map(|tick| format!("data: {}\n\n", price(tick))).collect();
    assert!(text == expected.as_bytes());
    println!("{EVENTS} events, {} bytes as {} in the body", events.total_out(), events.total_in());
    Ok(())
}
