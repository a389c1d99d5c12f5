//! A layout on the wire, in raw bits of the range code.

use crate::entropy::Side;
use crate::format::{ByteOrder, Channels, Fields, Format, Layout, Sample, Width};

/// The kinds of layout. Format 1 has the first four.
const SAMPLES: u32 = 0;
const BILEVEL: u32 = 1;
const GRAY8: u32 = 2;
const GRAY16: u32 = 3;
const RGB8: u32 = 4;
const RGBA8: u32 = 5;
const RECORDS: u32 = 6;

const TYPE_BITS: u32 = 4;

/// Codes a layout that has a geometry. `None` if the bits stand for none.
pub(super) fn code_layout(side: &mut impl Side, format: Format, given: Layout) -> Option<Layout> {
    let little = ByteOrder::Little;
    let (kind, order, size) = match given {
        Layout::Samples(_, order, channels) => (SAMPLES, order, channels.get()),
        Layout::Bilevel(width) => (BILEVEL, little, width.get()),
        Layout::Gray8(width) => (GRAY8, little, width.get()),
        Layout::Gray16(order, width) => (GRAY16, order, width.get()),
        Layout::Rgb8(width) => (RGB8, little, width.get()),
        Layout::Rgba8(width) => (RGBA8, little, width.get()),
        Layout::Records(order, fields) => (RECORDS, order, fields.iter().len()),
        Layout::Auto | Layout::Bytes | Layout::Bits => (SAMPLES, little, 1),
    };
    let kind = side.bits(if format == Format::V1 { 2 } else { 3 }, kind);
    let has_order = matches!(kind, SAMPLES | GRAY16 | RECORDS);
    let is_big = has_order && side.bits(1, (order == ByteOrder::Big).into()) == 1;
    let order = if is_big { ByteOrder::Big } else { little };
    let mut width = || Width::new(code_count(side, Width::MAX.get(), size)).ok();
    Some(match kind {
        BILEVEL => Layout::Bilevel(width()?),
        GRAY8 => Layout::Gray8(width()?),
        GRAY16 => Layout::Gray16(order, width()?),
        RGB8 => Layout::Rgb8(width()?),
        RGBA8 => Layout::Rgba8(width()?),
        SAMPLES => {
            let sample = if let Layout::Samples(sample, ..) = given { sample } else { Sample::U8 };
            let sample = code_type(side, sample);
            let channels = Channels::new(code_count(side, Channels::MAX.get(), size)).ok()?;
            Layout::Samples(sample?, order, channels)
        }
        RECORDS => {
            let mut types = [Sample::U8; Fields::MAX_LEN];
            if let Layout::Records(_, fields) = given {
                types.iter_mut().zip(fields.iter()).for_each(|(to, sample)| *to = sample);
            }
            let types = &mut types[..code_count(side, Fields::MAX_LEN, size) as usize];
            for sample in types.iter_mut() {
                *sample = code_type(side, *sample)?;
            }
            Layout::Records(order, Fields::new(types).ok()?)
        }
        _ => return None,
    })
}

/// Codes a number from 1 to `most`, a power of two.
fn code_count(side: &mut impl Side, most: usize, given: usize) -> u64 {
    u64::from(side.bits(most.ilog2(), given as u32 - 1)) + 1
}

fn code_type(side: &mut impl Side, given: Sample) -> Option<Sample> {
    Sample::ALL.get(side.bits(TYPE_BITS, given as u32) as usize).map(|(sample, _)| *sample)
}
