//! What a model of images would spend.
//!
//! Grey and colour are priced as samples, less what the row above adds to a fixed predictor. So
//! the two estimates err alike, and can be compared.

use alloc::vec::Vec;

use crate::entropy::{BIT, log2};
use crate::format::{ByteOrder, Channels, Format, Layout, Sample, Shape};
use crate::model::{Budget, total};
use crate::models::samples::{self, Excerpt, word};

/// The values that share a predictor and a scale.
const RUN: usize = 16;
/// A Laplace distribution of mean magnitude `m` has log2(2e m) bits. This is 2e, in sixteenths.
const TWO_E: u64 = 87;
/// A fitted predictor saves this part on the fixed ones. But it gains little from rows that are
/// exact copies, so the row above never counts as saving more than the second part.
const FITTING_SAVES: u64 = 16;
const ROW_SAVES: u64 = 4;
/// Where the row above is of no use, the long filters of `samples` save this part.
const FILTERS_SAVE: u64 = 8;
/// What a bilevel pixel costs that differs from the one above, as measured on fax pages.
const CHANGE_COST: u64 = 5 * BIT as u64 / 2;
const BYTE_WORK: usize = 5;

/// The cost of the part of `block` to judge. `None` if it is no such image, or the row above is not
/// at hand.
pub(super) fn price(
    format: Format,
    shape: Shape,
    block: Excerpt<'_>,
    budget: &mut Budget,
) -> Option<u64> {
    let row = shape.layout.period();
    budget.spend(block.len() * BYTE_WORK);
    let (sample, channels, order) = match shape.layout {
        Layout::Gray8(_) => (Sample::U8, 1, ByteOrder::Little),
        Layout::Gray16(order, _) => (Sample::U16, 1, order),
        Layout::Rgb8(_) => (Sample::U8, 3, ByteOrder::Little),
        Layout::Rgba8(_) => (Sample::U8, 4, ByteOrder::Little),
        Layout::Bilevel(_) => {
            return bilevel(block.judged(), &block.bytes[block.from.checked_sub(row)?..]);
        }
        _ => return None,
    };
    let (size, first) = (sample.bytes(), block.align(block.from, shape.origin, sample.bytes()));
    let values = |from: usize| -> Vec<i32> {
        let words = block.bytes[from..][..block.bytes.len() - first].chunks_exact(size);
        words.map(|bytes| word(bytes, size, order) as i32).collect()
    };
    let (in_row, with_above) = predict(&values(first), &values(first.checked_sub(row)?), channels);
    let layout = Layout::Samples(sample, order, Channels::new(channels as u64).ok()?);
    let alone =
        total(&samples::price(format, Shape::starting_at(layout, shape.origin), block, budget));
    let cost = alone * with_above.max(in_row - in_row / ROW_SAVES) / in_row;
    Some(if with_above < in_row { cost - cost / FITTING_SAVES } else { cost + cost / FILTERS_SAVE })
}

/// The bits of the residuals when each value is predicted from the last of its channel, and when
/// also from those `above`. Neither is zero.
fn predict(new: &[i32], above: &[i32], channels: usize) -> (u64, u64) {
    let unit = 16 * RUN as u64;
    let bits = |errors: u32| u64::from(log2(unit + TWO_E * u64::from(errors)) - log2(unit));
    let (mut in_row, mut with_above) = (u64::from(BIT), u64::from(BIT));
    for start in (channels..new.len()).step_by(RUN) {
        let (mut of_west, mut of_mean, mut of_plane) = (0, 0, 0);
        for at in start..new.len().min(start + RUN) {
            let (west, north, corner) = (new[at - channels], above[at], above[at - channels]);
            of_west += new[at].abs_diff(west);
            of_mean += new[at].abs_diff((west + north) / 2);
            of_plane += new[at].abs_diff(west + north - corner);
        }
        in_row += bits(of_west);
        with_above += bits(of_mean.min(of_plane));
    }
    (in_row, with_above)
}

/// `None` unless the rarer colour comes in runs of over 2.5 pixels. Other bytes have two at most.
fn bilevel(new: &[u8], above: &[u8]) -> Option<u64> {
    let count = |bits: fn((&u8, &u8)) -> u8, other: &[u8]| {
        new.iter().zip(other).map(|pair| u64::from(bits(pair).count_ones())).sum::<u64>()
    };
    let ones = count(|(byte, _)| *byte, new);
    let edges = count(|(byte, next)| byte ^ (byte << 1 | next >> 7), new.get(1..)?);
    let rarer = ones.min(8 * new.len() as u64 - ones);
    (4 * rarer > 5 * edges).then(|| count(|(new, above)| new ^ above, above) * CHANGE_COST)
}
