//! The decoder on any bytes.
#![no_main]

libfuzzer_sys::fuzz_target!(|wire: &[u8]| switchback_fuzz::decode_hostile(wire));
