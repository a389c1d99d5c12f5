//! In format 2, the work of decoding takes wire.

use switchback::{
    DecodeOptions, Encoder, Error, Flush, Format, Layout, Memory, Model, Options, compress,
    compress_with, decompress_with,
};

use crate::common::drive::{Slices, decode, stream};
use crate::common::pack::declared;

/// The weight of `bilevel` and of `gray` at normal effort, and the span work that a byte of wire pays for.
const WEIGHT: usize = 128;
const WORK_PER_BYTE: usize = 1 << 20;
const LEN: usize = 1 << 20;

fn blank_page(format: Format) -> Options {
    declared("bilevel:4096").models([Model::Bilevel]).memory(Memory::DEFAULT_LIMIT).format(format)
}

#[test]
fn a_stream_that_would_shrink_too_far_is_padded_and_no_further() {
    let (content, least) = (vec![0; LEN], LEN * WEIGHT / WORK_PER_BYTE);
    assert!(compress_with(&content, &blank_page(Format::V1)).len() < least / 2);
    for every in [LEN, 100_000] {
        let wire = stream(content.chunks(every), &blank_page(Format::V2), Slices::Whole);
        assert!((least..least + 20).contains(&wire.len()), "{} bytes", wire.len());
        assert!(decode(&wire, &DecodeOptions::new(), Slices::OneByte) == (content.clone(), Ok(())));
    }
}

#[test]
fn spans_of_one_byte_pay_for_their_controls() {
    const SPANS: usize = 200_000;
    let options = Options::new().models([Model::Runs]).format(Format::V2).layout(Layout::Bits);
    let (mut encoder, mut wire) = (Encoder::with_options(&options), Vec::new());
    for _ in 0..SPANS {
        encoder.set_layout(Layout::Bits);
        encoder.encode_to_vec(&[0], &mut wire, Flush::None).unwrap();
    }
    encoder.encode_to_vec(&[], &mut wire, Flush::Finish).unwrap();
    assert!(wire.len() >= SPANS * 1024 / WORK_PER_BYTE, "{} bytes", wire.len());
    assert!(switchback::decompress(&wire).unwrap() == [0; SPANS]);
}

#[test]
fn narrow_grey_rows_weigh_eight_times_as_much() {
    let size = |layout| {
        let options = declared(layout).models([Model::Gray]).format(Format::V2);
        crate::common::pack::pack(&[0; 200_000], &options).len()
    };
    let least = 200_000 * WEIGHT / WORK_PER_BYTE;
    assert!(
        (8 * least..8 * least + 20).contains(&size("gray8:7")) && size("gray8:8") < 2 * least + 20
    );
}

/// Late in a row of checks, each has the same five bytes and teaches the controls next to nothing. So
/// with one of them cut out, the stream is sound but for its length.
#[test]
fn without_its_padding_it_is_refused() {
    let content = vec![0; 8 * LEN];
    let mut wire = compress_with(
        &content,
        &blank_page(Format::V2).window(switchback::WindowSize::new(1 << 20).unwrap()),
    );
    let check = wire.windows(10).rposition(|pair| pair[..5] == pair[5..]).unwrap();
    wire.drain(check..check + 5);
    let outcome = decompress_with(&wire, &DecodeOptions::new());
    assert!(
        matches!(outcome, Err(Error::Damaged { cause, .. }) if cause.contains("too short for the work")),
        "{:?}",
        outcome.map(|it| it.len())
    );
}

#[test]
fn a_decoder_may_refuse_format_1() {
    let strict = DecodeOptions::new().oldest_format(Format::V2);
    let second = compress_with(b"new", &Options::new().format(Format::V2));
    let (content, outcome) = decode(&[second, compress(b"old")].concat(), &strict, Slices::Whole);
    assert_eq!(content, b"new");
    assert_eq!(
        outcome.unwrap_err().to_string(),
        "the stream is in format 1, and the oldest accepted is 2"
    );
}
