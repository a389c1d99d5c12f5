//! The profile reader, and streams under whatever it accepts.
#![no_main]

use switchback::{DecodeOptions, Model, Options, Profile};
use switchback_fuzz::assert_round_trip;

// The checksum is mended, or nothing would get past it.
libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let body = &file[..file.len().saturating_sub(4)];
    let mended = [body, &crc32fast::hash(body).to_le_bytes()].concat();
    assert!(file == mended || Profile::from_bytes(file).is_err());
    let Ok(profile) = Profile::from_bytes(&mended) else { return };
    assert!(profile.to_bytes() == mended);
    let (encoding, decoding) =
        (Options::new().profile(profile.clone()), DecodeOptions::new().profile(profile));
    let content = &body[body.len().saturating_sub(300)..];
    assert_round_trip(&[content], &encoding, &decoding);
    assert_round_trip(&[content], &encoding.models([Model::Classes]), &decoding);
});
