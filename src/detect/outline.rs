//! The shape of samples whose period is known, in microseconds, where a probe takes hundreds.
//!
//! Each field that a frame could have is priced at the bits in which it changes from frame to frame,
//! and the cheapest fields that fill a frame are found by dynamic programming. A trial must then
//! tell whether the shape is any good.

use alloc::vec::Vec;

use crate::format::{ByteOrder, Channels, Fields, Layout, Sample, Shape};
use crate::model::{Budget, Rate};
use crate::models::samples::word;

/// The signed integer, the unsigned one and the float of each size, the widest first.
const TYPES: [(Sample, Sample, Option<Sample>); 5] = [
    (Sample::I64, Sample::U64, Some(Sample::F64)),
    (Sample::I32, Sample::U32, Some(Sample::F32)),
    (Sample::I24, Sample::U24, None),
    (Sample::I16, Sample::U16, Some(Sample::Bf16)),
    (Sample::I8, Sample::U8, None),
];
const WIDEST: usize = 8;
/// Channels that are alike hide their frame, so two and three periods are tried, up to this length.
const LONGEST_MULTIPLE: usize = 16;
/// A field is priced on so many bytes' frames, within these numbers of them.
const PRICED_BYTES: usize = 192;
const FRAMES: [usize; 2] = [14, 40];
/// Prices are in this part of a bit for each frame.
const BIT: u32 = 64;
/// What a field costs beyond the bits in which it changes, and one of three bytes beyond that.
const FIELD: u32 = 3 * BIT;
const RARE_FIELD: u32 = BIT;
/// The percentage of a float's changed bits that may be left if they follow from a few decimals.
const DECIMAL_PERCENT: u32 = 35;
/// A longer frame must be cheaper by this percentage, and big-endian fields by the second.
const MARGINS: [u32; 2] = [8, 3];
/// At this price for each byte, the search is over.
const SETTLED: u32 = 5 * BIT / 2;
/// Nominal nanoseconds to price one field on one frame.
const WORK: usize = 10;

/// A shape, and the least that a model might spend under it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outline {
    pub shape: Shape,
    pub hope: Rate,
}

/// Whether floats are taken for noise, or for decimals. Only a trial can tell.
#[derive(Clone, Copy)]
enum Floats {
    Noise,
    Decimals,
}

#[derive(Clone, Copy)]
struct OutlinedField {
    sample: Sample,
    /// For each of [`Floats`].
    prices: [u32; 2],
}

/// Frames of one length, in content that starts at `position`.
#[derive(Clone, Copy)]
struct FrameReading<'a> {
    bytes: &'a [u8],
    position: u64,
    period: usize,
    order: ByteOrder,
}

/// The best shapes for `bytes`, which start at `position` in the content and show a `period` that is
/// their frames' or a multiple or a divisor of it. There are two if floats leave a doubt.
pub(super) fn find(
    bytes: &[u8],
    position: u64,
    period: usize,
    budget: &mut Budget,
) -> [Option<Outline>; 2] {
    let is_likely = |&frame: &usize| {
        frame.is_multiple_of(period) && (frame == period || frame <= LONGEST_MULTIPLE && period > 1)
            || matches!(frame, 1..=4 | 8) && period.is_multiple_of(frame)
    };
    let mut best: [Option<(u32, Outline)>; 2] = [None; 2];
    for period in (1..=LONGEST_MULTIPLE.max(period).min(3 * period)).filter(is_likely) {
        // Long frames take the most time, and are mostly a multiple of the true ones.
        if period > 2 * WIDEST && best[0].is_some_and(|best| best.0 < SETTLED * 100) {
            break;
        }
        let shorter =
            best.map(|best| best.map_or(u32::MAX, |best| best.0 - best.0 * MARGINS[0] / 100));
        for (order, margin) in
            [(ByteOrder::Little, 0), (ByteOrder::Big, MARGINS[1])].into_iter().take(period)
        {
            let reading = FrameReading { bytes, position, period, order };
            let table = reading.fields(budget);
            for floats in [Floats::Noise, Floats::Decimals] {
                let Some((price, outline)) = reading.outline(&table, floats) else { continue };
                let (price, best) =
                    (price * (100 + margin) / period as u32, &mut best[floats as usize]);
                if price < shorter[floats as usize] && best.is_none_or(|best| price < best.0) {
                    *best = Some((price, outline));
                }
            }
        }
    }
    let [noise, decimals] = best.map(|best| best.map(|best| best.1));
    [noise, decimals.filter(|decimals| noise.is_none_or(|noise| noise.shape != decimals.shape))]
}

/// The fields that could start at some offset in a frame.
type Starts = [Option<OutlinedField>; TYPES.len()];

impl FrameReading<'_> {
    /// The fields at each offset, counted from a multiple of the period in the content.
    fn fields(self, budget: &mut Budget) -> Vec<Starts> {
        let skipped = (self.position.next_multiple_of(self.period as u64) - self.position) as usize;
        let most = (self.bytes.len() - skipped - WIDEST) / self.period;
        let frames = (PRICED_BYTES / self.period).clamp(FRAMES[0], FRAMES[1]).min(most);
        budget.spend(WORK * TYPES.len() * self.period * frames);
        (0..self.period)
            .map(|offset| TYPES.map(|types| self.field(skipped + offset, types, frames)))
            .collect()
    }

    /// The cheapest fields that fill a frame, and their price.
    fn outline(self, table: &[Starts], floats: Floats) -> Option<(u32, Outline)> {
        let total = |fields: &[OutlinedField], floats: Floats| {
            fields.iter().map(|field| field.prices[floats as usize]).sum::<u32>()
        };
        let tilings =
            (0..self.period.min(WIDEST)).map(|origin| (origin as u64, tile(table, origin, floats)));
        let (origin, fields) = tilings.min_by_key(|tiling| total(&tiling.1, floats))?;
        let samples: Vec<_> = fields.iter().map(|field| field.sample).collect();
        let layout = if samples.iter().all(|&sample| sample == samples[0]) {
            Layout::Samples(samples[0], self.order, Channels::new(samples.len() as u64).ok()?)
        } else {
            Layout::Records(self.order, Fields::new(&samples).ok()?)
        };
        let least =
            total(&fields, Floats::Decimals).saturating_sub(fields.len() as u32 * (FIELD - BIT));
        let hope = Rate::of(least.into(), u64::from(BIT) * self.period as u64);
        Some((total(&fields, floats), Outline { shape: Shape { layout, origin }, hope }))
    }

    /// The best of `types` for a field whose first sample is `at`, unless it is wider than a frame.
    fn field(
        self,
        at: usize,
        types: (Sample, Sample, Option<Sample>),
        frames: usize,
    ) -> Option<OutlinedField> {
        let (signed, unsigned, float) = types;
        let size = Some(signed.bytes()).filter(|&size| size <= self.period)?;
        // Words are held in the top bits, where their differences wrap.
        let (mut words, spare) = ([0; FRAMES[1]], 64 - 8 * size as u32);
        for (frame, top) in words[..frames].iter_mut().enumerate() {
            *top =
                (word(&self.bytes[at + frame * self.period..], size, self.order) << spare) as i64;
        }
        let words = &words[..frames];
        let changes = |shift| price(words, shift, |[_, old, new]| new.wrapping_sub(old));
        if let Some(float) = float.filter(|&float| is_tame(float, words)) {
            let zeros = if size > 2 {
                words.iter().fold(1 << 62, |all, word| all | word).trailing_zeros()
            } else {
                spare
            };
            // Noise around 0 is cheaper by its magnitudes and a bit for the sign.
            let magnitudes =
                BIT + price(words, zeros, |[_, old, new]| (new & i64::MAX) - (old & i64::MAX));
            let changes = changes(zeros);
            let least = magnitudes.min(changes);
            if size > 2 {
                return Some(OutlinedField {
                    sample: float,
                    prices: [least, FIELD + (least - FIELD) * DECIMAL_PERCENT / 100],
                });
            } else if magnitudes + BIT / 4 < changes {
                return Some(OutlinedField { sample: float, prices: [least; 2] });
            }
        }
        // The right reading is the one under which fewer changes pass the end of the range.
        let wraps = |sign: i64| {
            words
                .windows(2)
                .filter(|two| (two[1] ^ sign).checked_sub(two[0] ^ sign).is_none())
                .count()
        };
        let sample = match wraps(0) {
            0 if size > 1 => signed,
            count if count < wraps(i64::MIN) => signed,
            _ => unsigned,
        };
        let bends = price(words, spare, |[first, old, new]| {
            new.wrapping_sub(old).wrapping_sub(old.wrapping_sub(first))
        });
        let least = changes(spare).min(bends + BIT / 2) + if size == 3 { RARE_FIELD } else { 0 };
        Some(OutlinedField { sample, prices: [least; 2] })
    }
}

/// The price of a field of which `change` is left from each three words, above `shift` bits.
fn price(words: &[i64], shift: u32, change: impl Fn([i64; 3]) -> i64) -> u32 {
    let bits = |three: &[i64]| {
        u64::BITS - (change(three.as_chunks().0[0]) >> shift).unsigned_abs().leading_zeros()
    };
    FIELD + words.windows(3).map(bits).sum::<u32>() * BIT / (words.len() as u32 - 2)
}

/// Whether most of `words`, in the top bits, are floats of an everyday size, and few of the others
/// anything but 0. Any word may be a half, which has too many kinds to tell.
fn is_tame(float: Sample, words: &[i64]) -> bool {
    const REACH: u64 = 36;
    let exponent_bits = match float {
        Sample::F64 => 11,
        Sample::F32 => 8,
        _ => return true,
    };
    let is_everyday = |word: &&i64| {
        ((**word << 1) as u64 >> (64 - exponent_bits)).abs_diff(1 << (exponent_bits - 1)) <= REACH
    };
    let (everyday, zeros) =
        (words.iter().filter(is_everyday).count(), words.iter().filter(|&&word| word == 0).count());
    everyday > words.len() / 4 && everyday + zeros >= words.len() * 7 / 8
}

/// The cheapest fields that fill a frame from `origin` on.
fn tile(table: &[Starts], origin: usize, floats: Floats) -> Vec<OutlinedField> {
    // For each number of bytes that are left, the least price of filling them, and the first field.
    let mut best: Vec<(u32, OutlinedField)> = Vec::with_capacity(table.len());
    for left in 1..=table.len() {
        let fields = table[(origin + table.len() - left) % table.len()].into_iter().flatten();
        let with_rest = |field: OutlinedField| {
            let rest = left.checked_sub(field.sample.bytes())?;
            let later = rest.checked_sub(1).map_or(0, |rest| best[rest].0);
            Some((field.prices[floats as usize] + later, field))
        };
        best.extend(fields.filter_map(with_rest).min_by_key(|priced| priced.0));
    }
    let mut left = table.len();
    let next = || {
        let (_, field) = best[left.checked_sub(1)?];
        left -= field.sample.bytes();
        Some(field)
    };
    core::iter::from_fn(next).collect()
}
