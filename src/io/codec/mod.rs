//! Messages: `Bytes` in, the same messages out.
//!
//! Each direction is one stream with a flush after every message, so the messages share their
//! models and need no length prefix. An empty message arrives like any other.
//!
//! [`Codec`] goes into tokio-util's `Framed`. It is not polled, so it cannot yield inside a message:
//! a large one blocks the thread for as long as it takes to code. [`Messages`] takes the place of
//! `Framed`, writes the same wire, and does yield.
//!
//! ```
//! use bytes::Bytes;
//! use futures_util::{SinkExt, TryStreamExt};
//! use switchback::codec::{Codec, Messages};
//! use tokio_util::codec::Framed;
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> std::io::Result<()> {
//! let (near, far) = tokio::io::duplex(1024);
//! let (mut near, mut far) = (Framed::new(near, Codec::new()), Messages::new(far, Codec::new()));
//! near.send(Bytes::from("ping")).await?;
//! assert_eq!(far.try_next().await?.unwrap(), "ping");
//! # Ok(())
//! # }
//! ```

mod framed;
mod messages;
mod receiver;

pub use self::framed::Codec;
pub use self::messages::Messages;
