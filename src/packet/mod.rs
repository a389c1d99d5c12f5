//! Packets: messages that each decode alone, in any order.
//!
//! A stream learns from every message, so its decoder needs them all. Datagrams, queue records and
//! cache values cannot promise that. A [`Packer`] codes each message from a trained
//! [`Profile`](crate::Profile) instead, and remembers nothing of it.
//!
//! ```
//! use switchback::{packet::Packer, train::Trainer};
//!
//! let reading = |n: u32| format!("{{\"sensor\":{},\"celsius\":{}}}", n % 7, 15 + n % 11);
//! let mut trainer = Trainer::new();
//! (0..200).for_each(|n| trainer.add_message(reading(n).as_bytes()));
//! let profile = trainer.train()?;
//!
//! let (mut sender, mut receiver) = (Packer::new(profile.clone()), Packer::new(profile));
//! let (mut packet, mut message) = (Vec::new(), Vec::new());
//! sender.pack(reading(1234).as_bytes(), &mut packet)?;
//! assert!(packet.len() <= 3);
//! receiver.unpack(&packet, &mut message)?;
//! assert_eq!(message, reading(1234).as_bytes());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # The wrong profile
//! A packet has no room to name its profile. Under another one it gives other bytes, as a damaged
//! packet does. There are two ways to tell:
//!
//! - Send or store the [`id`](crate::Profile::id) once, in a handshake, a topic's name or a cache
//!   key, and compare it there. That costs a packet nothing.
//! - Use [`Checksum::Crc32`], which covers the profile's identity as well as the message.

mod error;
mod packer;

pub use error::PacketError;
pub use packer::{Checksum, Packer};
