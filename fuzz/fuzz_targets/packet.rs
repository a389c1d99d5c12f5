//! Packets: any bytes as a message, and the same bytes as a packet.
#![no_main]

use std::sync::LazyLock;

use switchback::{Effort, Profile, packet::Packer};
use switchback_fuzz::cases::PROFILE;

/// A few bytes of a packet can stand for a mebibyte, which would slow the fuzzer down.
const LIMIT: usize = 20_000;

static OF_MESSAGES: LazyLock<Profile> = LazyLock::new(|| {
    Profile::from_bytes(include_bytes!("../../tests/golden/readings.profile")).unwrap()
});

libfuzzer_sys::fuzz_target!(|input: (bool, bool, &[u8])| {
    let (knows_ends, is_fast, bytes) = input;
    let profile = if knows_ends { OF_MESSAGES.clone() } else { PROFILE.clone() };
    let effort = if is_fast { Effort::Fast } else { Effort::Normal };
    let mut packer = Packer::new(profile).effort(effort).max_message(LIMIT);

    let mut first = Vec::new();
    let outcome = packer.unpack(bytes, &mut first);
    assert!(first.len() <= if outcome.is_ok() { LIMIT } else { 0 });

    for message in [&bytes[..bytes.len().min(LIMIT)], &first] {
        let (mut packet, mut back) = (Vec::new(), Vec::new());
        packer.pack(message, &mut packet).unwrap();
        assert!(packet.len() <= message.len() + 1);
        packer.unpack(&packet, &mut back).unwrap();
        assert!(back == message);
    }

    // What the packer did in between must not show.
    let mut second = Vec::new();
    assert_eq!(packer.unpack(bytes, &mut second), outcome);
    assert!(first == second);
});
