//! A streaming tonic call over HTTP/2, whose status travels in the trailers.

use std::convert::Infallible;

use bytes::{Buf, BufMut, Bytes};
use futures_util::{StreamExt, stream};
use http::uri::{PathAndQuery, Uri};
use hyper::{body::Incoming, client, server};
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::service::TowerToHyperService;
use switchback::tower::{
    CompressionLayer, DecompressionLayer, RequestCompressionLayer, RequestDecompressionLayer,
};
use tokio::net::{TcpListener, TcpStream};
use tonic::codec::{Codec, DecodeBuf, Decoder, EncodeBuf, Encoder};
use tonic::{Code, Request, Response, Status, Streaming};
use tower::ServiceBuilder;

use crate::common::content;

/// Messages that are bytes, so that no code need be generated.
struct Raw;

impl Codec for Raw {
    type Encode = Bytes;
    type Decode = Bytes;
    type Encoder = Self;
    type Decoder = Self;

    fn encoder(&mut self) -> Self {
        Self
    }

    fn decoder(&mut self) -> Self {
        Self
    }
}

impl Encoder for Raw {
    type Item = Bytes;
    type Error = Status;

    fn encode(&mut self, message: Bytes, output: &mut EncodeBuf<'_>) -> Result<(), Status> {
        output.put(message);
        Ok(())
    }
}

impl Decoder for Raw {
    type Item = Bytes;
    type Error = Status;

    fn decode(&mut self, input: &mut DecodeBuf<'_>) -> Result<Option<Bytes>, Status> {
        Ok(Some(input.copy_to_bytes(input.remaining())))
    }
}

/// Echoes the messages of one connection's calls, and ends each with a status of its own.
async fn serve(socket: TcpStream) {
    let echo = tower::service_fn(|request: Request<Streaming<Bytes>>| async {
        let end = stream::iter([Err(Status::out_of_range("that was all"))]);
        Ok(Response::new(request.into_inner().chain(end)))
    });
    let service = ServiceBuilder::new()
        .map_request(|request: http::Request<Incoming>| {
            assert_eq!(request.headers()["content-encoding"], "switchback");
            request
        })
        .layer(CompressionLayer::new())
        .layer(RequestDecompressionLayer::new())
        .service_fn(move |request| async move {
            Ok::<_, Infallible>(tonic::server::Grpc::new(Raw).streaming(echo, request).await)
        });
    let builder = server::conn::http2::Builder::new(TokioExecutor::new());
    builder
        .serve_connection(TokioIo::new(socket), TowerToHyperService::new(service))
        .await
        .unwrap();
}

#[tokio::test]
async fn a_streaming_call_stays_live_and_keeps_its_status() {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let socket = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
    tokio::spawn(serve(listener.accept().await.unwrap().0));
    let handshake = client::conn::http2::handshake(TokioExecutor::new(), TokioIo::new(socket));
    let (mut sender, connection) = handshake.await.unwrap();
    tokio::spawn(connection);
    let channel = ServiceBuilder::new()
        .layer(DecompressionLayer::new())
        .layer(RequestCompressionLayer::new())
        .map_response(|response: http::Response<Incoming>| {
            assert_eq!(response.headers()["content-encoding"], "switchback");
            response
        })
        .service_fn(move |request| sender.send_request(request));

    let mut grpc = tonic::client::Grpc::with_origin(channel, Uri::from_static("http://127.0.0.1"));
    let (messages, mut receiver) = tokio::sync::mpsc::unbounded_channel();
    let request = Request::new(stream::poll_fn(move |cx| receiver.poll_recv(cx)));
    grpc.ready().await.unwrap();
    let call = grpc.streaming(request, PathAndQuery::from_static("/test.Echo/Echo"), Raw);
    let mut echoes = call.await.unwrap().into_inner();
    for len in [10, 0, 100_000, 300] {
        let message = Bytes::from(content::log(len, 3));
        messages.send(message.clone()).unwrap();
        assert!(echoes.message().await.unwrap() == Some(message));
    }
    drop(messages);
    let status = echoes.message().await.unwrap_err();
    assert_eq!((status.code(), status.message()), (Code::OutOfRange, "that was all"));
}
