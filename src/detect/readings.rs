//! The other ways to read content that has a shape, or may be a raster, and what each would cost.

use alloc::vec::Vec;

use super::passage::Passage;
use super::regions::{Authority, Region};
use super::{pixels, probe, recurrence, rows};
use crate::format::ByteOrder::{self, Big, Little};
use crate::format::{Channels, Format, Layout, SHAPELESS, Sample, Shape, Width};
use crate::model::{Budget, Tuning, total};
use crate::models::samples;

/// Frames of fewer channels are no rows of an image.
const NARROWEST_IMAGE: usize = 16;

/// What may suit `passage` better than the `current` shape. [`SHAPELESS`] stands for bytes.
pub(crate) fn readings(
    region: Region,
    current: Shape,
    passage: &Passage,
    budget: &mut Budget,
) -> Vec<Shape> {
    let mut shapes = Vec::new();
    match (region.authority, current.layout) {
        (Authority::Caller, _) => shapes.extend(phases(current)),
        // These models cope with whatever their layouts hold, so they are spared the time.
        (_, Layout::Bilevel(_) | Layout::Rgb8(_) | Layout::Rgba8(_) | Layout::Records(..)) => {}
        (Authority::Nobody, Layout::Bytes | Layout::Samples(..)) => {
            let row = rows::find(passage, rows::LONGEST, budget);
            shapes.extend(row.into_iter().flat_map(|row| images(row, passage.position)));
        }
        _ => {
            let announced = region.shape();
            let longest =
                if is_image(current) { current.layout.period() / 4 } else { rows::LONGEST };
            shapes.extend([SHAPELESS, announced]);
            shapes.extend(announced.as_samples());
            shapes.extend(phases(current));
            shapes.extend(swapped(current).into_iter().flat_map(phases));
            let shaped = if current == SHAPELESS { announced } else { current };
            shapes.extend(regrouped(shaped, rows::find(passage, longest, budget), region.start));
        }
    }
    shapes
}

/// The samples that `passage` seems to hold, whatever was announced.
pub(crate) fn probed(
    format: Format,
    passage: &Passage,
    tuning: &Tuning,
    budget: &mut Budget,
) -> Option<Shape> {
    probe::best(format, passage.excerpt(), tuning.finalists, budget).map(|reading| reading.shape)
}

/// What the focus of `passage` would cost under `shape`, if that can be told. Bytes are taken for
/// values of the size that they have under `hint`.
pub(crate) fn estimate(
    format: Format,
    shape: Shape,
    hint: Shape,
    passage: &Passage,
    budget: &mut Budget,
) -> Option<u64> {
    let block = passage.excerpt();
    match shape.layout {
        Layout::Bytes => Some(recurrence::price(block, value_size(hint.layout), hint, budget)),
        Layout::Samples(..) | Layout::Records(..) => {
            Some(total(&samples::price(format, shape, block, budget)))
        }
        _ => pixels::price(format, shape, block, budget),
    }
}

pub(crate) fn is_image(shape: Shape) -> bool {
    !shape.layout.is_unshaped()
        && !matches!(shape.layout, Layout::Samples(..) | Layout::Records(..))
}

/// The bytes of a sample, or of a whole pixel.
fn value_size(layout: Layout) -> usize {
    match layout {
        Layout::Samples(Sample::U8, _, channels) if channels.get() <= 4 => channels.get(),
        Layout::Rgb8(_) => 3,
        Layout::Rgba8(_) => 4,
        _ => element(layout).map_or(1, |(sample, _)| sample.bytes()),
    }
}

/// The type of number that `layout` has, if it has only one.
fn element(layout: Layout) -> Option<(Sample, ByteOrder)> {
    match layout {
        Layout::Samples(sample, order, _) => Some((sample, order)),
        Layout::Gray16(order, _) => Some((Sample::U16, order)),
        Layout::Gray8(_) => Some((Sample::U8, Little)),
        _ => None,
    }
}

/// `shape` from each byte of a sample on.
fn phases(shape: Shape) -> impl Iterator<Item = Shape> {
    let size = element(shape.layout).map_or(1, |(sample, _)| sample.bytes() as u64);
    (0..size).map(move |late| Shape::starting_at(shape.layout, shape.origin + late))
}

/// `shape` in the other byte order.
fn swapped(shape: Shape) -> Option<Shape> {
    let other = |order| if order == Big { Little } else { Big };
    let layout = match shape.layout {
        Layout::Samples(sample, order, channels) if sample.bytes() > 1 => {
            Layout::Samples(sample, other(order), channels)
        }
        Layout::Gray16(order, width) => Layout::Gray16(other(order), width),
        _ => return None,
    };
    Some(Shape { layout, ..shape })
}

/// The numbers of `shape` as one signal, and in frames or rows: its own, or those of `found` bytes.
fn regrouped(shape: Shape, found: Option<usize>, start: u64) -> Vec<Shape> {
    let Some((sample, order)) = element(shape.layout) else { return Vec::new() };
    let (size, period) = (sample.bytes(), shape.layout.period());
    let mut layouts = Vec::from([Layout::Samples(sample, order, Channels::ONE)]);
    if matches!(shape.layout, Layout::Gray16(..)) {
        layouts.push(Layout::Samples(Sample::I16, order, Channels::ONE));
    }
    for row in found.into_iter().chain([period]).filter(|row| row.is_multiple_of(size)) {
        let count = row / size;
        let channels = Channels::new(count as u64).ok().filter(|_| !is_image(shape));
        layouts.extend(channels.map(|channels| Layout::Samples(sample, order, channels)));
        let Some(width) = Width::new(count as u64).ok().filter(|_| count >= NARROWEST_IMAGE) else {
            continue;
        };
        match sample {
            Sample::U8 | Sample::I8 => layouts.push(Layout::Gray8(width)),
            Sample::U16 | Sample::I16 => layouts.push(Layout::Gray16(order, width)),
            _ => {}
        }
    }
    // The first whole sample of the region starts a row.
    let first = start + ((period - shape.phase(start)) % size) as u64;
    layouts.into_iter().map(|layout| Shape::starting_at(layout, first)).collect()
}

/// Every image whose rows have `row` bytes, with one starting at about `position`.
fn images(row: usize, position: u64) -> Vec<Shape> {
    let width =
        |size: usize| Width::new((row / size) as u64).ok().filter(|_| row.is_multiple_of(size));
    let layouts = [
        Width::new(8 * row as u64).ok().map(Layout::Bilevel),
        width(1).map(Layout::Gray8),
        width(2).map(|width| Layout::Gray16(Little, width)),
        width(2).map(|width| Layout::Gray16(Big, width)),
        width(3).map(Layout::Rgb8),
        width(4).map(Layout::Rgba8),
    ];
    let shapes = layouts.into_iter().flatten().map(|layout| Shape::starting_at(layout, position));
    shapes.flat_map(phases).collect()
}
