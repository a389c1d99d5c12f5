//! Streams whose layout is not declared: headerless data, files, and live messages.

use crate::common::content::{self, Rng};
use crate::common::drive::segments;
use crate::common::pack::{declared, models, pack, pack_flushed, share};
use switchback::{Layout, Memory, Model, Options};

fn roomy() -> Options {
    Options::new().memory(Memory::DEFAULT_LIMIT)
}

fn only_text() -> Options {
    Options::new().models([Model::Text])
}

/// The layouts of a stream's segments that have one.
fn layouts(wire: &[u8]) -> Vec<String> {
    segments(wire).iter().filter_map(|s| s.layout.as_ref().map(Layout::to_string)).collect()
}

#[test]
fn headerless_data_does_nearly_as_well_as_declared() {
    for layout in ["bits", "i16x1", "i16bex2", "i24x3", "i32x6", "f32x2", "f64x1"] {
        let content = content::of(layout, 120_000);
        let told = pack(&content, &declared(layout)).len();
        // Whatever the phase at which it starts.
        for skipped in [0, 5] {
            let found = pack(&content[skipped..], &Options::new()).len();
            assert!(found < told + told / 20, "{layout} from {skipped}: {found}, not {told}");
        }
    }
}

#[test]
fn samples_are_found_in_mid_stream_and_text_returns() {
    let parts = [content::log(30_001, 1), content::of("i16x2", 90_000), content::log(30_000, 2)];
    let found = segments(&pack(&parts.concat(), &roomy()));
    let [first, .., middle, last] = &found[..] else { panic!("{found:?}") };
    assert_eq!([first.model, middle.model, last.model], [Model::Text, Model::Samples, Model::Text]);
    assert!(
        middle.content.start.abs_diff(30_001) < 2048 && middle.content.end.abs_diff(120_001) < 64
    );
}

#[test]
fn a_feed_is_judged_by_what_it_has_sent() {
    for (layout, every) in [("i16x2", 64), ("f64x1", 64), ("i16x3", 6)] {
        let wire = pack_flushed(&content::of(layout, 40_000), &Options::new(), every);
        assert!(share(&wire, Model::Samples) >= 90, "{layout}: {:?}", segments(&wire));
    }
}

#[test]
fn noise_in_a_log_is_stored_and_zeros_are_nearly_free() {
    let log = content::log(40_000, 3);
    let (alone, (before, after)) = (pack(&log, &declared("bytes")).len(), log.split_at(20_000));
    let wire = pack(&[before, &content::noise(100_000, 3), after].concat(), &declared("bytes"));
    assert!(wire.len() < alone + 100_400 && share(&wire, Model::Stored) >= 58);
    let wire = pack(&[before, &vec![0; 2 << 20], after].concat(), &declared("bytes"));
    assert!(wire.len() < alone + 200 && share(&wire, Model::Text) <= 2);
}

#[test]
fn a_flush_after_each_line_costs_under_a_byte() {
    let log = content::log(100_000, 4);
    let lines: Vec<&[u8]> = log.split_inclusive(|&byte| byte == b'\n').collect();
    let slices = crate::common::drive::Slices::Whole;
    let live = crate::common::drive::stream(lines.iter().copied(), &Options::new(), slices);
    assert!(live.len() < pack(&log, &Options::new()).len() + lines.len());
}

#[test]
fn messages_that_look_like_noise_are_learnt() {
    for len in [8, 32, 300] {
        let mut rng = Rng(5);
        let tokens = (0..1000).flat_map(|_| content::noise(len, rng.below(30) as u64));
        let wire = pack_flushed(&tokens.collect::<Vec<_>>(), &Options::new(), len);
        assert!(wire.len() < 30 * len + 7000, "{len}: {}", wire.len());
    }
}

/// Binary records that repeat an earlier one but for a few fields.
fn records(count: usize) -> Vec<u8> {
    let mut rng = Rng(6);
    let record = |number: usize| {
        let kind = rng.below(12) as u64;
        let mut record = content::noise(60 + 9 * kind as usize, kind);
        record[4..8].copy_from_slice(&(number as u32).to_be_bytes());
        record[40] = rng.below(4) as u8;
        record
    };
    (0..count).flat_map(record).collect()
}

#[test]
fn binary_messages_lose_nothing_to_the_search() {
    let content = records(1000);
    for every in [200, 1400] {
        let [found, text] = [Options::new(), only_text()]
            .map(|options| pack_flushed(&content, &options, every).len());
        assert!(found <= text + text / 50, "every {every}: {found}, not {text}");
    }
}

#[test]
fn a_short_table_does_not_evict_what_text_has_learnt() {
    let (document, table) = (records(600), content::of("i32x1", 3000));
    let content = [&document[..], &table, &document, &table, &document].concat();
    let (found, text) = (pack(&content, &Options::new()).len(), pack(&content, &only_text()).len());
    assert!(found <= text + text / 50, "{found}, not {text}");
    assert!(models(&pack(&content, &roomy())).contains(&Model::Samples));
}

#[test]
fn files_that_follow_one_another_each_get_their_layout() {
    let npy =
        b"\x93NUMPY\x01\0\x3e\0{'descr': '<f4', 'fortran_order': False, 'shape': (500, 3), }\n";
    let wav = b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0\x01\0\x02\0\x44\xac\0\0\x10\xb1\x02\0\x04\0\x10\0\
        LIST\x03\0\0\0odd\0data\x70\x17\0\0";
    let files: [(&[u8], &str, usize); 6] = [
        (b"P4\n# scanned\n203 200\n", "bilevel:203", 26 * 200),
        (b"P5\r\n60 100\r\n255\r\n", "gray8:60", 6000),
        (npy, "f32x3", 6000),
        (wav, "i16x2", 6000),
        (b"P6 50 20 255\n", "u8x3", 3000),
        // The last image is cut short, in the middle of a pixel.
        (b"P5 31 9999 4095\n", "gray16be:31", 4001),
    ];
    let content = files.map(|(header, layout, len)| [header, &content::of(layout, len)].concat());
    assert_eq!(layouts(&pack(&content.concat(), &Options::new())), files.map(|file| file.1));
    assert_eq!(layouts(&pack_flushed(&content[3], &Options::new(), 7)), ["i16x2"]);
}

#[test]
fn a_wrong_header_costs_compression_and_no_data() {
    for header in [&b"P5 1048576 1 65535\n"[..], b"P4 1 99999999999\n", b"P5 7 3 255\n", b"RIFF"] {
        let content = [header, &content::medley(12_000, 7)].concat();
        assert!(pack(&content, &Options::new()).len() < content.len());
    }
}

fn npy(descr: &str, shape: &str, body: &[u8]) -> Vec<u8> {
    let dictionary = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': {shape}}}\n");
    [b"\x93NUMPY\x01\0", &[dictionary.len() as u8, 0][..], dictionary.as_bytes(), body].concat()
}

/// The header of a WAV file of 16-bit stereo whose length is not known.
const PIPED_WAV: &[u8] = b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0\x01\0\x02\0\x44\xac\0\0\x10\xb1\x02\0\
    \x04\0\x10\0data\xff\xff\xff\xff";

/// Rough columns that drift from row to row, in pixels of `size` bytes with the low one first.
fn picture(width: usize, size: usize, rows: usize) -> Vec<u8> {
    let (mut rng, mut level) = (Rng(8), 128);
    let mut wander =
        |from: usize, step: usize| (from + rng.below(2 * step + 1) - step).clamp(20, 235);
    let mut row = vec![0; width];
    for pixel in &mut row {
        level = wander(level, 12);
        *pixel = level;
    }
    let mut bytes = Vec::new();
    for at in 0..width * rows {
        row[at % width] = wander(row[at % width], 2);
        let pixel =
            row[at % width] * if size == 1 { 1 } else { 16 } + wander(100, 4 * size - 4) - 100;
        bytes.extend(&pixel.to_le_bytes()[..size]);
    }
    bytes
}

/// Asserts that `content` does about as well unaided as its `parts` do apart and declared.
#[track_caller]
fn assert_near(content: &[u8], options: &Options, parts: &[(&[u8], &str)]) {
    let told: usize = parts.iter().map(|(part, layout)| pack(part, &declared(layout)).len()).sum();
    let wire = pack(content, options);
    assert!(
        wire.len() < told + told / 20 + 400,
        "{}, not {told}: {:?}",
        wire.len(),
        segments(&wire)
    );
}

#[test]
fn text_is_not_held_to_the_header_before_it() {
    let (log, sound) = (content::log(60_000, 1), content::of("i16x2", 21_000));
    assert_near(&[b"P5 300 200 255\n", &log[..]].concat(), &Options::new(), &[(&log, "bytes")]);
    let content = [PIPED_WAV, &sound, &log].concat();
    assert_near(&content, &Options::new(), &[(&sound, "i16x2"), (&log, "bytes")]);
    assert!(share(&pack_flushed(&content, &Options::new(), 300), Model::Text) >= 60);
}

#[test]
fn an_array_is_read_as_what_it_holds() {
    let (signal, image) = (content::of("i16x1", 72_000), picture(300, 2, 120));
    let (mut rng, mut token) = (Rng(9), 0);
    let tokens = (0..36_000).flat_map(|_| {
        token = (7 * token + rng.below(3)) % 200;
        (Rng(token as u64).word() as u16).to_le_bytes()
    });
    let tokens: Vec<u8> = tokens.collect();
    for (descr, shape, body, layout) in [
        ("<i2", "(360, 100)", &signal, "i16x1"),
        ("<i2", "(36000,)", &image, "gray16le:300"),
        ("<u2", "(120, 300)", &tokens, "bytes"),
    ] {
        assert_near(&npy(descr, shape, body), &Options::new(), &[(body, layout)]);
    }
}

#[test]
fn byte_order_and_phase_are_mended() {
    let (image, sound) = (picture(300, 2, 120), content::of("i24x2", 72_000));
    let told = [(&image[..], "gray16le:300")];
    assert_near(&[b"P5 300 120 65535\n", &image[..]].concat(), &Options::new(), &told);
    assert_near(&[b"P5 300 120 65535\n", &image[..]].concat(), &declared("gray16le:300"), &told);
    assert_near(&[b"junk", &sound[..]].concat(), &declared("i24x2"), &[(&sound, "i24x2")]);
}

#[test]
fn a_raster_needs_no_header_and_is_left_where_it_ends() {
    let log = content::log(50_000, 5);
    for (size, layout) in [(1, "gray8:333"), (2, "gray16le:333")] {
        let image = picture(333, size, 200);
        let content = [&image[1..], &log].concat();
        assert_near(&content, &Options::new(), &[(&image, layout), (&log, "bytes")]);
        assert_eq!(layouts(&pack(&content, &Options::new())), [layout]);
    }
}

#[test]
fn headers_are_found_amid_other_bytes_but_tiny_files_are_passed_over() {
    let (log, image) = (content::log(9001, 6), picture(90, 1, 60));
    let tiny = npy("<i2", "(40,)", &content::of("i16x1", 80));
    let content = [&log, &tiny[..], &[0; 333], b"P5 90 60 255\n", &image, &log].concat();
    assert_eq!(layouts(&pack(&content, &Options::new())), ["gray8:90"]);
}

#[test]
fn copies_are_found_among_pixels_and_far_back() {
    let frame = picture(200, 1, 100);
    let content = [b"P5 200 300 255\n", &frame.repeat(3)[..]].concat();
    assert_near(&content, &Options::new(), &[(&frame, "gray8:200")]);
    let (noise, gap) = (content::noise(200_000, 7), content::noise(1_100_003, 8));
    let wire = pack(&[&noise[..], &gap, &noise].concat(), &roomy());
    assert!(wire.len() < noise.len() + gap.len() + 8000, "{}", wire.len());
}

#[test]
fn changes_of_reading_do_not_depend_on_slicing() {
    use crate::common::drive::{Slices, stream};
    let parts = [
        picture(333, 1, 150),
        npy("<i2", "(300, 100)", &content::of("i16x1", 60_000)),
        [PIPED_WAV, &content::of("i16x2", 9000), &content::log(20_000, 7)].concat(),
    ];
    let content = parts.concat();
    let [whole, bytewise] = [Slices::Whole, Slices::OneByte]
        .map(|slices| stream([&content[..]], &Options::new(), slices));
    assert!(whole == bytewise);
    assert_eq!(layouts(&whole), ["gray8:333", "i16x1", "i16x2"]);
}
