//! A round trip with any options, content, slicing, flushes, and changes of layout and effort.
#![no_main]

use libfuzzer_sys::arbitrary::{Result, Unstructured};
use switchback::{
    Check, Decoder, Encoder, Flush, Format, Layout, Level, Model, Options, Search, WindowSize,
};
use switchback_fuzz::content::{self, Rng};
use switchback_fuzz::drive::{Slices, drain, feed};
use switchback_fuzz::{cases, layout, memory, own};

const MOST_PARTS: usize = 8;
/// Generated content has rows of at most so many pixels, as it is made a row at a time.
const WIDEST_GENERATED: usize = 2000;

fn options(choices: &mut Unstructured<'_>) -> Result<Options> {
    let mut options = Options::new()
        .format(*choices.choose(&[Format::V2, Format::V1])?)
        .memory(memory(choices)?)
        .effort(*choices.choose(&cases::EFFORTS)?)
        .check(*choices.choose(&[Check::Periodic, Check::Flush])?);
    if choices.arbitrary()? {
        let chosen: u32 = choices.arbitrary()?;
        options = options.models(
            Model::all().zip(0..).filter(|(_, bit)| chosen >> bit & 1 == 1).map(|pair| pair.0),
        );
    }
    if choices.arbitrary()? {
        options = options.profile(cases::PROFILE.clone());
    }
    for model in [&own::SYMBOLS, &own::ESTIMATED, &own::BLOCKS] {
        if choices.ratio(1, 6)? {
            options = options.register(model).expect("three are not too many");
        }
    }
    let (search, widest) = *choices.choose(&[(Search::Trellis, 1 << 17), (Search::Window, 200)])?;
    let window = WindowSize::new(choices.int_in_range(64..=widest)?).expect("it is a window");
    let options = options.search(search).window(window);
    Ok(if options.validate().is_ok() { options } else { options.format(Format::V2) })
}

/// An application's pattern, bytes from the fuzzer, repeated, or content that has the structure of a layout.
fn part(choices: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    if choices.ratio(1, 8)? {
        let seed: [u8; 3] = choices.arbitrary()?;
        return Ok(own::continued(seed.into(), choices.int_in_range(0..=6000)?));
    } else if choices.arbitrary()? {
        let len = choices.arbitrary::<u8>()?.into();
        return Ok(choices
            .bytes(choices.len().min(len))?
            .repeat(1 << choices.int_in_range(0..=5)?));
    }
    let layout = match layout(choices)? {
        Layout::Bilevel(width)
        | Layout::Gray8(width)
        | Layout::Gray16(_, width)
        | Layout::Rgb8(width)
        | Layout::Rgba8(width)
            if width.get() > WIDEST_GENERATED =>
        {
            Layout::Auto
        }
        layout => layout,
    };
    Ok(content::typical(layout, choices.int_in_range(0..=6000)?, choices.arbitrary::<u8>()?.into()))
}

fn run(choices: &mut Unstructured<'_>) -> Result<()> {
    let (options, mut slices) =
        (options(choices)?, Slices::Random(Rng(choices.arbitrary::<u8>()?.into())));
    let [mut whole, mut sliced] = [(); 2].map(|()| Encoder::with_options(&options));
    let (mut decoder, mut owed) = (Decoder::with_options(&cases::decoding()), Vec::new());
    for left in (0..MOST_PARTS).rev() {
        if choices.arbitrary()? {
            let layout = layout(choices)?;
            whole.set_layout(layout);
            sliced.set_layout(layout);
        }
        if choices.arbitrary()? {
            let level = (0..choices.int_in_range(0..=12)?).fold(Level::MIN, |level, _| level.up());
            assert_eq!(whole.set_level(level), sliced.set_level(level));
        }
        let part = part(choices)?;
        let is_last = left == 0 || choices.is_empty();
        let then =
            if is_last { Flush::Finish } else { *choices.choose(&[Flush::None, Flush::Sync])? };
        let wire = feed(&mut whole, &part, then, &mut Slices::Whole);
        assert_eq!(wire, feed(&mut sliced, &part, then, &mut slices));
        owed.extend(part);
        let (content, outcome) = drain(&mut decoder, &wire, &mut slices);
        assert_eq!((owed.drain(..content.len()).as_slice(), outcome), (&content[..], Ok(())));
        assert!(owed.is_empty() || then == Flush::None);
        if is_last {
            break;
        }
    }
    decoder.end_of_input().expect("the stream was finished");
    Ok(())
}

libfuzzer_sys::fuzz_target!(|choices: &[u8]| {
    run(&mut Unstructured::new(choices)).expect("choices that run out take their defaults");
});
