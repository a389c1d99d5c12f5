//! Streams that are cut, damaged, foreign or over a limit.

use crate::common::cases::{CASES, PROFILE, decoding};
use crate::common::content::{self, Rng};
use crate::common::drive::{Slices, decode, drain, feed, stream};
use switchback::{
    Check, DecodeOptions, Decoder, Encoder, Error, Flush, Memory, Model, Options, compress,
    compress_with, decompress, decompress_with,
};

const HEADER: usize = 5;

/// A stream of two messages for each case, in a class so small that damage cannot make it long.
fn small_streams() -> impl Iterator<Item = (String, Vec<u8>, Vec<u8>)> {
    CASES.iter().map(|case| {
        let half = case.content(75, 3);
        let content = [&half[..], &half[..]].concat().repeat(if case.name.starts_with("repeat") {
            3
        } else {
            1
        });
        let options = case.options.clone().memory(Memory::new(256 << 10).unwrap());
        let wire = stream([&content[..41], &content[41..]], &options, Slices::Whole);
        (case.name.clone(), content, wire)
    })
}

#[test]
fn every_cut_gives_a_longer_prefix_and_says_where_it_fell() {
    for (name, content, wire) in small_streams() {
        let (mut longest, mut rests) = (0, 0);
        for cut in 0..wire.len() {
            let (prefix, outcome) = decode(&wire[..cut], &decoding(), Slices::Whole);
            assert!(content.starts_with(&prefix) && prefix.len() >= longest, "{name} at {cut}");
            longest = prefix.len();
            match outcome.unwrap_err() {
                Error::Empty => assert_eq!(cut, 0),
                Error::Truncated { offset } => assert_eq!(offset, cut as u64),
                Error::Unfinished { offset } => {
                    assert!(offset == cut as u64 && [0, 41, content.len()].contains(&longest));
                    rests += 1;
                }
                other => panic!("{name} at {cut}: {other}"),
            }
        }
        assert_eq!(rests, 3, "{name}: after the header and after each message");
    }
}

#[test]
fn no_flipped_bit_passes_for_other_content() {
    for (name, content, mut wire) in small_streams() {
        for bit in 0..8 * wire.len() {
            wire[bit / 8] ^= 1 << (bit % 8);
            let options = decoding().memory_limit(Memory::new(256 << 10).unwrap()).verified();
            let (got, outcome) = decode(&wire, &options, Slices::Whole);
            assert!(content.starts_with(&got), "{name}, bit {bit}");
            assert!(outcome.is_err() || got == content, "{name}, bit {bit}");
            wire[bit / 8] ^= 1 << (bit % 8);
        }
    }
}

#[test]
fn noise_behind_a_valid_start_is_refused_alike_however_it_arrives() {
    for (name, _, wire) in small_streams() {
        for seed in 0..12 {
            let start = &wire[..HEADER + Rng(seed).below(wire.len() - HEADER - 4)];
            let input = [start, &content::noise(600, seed)].concat();
            let options = decoding().max_output(50_000);
            let whole = decode(&input, &options, Slices::Whole);
            assert!(whole.1.is_err(), "{name}, seed {seed}");
            assert!(whole == decode(&input, &options, Slices::OneByte), "{name}, seed {seed}");
        }
    }
}

#[test]
fn each_fault_of_the_header_has_its_own_error() {
    let with = |at: usize, byte| {
        let mut wire = compress(b"content");
        wire[at] = byte;
        decompress(&wire).unwrap_err()
    };
    assert_eq!(with(1, b'Z'), Error::Foreign);
    assert_eq!(with(3, 3), Error::UnknownVersion { offset: 3, version: 3 });
    assert!(matches!(with(4, 0x45), Error::Damaged { offset: 4, .. }));
    assert!(matches!(with(4, 0x0d), Error::Damaged { offset: 4, .. }));
    assert_eq!(
        with(4, 0x0c),
        Error::MemoryLimit { needed: Memory::MAX, limit: Memory::DEFAULT_LIMIT }
    );
    assert!(matches!(with(4, 0x06), Error::CheckFailed { verified: 0, .. }));
}

#[test]
fn streams_may_follow_one_another_but_junk_may_not() {
    let two = [compress(b"one, "), compress(b""), compress(b"two")].concat();
    assert_eq!(decompress(&two).unwrap(), b"one, two");
    let (content, outcome) = decode(&[&two[..], b"\0"].concat(), &decoding(), Slices::OneByte);
    assert_eq!(
        (&content[..], outcome),
        (&b"one, two"[..], Err(Error::TrailingJunk { offset: two.len() as u64 }))
    );
    assert_eq!(decompress_with(&two, &DecodeOptions::new().single_stream()).unwrap(), b"one, ");
}

#[test]
fn a_hang_up_at_a_flush_can_be_accepted() {
    let wire = feed(&mut Encoder::new(), b"hello", Flush::Sync, &mut Slices::Whole);
    let lenient = DecodeOptions::new().may_end_at_flush();
    assert_eq!(decompress_with(&wire, &lenient).unwrap(), b"hello");
    let offset = wire.len() as u64;
    assert_eq!(
        decompress_with(&wire[..wire.len() - 1], &lenient),
        Err(Error::Truncated { offset: offset - 1 })
    );
    assert_eq!(decompress_with(&wire, &lenient.verified()), Err(Error::Unfinished { offset }));
}

#[test]
fn a_verified_decoder_releases_content_at_checks() {
    for (check, released) in [(Check::Periodic, &b""[..]), (Check::Flush, b"hello")] {
        let mut encoder = Encoder::with_options(&Options::new().check(check));
        let wire = feed(&mut encoder, b"hello", Flush::Sync, &mut Slices::Whole);
        let mut decoder = Decoder::with_options(&DecodeOptions::new().verified());
        assert_eq!(drain(&mut decoder, &wire, &mut Slices::OneByte).0, released);
    }
}

#[test]
fn damage_in_a_long_stream_is_found_by_the_next_check() {
    let content = content::noise(400_000, 4);
    let mut wire = compress(&content);
    wire[200_000] ^= 4;
    let (got, outcome) = decode(&wire, &decoding().verified(), Slices::Whole);
    let Err(Error::CheckFailed { offset, verified }) = outcome else { panic!("{outcome:?}") };
    assert!((200_000..270_000).contains(&offset) && verified > 130_000);
    assert!(got == content[..verified as usize]);
}

#[test]
fn building_models_takes_wire() {
    // Each byte makes both sides drop one model and build another.
    let mut encoder = Encoder::with_options(&Options::new().models([Model::Gray]));
    let (mut wire, layouts) = (Vec::new(), ["gray8:8", "gray8:9"]);
    for layout in layouts.repeat(1000) {
        encoder.set_layout(layout.parse().unwrap());
        wire.extend(feed(&mut encoder, &[0], Flush::None, &mut Slices::Whole));
    }
    wire.extend(feed(&mut encoder, &[], Flush::Finish, &mut Slices::Whole));
    let (content, outcome) = decode(&wire[..wire.len() - 1], &decoding().verified(), Slices::Whole);
    assert!(outcome.is_err() && content.len() >= 1996, "only {} bytes were checked", content.len());
}

#[test]
fn the_output_cap_is_exact() {
    let wire = compress(&[7; 100_000]);
    let capped = |limit| decode(&wire, &DecodeOptions::new().max_output(limit), Slices::Whole);
    assert!(capped(100_000) == (vec![7; 100_000], Ok(())));
    assert!(capped(99_999) == (vec![7; 99_999], Err(Error::OutputLimit { limit: 99_999 })));
}

#[test]
fn a_missing_profile_is_named() {
    let wire = compress_with(b"{}", &Options::new().profile(PROFILE.clone()));
    assert_eq!(
        decompress(&wire),
        Err(Error::MissingProfile { needed: PROFILE.id(), held: vec![] })
    );
}
