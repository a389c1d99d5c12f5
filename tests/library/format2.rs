//! What format 2 adds to the stream: asking for it, changes of effort, and what lies between streams.

use crate::common::cases::{EFFORTS, PROFILE, decoding};
use crate::common::content::{self, Rng};
use crate::common::drive::{Slices, decode, drain, feed, segments, stream};
use crate::common::pack::{declared, pack, pack_flushed};
use proptest::prelude::*;
use switchback::{
    Check, DecodeOptions, Decoder, Effort, Encoder, Error, Flush, Format, Layout, Level, Memory,
    Model, Options, WindowSize, compress, compress_with, decompress, decompress_with,
};

const VERSION_AT: usize = 3;

fn v2(effort: Effort) -> Options {
    Options::new().format(Format::V2).effort(effort)
}

fn levels() -> Vec<Level> {
    std::iter::successors(Some(Level::MIN), |it| Some(it.up()).filter(|next| next != it)).collect()
}

/// A stream whose writer stopped after its last flush.
fn unfinished(messages: &[&[u8]], options: &Options) -> Vec<u8> {
    let mut encoder = Encoder::with_options(options);
    messages.iter().flat_map(|it| feed(&mut encoder, it, Flush::Sync, &mut Slices::Whole)).collect()
}

#[test]
fn the_defaults_write_format_1_and_whatever_is_new_implies_format_2() {
    let version = |options: Options| compress_with(b"content", &options)[VERSION_AT];
    assert_eq!(compress(b"content")[VERSION_AT], 1);
    assert_eq!(version(declared("i16x2").effort(Effort::Best)), 1);
    for effort in [Effort::Fast, Effort::Medium, Effort::Adaptive] {
        assert_eq!(version(Options::new().effort(effort)), 2);
    }
    for layout in ["rgb8:5", "rgba8:5", "records:i64,f32"] {
        assert_eq!(version(declared(layout)), 2);
    }
}

#[test]
fn a_choice_that_format_1_lacks_is_an_error_that_names_it() {
    let refusal = |options: Options| {
        let options = options.format(Format::V1);
        let error =
            Encoder::with_options(&options).encode(b"a", &mut [0; 9], Flush::None).unwrap_err();
        assert_eq!(options.validate(), Err(error.clone()));
        error.to_string()
    };
    let expected = |choice| format!("{choice} needs format 2, and the stream is in format 1");
    assert_eq!(refusal(Options::new().effort(Effort::Fast)), expected("effort fast"));
    assert_eq!(refusal(declared("rgb8:9")), expected("layout rgb8:9"));

    let (mut encoder, mut wire) = (Encoder::new(), Vec::new());
    encoder.encode_to_vec(b"begun ", &mut wire, Flush::Sync).unwrap();
    assert_eq!(
        encoder.set_effort(Effort::Medium).unwrap_err().to_string(),
        expected("effort medium")
    );
    encoder.set_effort(Effort::Best).unwrap();
    encoder.set_layout("rgb8:1".parse().unwrap());
    encoder.encode_to_vec(b"and ended", &mut wire, Flush::Finish).unwrap();
    assert_eq!(decompress(&wire).unwrap(), b"begun and ended");
}

#[test]
fn an_encoder_that_has_not_begun_takes_any_effort() {
    let (mut encoder, mut wire) = (Encoder::new(), Vec::new());
    encoder.set_effort(Effort::Fast).unwrap();
    encoder.encode_to_vec(b"content", &mut wire, Flush::Finish).unwrap();
    assert_eq!(wire, compress_with(b"content", &v2(Effort::Fast)));

    let mut encoder = Encoder::with_options(&Options::new().effort(Effort::Fast));
    encoder.set_effort(Effort::Normal).unwrap();
    encoder.encode_to_vec(b"content", &mut wire, Flush::Sync).unwrap();
    assert_eq!(encoder.set_effort(Effort::Fast), Ok(()));
}

proptest! {
    #![proptest_config(crate::common::seeded(40))]

    #[test]
    fn effort_layout_and_flushes_can_change_at_any_byte(seed: u64) {
        let layouts = ["auto", "bytes", "bits", "i16x2", "f64x1", "gray8:45", "rgb8:21", "records:u8,f32"];
        let (levels, mut rng) = (levels(), Rng(seed));
        let mut options = v2(Effort::Normal).memory(Memory::new(64 << 10 << rng.below(7)).unwrap());
        options = options.check([Check::Periodic, Check::Flush][rng.below(2)]);
        if rng.below(4) == 0 {
            options = options.profile(PROFILE.clone());
        }
        let run = |mut slices| {
            let (mut encoder, mut rng) = (Encoder::with_options(&options), Rng(!seed));
            let (mut wire, mut content, mut layout) = (vec![], vec![], Layout::Auto);
            for _ in 0..12 {
                if rng.below(2) == 0 {
                    encoder.set_level(levels[rng.below(levels.len()) >> rng.below(2)]).unwrap();
                }
                if rng.below(2) == 0 {
                    layout = layouts[rng.below(layouts.len())].parse().unwrap();
                    encoder.set_layout(layout);
                }
                let part = content::typical(layout, rng.below(40_000) >> rng.below(14), seed / 2);
                wire.extend(feed(&mut encoder, &part, [Flush::None, Flush::Sync][rng.below(2)], &mut slices));
                content.extend(part);
            }
            wire.extend(feed(&mut encoder, &[], Flush::Finish, &mut slices));
            (wire, content)
        };
        let (wire, content) = run(Slices::Whole);
        prop_assert!(run(Slices::Random(Rng(seed))).0 == wire);
        prop_assert!(decode(&wire, &decoding(), Slices::Random(Rng(seed))) == (content, Ok(())));
    }
}

#[test]
fn a_change_of_effort_takes_the_next_byte() {
    let mut encoder = Encoder::with_options(&v2(Effort::Normal));
    let mut wire = feed(&mut encoder, &content::log(3001, 1), Flush::None, &mut Slices::Whole);
    encoder.set_effort(Effort::Best).unwrap();
    wire.extend(feed(&mut encoder, &content::log(2000, 2), Flush::Finish, &mut Slices::Whole));
    let found: Vec<_> =
        segments(&wire).into_iter().map(|s| (s.content, s.model, s.effort)).collect();
    assert_eq!(
        found,
        [(0..3001, Model::Text, Effort::Normal), (3001..5001, Model::Text, Effort::Best)]
    );
}

#[test]
fn noise_stays_within_the_bound_at_every_effort() {
    for effort in EFFORTS {
        let narrow = v2(effort).window(WindowSize::new(64).unwrap());
        let records = v2(effort).layout("records:u8,f64,i24".parse().unwrap());
        for options in [v2(effort), v2(effort).memory(Memory::MIN), narrow, records] {
            for len in [0, 1, 300, 5000, 70_000] {
                let wire = pack(&content::noise(len, 7), &options);
                assert!(
                    wire.len() as u64 <= options.wire_bound(len as u64),
                    "{len} under {options:?}"
                );
            }
        }
    }
}

#[test]
fn no_layout_costs_much_more_than_storing() {
    for format in [Format::V1, Format::V2] {
        for layout in ["f32x64", "u8x256", "i64x256", "gray16le:1", "bilevel:4096", "gray8:2000"] {
            let options = declared(layout).format(format);
            let stored = options.clone().models([Model::Stored]);
            for content in [content::log(512, 1), content::log(5000, 2), content::noise(400, 3)] {
                let (len, most) =
                    (pack(&content, &options).len(), pack(&content, &stored).len() + 8);
                assert!(len <= most, "{len} bytes as {layout} in format {format}");
            }
            // Content that fits earns trust, which must not last once it no longer does.
            let good = content::typical(layout.parse().unwrap(), 30_000, 4);
            for start in [vec![], good] {
                let content = [start, content::noise(20_000, 5)].concat();
                let [len, most] =
                    [&options, &stored].map(|it| pack_flushed(&content, it, 100).len());
                assert!(
                    len <= most + most / 100,
                    "{len} bytes, not {most}, as {layout} in format {format}"
                );
            }
        }
    }
}

#[test]
fn skippable_records_are_passed_over() {
    let record = |len: u32| {
        [&[0xF5, b'S', b'B', 0x80][..], &len.to_le_bytes(), &vec![0xF5; len as usize]].concat()
    };
    let [first, second] = [compress(b"one, "), compress_with(b"two", &v2(Effort::Fast))];
    let wire = [record(3), first, record(0), record(700), second, record(9)].concat();
    for slices in [Slices::Whole, Slices::OneByte] {
        assert_eq!(decode(&wire, &decoding(), slices), (b"one, two".to_vec(), Ok(())));
    }
    let offset = wire.len() as u64 - 1;
    assert_eq!(decompress(&wire[..offset as usize]), Err(Error::Truncated { offset }));
    assert_eq!(decompress(&record(4)), Err(Error::Truncated { offset: 12 }));
}

#[test]
fn a_reader_goes_on_where_a_writer_was_killed_after_a_flush() {
    for effort in EFFORTS {
        let cut = unfinished(&[b"first run\n", b"of the logger\n"], &v2(effort));
        let wire = [cut.clone(), cut.clone(), compress(b"last run\n")].concat();
        for mut slices in [Slices::Whole, Slices::OneByte] {
            let mut decoder = Decoder::new();
            let (content, outcome) = drain(&mut decoder, &wire, &mut slices);
            assert_eq!(content, b"first run\nof the logger\nfirst run\nof the logger\nlast run\n");
            assert_eq!((outcome, decoder.end_of_input()), (Ok(()), Ok(())));
            assert_eq!(
                (decoder.unfinished_streams(), decoder.total_checked()),
                (2, content.len() as u64)
            );
        }
        let offset = cut.len() as u64;
        for strict in [DecodeOptions::new().verified(), DecodeOptions::new().single_stream()] {
            assert_eq!(decompress_with(&wire, &strict), Err(Error::Unfinished { offset }));
        }
    }
}

#[test]
fn no_flipped_bit_changes_a_checked_message() {
    let messages = [&b"a rose is a rose\n"[..], b"is a rose is a rose\n", b"\x01\xfe"];
    for effort in EFFORTS {
        let wire = stream(messages, &v2(effort).check(Check::Flush), Slices::Whole);
        for bit in 0..8 * wire.len() {
            let mut damaged = wire.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            let (content, outcome) =
                decode(&damaged, &DecodeOptions::new().verified(), Slices::Whole);
            let arrived = (0..=messages.len()).find(|&count| messages[..count].concat() == content);
            assert!(
                arrived.is_some_and(|count| outcome.is_err() || count == messages.len()),
                "bit {bit} at {effort}"
            );
        }
    }
}

#[test]
fn naming_every_model_implies_no_format() {
    let all = Options::new().models(Model::all());
    for (options, version) in
        [(all.clone(), 1), (all.clone().format(Format::V1), 1), (all.effort(Effort::Fast), 2)]
    {
        let wire = switchback::compress_with(b"a rose is a rose", &options);
        assert_eq!(
            (wire[3], switchback::decompress(&wire).unwrap()),
            (version, b"a rose is a rose".into())
        );
    }
}

#[test]
fn after_a_reset_the_format_is_open_again() {
    let (mut encoder, mut wire) = (Encoder::new(), Vec::new());
    encoder.encode_to_vec(b"first", &mut wire, Flush::Finish).unwrap();
    assert!(encoder.set_effort(Effort::Fast).is_err());
    encoder.reset();
    encoder.set_effort(Effort::Fast).unwrap();
    let start = wire.len();
    encoder.encode_to_vec(b" second", &mut wire, Flush::Finish).unwrap();
    assert_eq!((wire[3], wire[start + 3]), (1, 2));
    assert_eq!(switchback::decompress(&wire).unwrap(), b"first second");
}

#[test]
fn options_may_cross_a_caught_panic_as_in_the_first_release() {
    let options = Options::new().profile(crate::common::cases::PROFILE.clone());
    let decoding = crate::common::cases::decoding();
    let round_trip =
        || switchback::decompress_with(&switchback::compress_with(b"rose", &options), &decoding);
    assert_eq!(std::panic::catch_unwind(round_trip).unwrap().unwrap(), b"rose");
}
