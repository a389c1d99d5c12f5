//! When the layers act, and what they do to the fields of a message.

use std::convert::Infallible;

use axum::body::Body;
use bytes::Bytes;
use http::{HeaderMap, HeaderName, Request, Response};
use http_body_util::BodyExt;
use switchback::tower::{
    CompressionLayer, DecodedBody, DecompressionLayer, EncodedBody, RequestCompressionLayer,
    RequestDecompressionLayer,
};
use switchback::{Format, Options, compress, compress_with, decompress};
use tower::{Layer, ServiceExt, service_fn};

const TEXT: &str = "a rose is a rose is a rose is a rose is a rose is a rose is a rose";
const ASKS: &str = "accept-encoding: switchback";

/// Fields from lines of `name: value`.
fn fields(lines: &str) -> HeaderMap {
    let fields = lines.lines().map(|line| line.split_once(": ").unwrap());
    fields
        .map(|(name, value)| (name.parse::<HeaderName>().unwrap(), value.parse().unwrap()))
        .collect()
}

fn request(method: &str, lines: &str, body: impl Into<Body>) -> Request<Body> {
    let mut request = Request::builder().method(method).body(body.into()).unwrap();
    *request.headers_mut() = fields(lines);
    request
}

fn response(status: u16, lines: &str, body: impl Into<Body>) -> Response<Body> {
    let mut response = Response::builder().status(status).body(body.into()).unwrap();
    *response.headers_mut() = fields(lines);
    response
}

/// The fields and the body that a server's layer makes of `response`.
async fn served(
    layer: CompressionLayer,
    request: Request<Body>,
    response: Response<Body>,
) -> (HeaderMap, Bytes) {
    let mut response = Some(response);
    let server =
        service_fn(move |_| std::future::ready(Ok::<_, Infallible>(response.take().unwrap())));
    let (head, body) = layer.layer(server).oneshot(request).await.unwrap().into_parts();
    (head.headers, body.collect().await.unwrap().to_bytes())
}

async fn get(lines: &str, response: Response<Body>) -> (HeaderMap, Bytes) {
    served(CompressionLayer::new(), request("GET", lines, ()), response).await
}

#[tokio::test]
async fn accept_encoding_is_read_as_a_weighted_list() {
    let cases = [
        ("switchback", true),
        ("gzip,SwitchBack ;\tQ=0.001 , ,br", true),
        ("gzip\naccept-encoding: switchback;q=1.", true),
        ("switchback;q=0.5, identity;q=0.5", true),
        ("switchback, *;q=0", true),
        ("identity;q=0, *", true),
        ("br, switchback;q=0.9, zstd;q=0.9", true),
        ("switchback;q=0.9, zstd", false),
        ("switchback;q=0.5, identity", false),
        ("switchback;q=0.5, *", false),
        ("switchback;q=0.000", false),
        ("switchback;q=0, identity;q=0, *", false),
        ("switchback;q=1.001", false),
        ("switchback;q=0.1234", false),
        ("switchback;q=high", false),
        ("x-switchback, switchbacks", false),
        ("gzip", false),
        ("*", false),
        ("", false),
    ];
    for (list, is_encoded) in cases {
        let asking = request("GET", &format!("accept-encoding: {list}"), ());
        let layer = CompressionLayer::new().beside(["zstd"]);
        let (head, body) = served(layer, asking, response(200, "", TEXT)).await;
        assert_eq!(head.contains_key("content-encoding"), is_encoded, "{list}");
        assert_eq!(body == TEXT, !is_encoded, "{list}");
        assert_eq!(head["vary"], "accept-encoding");
    }
}

#[tokio::test]
async fn an_encoded_response_makes_no_stale_promise() {
    let plain = "content-length: 66\naccept-ranges: bytes\netag: \"1\"\nvary: Origin\n\
        content-digest: sha-256=:AA==:\ncontent-encoding: identity\nage: 5";
    let (head, body) = get(ASKS, response(200, plain, TEXT)).await;
    let coded =
        "content-encoding: switchback\netag: W/\"1\"\nvary: Origin, accept-encoding\nage: 5";
    assert_eq!(head, fields(coded));
    assert_eq!((&body[..4], decompress(&body).unwrap()), (&b"\xF5SB\x02"[..], TEXT.into()));

    let asking = request("HEAD", ASKS, ());
    let head = served(CompressionLayer::new(), asking, response(200, plain, ())).await;
    assert_eq!(head, (fields(coded), Bytes::new()));

    let unchanged = get(ASKS, response(304, "etag: \"1\"", ())).await;
    assert_eq!(unchanged, (fields("etag: W/\"1\"\nvary: accept-encoding"), Bytes::new()));
    for kept in ["vary: *\netag: W/\"1\"", "vary: Accept-Encoding"] {
        let head = get(ASKS, response(200, kept, TEXT)).await.0;
        assert_eq!(head, fields(&format!("{kept}\ncontent-encoding: switchback")));
    }
}

#[tokio::test]
async fn some_responses_pass_as_they_are() {
    let cases = [
        (101, "", "", ""),
        (204, "", "", ""),
        (205, "", "", ""),
        (200, "content-encoding: gzip", TEXT, ""),
        (200, "cache-control: private, No-Transform", TEXT, ""),
        (200, "content-type: image/JPEG", TEXT, ""),
        (200, "etag: \"1\"", "", "\nvary: accept-encoding"),
        (200, "etag: \"1\"", "short", "\nvary: accept-encoding"),
        (206, "content-range: bytes 0-65/99", TEXT, "\nvary: accept-encoding"),
        (206, "content-type: multipart/byteranges", TEXT, "\nvary: accept-encoding"),
    ];
    for (status, lines, body, added) in cases {
        let expected = (fields(&format!("{lines}{added}")), body.into());
        assert_eq!(get(ASKS, response(status, lines, body)).await, expected, "{status} {lines}");
    }
    let forbidding = format!("{ASKS}\ncache-control: no-transform");
    assert_eq!(get(&forbidding, response(200, "", TEXT)).await.1, TEXT);
    let tunnel =
        served(CompressionLayer::new(), request("CONNECT", ASKS, ()), response(200, "", TEXT));
    assert_eq!(tunnel.await, (fields(""), TEXT.into()));
}

#[tokio::test]
async fn a_server_undoes_its_own_coding_and_refuses_others() {
    let second = Options::new().format(Format::V2);
    let (wire, strict) =
        (compress_with(TEXT.as_bytes(), &second), RequestDecompressionLayer::new());
    let lenient = strict.clone().pass_other_codings();
    let refusal = (415, "accept-encoding: switchback", "");
    let cases = [
        (&strict, "", TEXT.as_bytes(), (200, "", TEXT)),
        (&strict, "content-encoding: SwitchBack\ncontent-length: 9", &wire, (200, "", TEXT)),
        (&strict, "content-encoding: identity, switchback", &wire, (200, "", TEXT)),
        (&strict, "content-encoding: switchback", b"", (200, "", "")),
        (&strict, "content-encoding: br", &wire, refusal),
        (&strict, "content-encoding: switchback, br", &wire, refusal),
        (&strict, "content-encoding: switchback, switchback", &wire, refusal),
        (&lenient, "content-encoding: br, switchback", &wire, (200, "content-encoding: br", TEXT)),
    ];
    for (layer, lines, body, (status, seen, content)) in cases {
        let echo = service_fn(|request: Request<DecodedBody<Body>>| async {
            let (head, body) = request.into_parts();
            let mut response = Response::new(body);
            *response.headers_mut() = head.headers;
            Ok::<_, Infallible>(response)
        });
        let answer = layer.layer(echo).oneshot(request("PUT", lines, body.to_vec())).await.unwrap();
        assert_eq!(
            (answer.status().as_u16(), answer.headers()),
            (status, &fields(seen)),
            "{lines}"
        );
        assert_eq!(answer.collect().await.unwrap().to_bytes(), content);
    }
}

#[tokio::test]
async fn a_client_asks_for_the_coding_unless_its_caller_has_chosen() {
    let cases = [
        ("", ASKS),
        ("accept-encoding: gzip;q=0.5", "accept-encoding: gzip;q=0.5, switchback"),
        ("accept-encoding: switchback;q=0", "accept-encoding: switchback;q=0"),
        ("accept-encoding: identity", "accept-encoding: identity"),
        ("range: bytes=5-", "range: bytes=5-"),
    ];
    for (given, sent) in cases {
        let server = service_fn(|request: Request<Body>| async move {
            assert_eq!(request.headers(), &fields(sent));
            // A part of a stream cannot be decoded.
            Ok::<_, Infallible>(response(206, "content-encoding: switchback", "part"))
        });
        let client = DecompressionLayer::new().layer(server);
        let answer = client.oneshot(request("GET", given, ())).await.unwrap();
        assert_eq!(answer.headers()["content-encoding"], "switchback");
        assert_eq!(answer.collect().await.unwrap().to_bytes(), "part");
    }
}

#[tokio::test]
async fn a_client_encodes_the_requests_that_can_gain() {
    let cases = [
        ("content-length: 66", TEXT, "content-encoding: switchback"),
        ("content-encoding: gzip", TEXT, "content-encoding: gzip"),
        ("content-length: 5", "short", "content-length: 5"),
        ("", "", ""),
    ];
    for (given, text, sent) in cases {
        let server = service_fn(|request: Request<EncodedBody<Body>>| async move {
            assert_eq!(request.headers(), &fields(sent));
            request.collect().await
        });
        let client = RequestCompressionLayer::new().layer(server);
        let body = client.oneshot(request("PUT", given, text)).await.unwrap().to_bytes();
        let content = if given == sent { body.to_vec() } else { decompress(&body).unwrap() };
        assert_eq!(content, text.as_bytes());
    }
}

#[test]
fn a_layer_refuses_format_1_when_it_is_made() {
    let first = Options::new().format(Format::V1);
    let error = CompressionLayer::with_options(&first).unwrap_err();
    assert_eq!(error.to_string(), "an HTTP body needs format 2, and the stream is in format 1");
    assert!(RequestCompressionLayer::with_options(&first).is_err());
}

#[tokio::test]
async fn a_request_in_format_1_is_refused_unless_the_layer_is_told_otherwise() {
    let outcome = |layer: RequestDecompressionLayer| {
        let read = service_fn(|request: Request<DecodedBody<Body>>| async {
            let words = request
                .into_body()
                .collect()
                .await
                .map_or_else(|error| error.to_string(), |_| "read".into());
            Ok::<_, Infallible>(Response::new(words))
        });
        let body = Body::from(compress(b"old"));
        layer.layer(read).oneshot(
            Request::post("/").header("content-encoding", "switchback").body(body).unwrap(),
        )
    };
    let layer = RequestDecompressionLayer::new();
    assert!(outcome(layer.clone()).await.unwrap().body().contains("the oldest accepted is 2"));
    assert_eq!(outcome(layer.oldest_format(Format::V1)).await.unwrap().body(), "read");
}
