//! The search for the shape that suits a block.
//!
//! Three sieves, each dearer and finer than the last: likely periods; for each size of sample that
//! divides one and each byte order, a phase; and the estimate of `samples` itself.

use alloc::vec::Vec;

use super::{periods, records};
use crate::entropy::BIT;
use crate::format::{ByteOrder, Channels, Format, Layout, Sample, Shape};
use crate::model::Budget;
use crate::model::total;
use crate::models::samples::{self, Excerpt, Float, word};

/// The signed and the unsigned integer of each size, and the floats.
const TYPES: [(Sample, Sample, &[Sample]); 5] = [
    (Sample::I64, Sample::U64, &[Sample::F64]),
    (Sample::I32, Sample::U32, &[Sample::F32]),
    (Sample::I24, Sample::U24, &[]),
    (Sample::I16, Sample::U16, &[Sample::Bf16, Sample::F16]),
    (Sample::I8, Sample::U8, &[]),
];
/// How many samples the second sieve looks at.
const GLANCE: usize = 96;

/// A shape and its cost.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    pub shape: Shape,
    pub cost: u64,
}

impl Reading {
    /// The cost with a handicap that settles near ties for the likelier shape: few channels,
    /// little-endian, aligned, and a wide float if the bits can be one.
    pub fn score(self) -> u64 {
        let Shape { layout, origin } = self.shape;
        let (kind, order) = match layout {
            Layout::Samples(Sample::F32 | Sample::F64, order, _) => (0, order),
            Layout::Samples(Sample::F16 | Sample::Bf16, order, _) | Layout::Records(order, _) => {
                (8, order)
            }
            Layout::Samples(_, order, _) => (6, order),
            _ => return self.cost,
        };
        let oddities = u64::from(order == ByteOrder::Big) + 2 * u64::from(origin != 0);
        self.cost * (100 + kind + oddities + u64::from(samples::channel_count(layout).ilog2()))
            / 100
    }
}

/// The shape under which `samples` would do best on `block`. So many `finalists` reach the third
/// sieve.
pub(super) fn best(
    format: Format,
    block: Excerpt<'_>,
    finalists: usize,
    budget: &mut Budget,
) -> Option<Reading> {
    let found = periods::find(block.bytes, budget);
    let mut candidates = Vec::new();
    for (signed, unsigned, floats) in TYPES {
        let size = signed.bytes();
        for channels in channel_counts(size, found) {
            budget.spend(4 * size * GLANCE);
            // The other order, at the phase that has the same top byte, is often too near to tell.
            for &order in &[ByteOrder::Little, ByteOrder::Big][..size.min(2)] {
                let sieve = Sieve { block, size, order, channels };
                candidates.extend(sieve.integers(signed, unsigned));
                candidates.extend(floats.iter().filter_map(|&float| sieve.floats(float)));
            }
        }
    }
    candidates.sort_by_key(|fit| fit.score());
    let mut shapes: Vec<Shape> = candidates.iter().take(finalists).map(|fit| fit.shape).collect();
    if format >= Format::V2 {
        shapes.extend(records::shapes(block, found, budget));
    }
    shapes
        .into_iter()
        .map(|shape| Reading { shape, cost: total(&samples::price(format, shape, block, budget)) })
        .min_by_key(|fit| {
            // Short filters gain from splitting one channel in two, as the model's long ones do not.
            let layout = fit.shape.layout;
            let shown = samples::channel_count(layout) == 1 || found.has(layout.period());
            fit.score() + if shown { 0 } else { fit.cost / 8 }
        })
}

/// The numbers of channels worth trying for samples of `size` bytes.
fn channel_counts(size: usize, found: periods::Periods) -> impl Iterator<Item = Channels> {
    let divided = |period: Option<usize>| {
        period.filter(|period| period.is_multiple_of(size)).map(|period| period / size)
    };
    let (short, long) = (divided(found.short), divided(found.long));
    // Channels that are alike hide the frame, and a tone shows a multiple of it.
    let few = short.or(long).is_some() || size == 1;
    let mut counts = [few.then_some(1), (few && size > 1).then_some(2), short, long];
    for index in 1..counts.len() {
        counts[index] = counts[index].filter(|&count| !counts[..index].contains(&Some(count)));
    }
    counts.into_iter().flatten().filter_map(|count| Channels::new(count as u64).ok())
}

/// The second sieve. Its costs are the bits in which samples differ from those a frame earlier, for
/// each byte of a sample.
struct Sieve<'a> {
    block: Excerpt<'a>,
    size: usize,
    order: ByteOrder,
    channels: Channels,
}

impl Sieve<'_> {
    fn integers(&self, signed: Sample, unsigned: Sample) -> Option<Reading> {
        let fit = self.best_reading(signed, |_| true)?;
        // The right reading is the one under which fewer changes pass the end of the range.
        let half = 1 << (8 * self.size - 1);
        let wraps = |sign: u64| {
            self.pairs(fit.shape.origin)
                .filter(|(old, new)| (old ^ sign).abs_diff(new ^ sign) > half)
                .count()
        };
        let sample = match wraps(half).cmp(&wraps(0)) {
            core::cmp::Ordering::Greater => unsigned,
            core::cmp::Ordering::Equal if self.size == 1 => unsigned,
            _ => signed,
        };
        Some(Reading { shape: self.shape(sample, fit.shape.origin), ..fit })
    }

    fn floats(&self, sample: Sample) -> Option<Reading> {
        let float = Float::of(sample)?;
        let fit = self.best_reading(sample, |origin| self.has_calm_exponents(float, origin))?;
        // A lattice may save most of the bits in which wide floats differ.
        Some(Reading { cost: if self.size > 2 { fit.cost / 4 } else { fit.cost }, ..fit })
    }

    /// Floats are told by their exponents, which are tame and change little.
    fn has_calm_exponents(&self, float: Float, origin: u64) -> bool {
        const WILD: usize = 16;
        let (mut jumps, mut numbers) = (0, 0);
        for (old, new) in self.pairs(origin) {
            jumps += match (float.parts(old), float.parts(new)) {
                (Some(old), Some(new)) if old.units != 0 && new.units != 0 => {
                    numbers += 1;
                    old.place.abs_diff(new.place) as usize
                }
                (Some(_), Some(_)) => 1,
                _ => WILD,
            };
            if jumps > 4 * GLANCE {
                return false;
            }
        }
        numbers >= GLANCE / 8
    }

    /// Of the `plausible` phases, the one under which samples change least.
    fn best_reading(&self, sample: Sample, plausible: impl Fn(u64) -> bool) -> Option<Reading> {
        (0..self.size as u64)
            .filter(|&origin| plausible(origin))
            .map(|origin| Reading {
                shape: self.shape(sample, origin),
                cost: self.changed_bits(origin) * u64::from(BIT) / self.size as u64,
            })
            .min_by_key(|fit| fit.score())
    }

    fn shape(&self, sample: Sample, origin: u64) -> Shape {
        Shape { layout: Layout::Samples(sample, self.order, self.channels), origin }
    }

    fn changed_bits(&self, origin: u64) -> u64 {
        const MAGNITUDE_BITS: u32 = 2;
        let spare = 64 - 8 * self.size as u32;
        let (mut bits, mut changed, mut all) = (0, 0, 0);
        for (old, new) in self.pairs(origin) {
            let change = ((new.wrapping_sub(old) << spare) as i64 >> spare).unsigned_abs();
            bits += MAGNITUDE_BITS + u64::BITS - change.leading_zeros();
            changed += u32::from(change != 0);
            all |= change;
        }
        // A reading that is off by whole bytes may differ only in having low bits that never change.
        let unused = changed * all.trailing_zeros();
        u64::from(bits - unused + unused / 256)
    }

    /// [`GLANCE`] of the newest samples, each after the one a frame earlier.
    fn pairs(&self, origin: u64) -> impl Iterator<Item = (u64, u64)> {
        let (Excerpt { bytes, from, .. }, size, period) =
            (self.block, self.size, self.size * self.channels.get());
        let least = bytes.len().saturating_sub((GLANCE + 1) * size.max(4)).max(from).max(period);
        let first = self.block.align(least, origin, size);
        let read = move |at: usize| word(&bytes[at..], size, self.order);
        let starts = (first..bytes.len() + 1 - size).step_by(size);
        starts.cycle().take(GLANCE).map(move |at| (read(at - period), read(at)))
    }
}
