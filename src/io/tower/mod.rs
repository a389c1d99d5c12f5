//! Layers for HTTP servers and clients, with the content coding `switchback`.
//!
//! | | responses | requests |
//! | --- | --- | --- |
//! | server | [`CompressionLayer`] | [`RequestDecompressionLayer`] |
//! | client | [`DecompressionLayer`] | [`RequestCompressionLayer`] |
//!
//! They suit any `Service` over the types of `http` and `http-body`, as in axum, hyper and tonic.
//! Each frame of a body can be decoded before the next exists, and trailers pass. A client that
//! does not ask for the coding gets the plain body.
//!
//! ```
//! use axum::{Router, routing::post};
//! use switchback::tower::{CompressionLayer, RequestDecompressionLayer};
//!
//! let app: Router = Router::new()
//!     .route("/echo", post(|text: String| async { text }))
//!     .layer(RequestDecompressionLayer::new())
//!     .layer(CompressionLayer::new());
//! ```
//!
//! # Secrets
//! The size of a body that holds both a secret and text that an attacker chooses gives the secret
//! away, even under TLS. So do the sizes of its frames. Mark such a response
//! `Cache-Control: no-transform`, and it is sent as it is.

mod accept;
mod body;
mod compression;
mod decompression;
mod headers;
mod request_compression;
mod request_decompression;
mod settings;

pub use self::body::{BoxError, CodedBody, DecodedBody, EncodedBody};
pub use self::compression::{Compression, CompressionFuture, CompressionLayer};
pub use self::decompression::{Decompression, DecompressionFuture, DecompressionLayer};
pub use self::headers::CODING;
pub use self::request_compression::{RequestCompression, RequestCompressionLayer};
pub use self::request_decompression::{
    RequestDecompression, RequestDecompressionFuture, RequestDecompressionLayer,
};
