//! What the fuzz targets share, most of it with the ordinary tests.

#[path = "../../tests/common/cases.rs"]
pub mod cases;
#[path = "../../tests/common/content.rs"]
pub mod content;
#[path = "../../tests/common/drive.rs"]
pub mod drive;
#[path = "../../tests/common/own.rs"]
pub mod own;

use content::{Rng, TYPES};
use drive::Slices;
use libfuzzer_sys::arbitrary::{Result, Unstructured};
use switchback::{ByteOrder, DecodeOptions, Fields, Layout, Memory, Options, Width};

/// A few wire bytes can stand for a mebibyte, which would slow the fuzzer down.
const MOST_OUTPUT: u64 = 20_000;

/// Decodes any bytes. The content and the error must not depend on how they are sliced.
pub fn decode_hostile(wire: &[u8]) {
    let options = cases::decoding().max_output(MOST_OUTPUT);
    let (content, outcome) = drive::decode(wire, &options, Slices::Whole);
    let sliced = drive::decode(wire, &options, Slices::Random(Rng(wire.len() as u64)));
    assert_eq!((content, outcome), sliced);
}

pub fn assert_round_trip(messages: &[&[u8]], encoding: &Options, decoding: &DecodeOptions) {
    let wire = drive::stream(messages.iter().copied(), encoding, Slices::Whole);
    assert_eq!(drive::decode(&wire, decoding, Slices::Whole), (messages.concat(), Ok(())));
}

pub fn memory(choices: &mut Unstructured<'_>) -> Result<Memory> {
    Ok(Memory::new(1 << choices.int_in_range(16..=22)?).expect("it is a class"))
}

pub fn layout(choices: &mut Unstructured<'_>) -> Result<Layout> {
    // Small sizes are as likely as large ones.
    let mut size = |bits: u32| -> Result<u64> {
        Ok(1 + (choices.int_in_range(0..=(1 << bits) - 1)? >> choices.int_in_range(0..=bits)?))
    };
    let (channels, width) = (size(8)?, Width::new(size(20)?).expect("it is a width"));
    let order = *choices.choose(&[ByteOrder::Little, ByteOrder::Big])?;
    let Ok(Layout::Samples(sample, _, channels)) =
        format!("{}x{channels}", choices.choose(&TYPES)?).parse()
    else {
        unreachable!("it is a layout of samples")
    };
    let names: Vec<_> = (0..choices.int_in_range(1..=Fields::MAX_LEN)?)
        .map(|_| choices.choose(&TYPES).copied())
        .collect::<Result<_>>()?;
    let Ok(Layout::Records(_, fields)) = format!("records:{}", names.join(",")).parse() else {
        unreachable!("it is a layout of records")
    };
    let shaped = [
        Layout::Records(order, fields),
        Layout::Samples(sample, order, channels),
        Layout::Bilevel(width),
        Layout::Gray8(width),
        Layout::Gray16(order, width),
        Layout::Rgb8(width),
        Layout::Rgba8(width),
    ];
    choices.choose(&[&[Layout::Auto, Layout::Bytes, Layout::Bits][..], &shaped].concat()).copied()
}
