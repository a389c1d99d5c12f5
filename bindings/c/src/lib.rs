//! A streaming codec in the manner of zlib: the caller owns the buffers, and no call does I/O.
//!
//! Every function returns a status, and `swb_last_error` says more about a negative one. A handle may
//! move between threads, but only one may use it at a time. Any pointer may be null, which is an
//! error unless the function says otherwise; if it is not null, it must be valid.

mod buffers;
mod decoder;
#[cfg(feature = "encoder")]
mod encoder;
mod float_mode;
mod handle;
mod options;
#[cfg(feature = "encoder")]
mod packer;
mod status;
