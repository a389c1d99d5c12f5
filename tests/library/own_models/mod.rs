//! Applications' models: in streams, in headers, and under the conformance check.

mod conformance;
mod headers;
mod streams;
