//! The encoder's choice of a channel's transform, from a few hundred of its words.
//!
//! A value is priced at its bit length. That is near enough to compare transforms, and outliers
//! hardly move it.

use fearless_simd::Simd;

use super::bits::{bit_length, zigzag};
use super::dense::MOST_LOW_BITS;
use super::map::{MISFIT, MOST_PLACES, Map, Scaling};
use super::patches::{MOST_COUNT, Screen};
use super::steps::{common_divisor, pitch};
use super::transform::{Cut, MOST_DIFFERENCES, Transform, Trend};
use super::words::Storage;
use crate::format::Sample;

/// The most words of a survey.
pub(super) const WINDOW: usize = 256;
/// Prices are in this part of a bit for each sample.
pub(super) const BIT: u32 = 64;
/// Where noise is cut off, a count keeps about this many bits.
const BITS_ABOVE_NOISE: u32 = 14;
/// A predictor can do the work of further differences on values of up to this many bits.
const PREDICTABLE_BITS: u32 = 14;
/// About the bits of a patch, besides its word.
const PATCH_BITS: u32 = 12;
/// Counts of up to this many bits more than most have get no closer look.
const USUAL_BITS: u32 = 6;

#[derive(Clone, Copy)]
pub(super) struct Surveyed<'a> {
    pub storage: Storage,
    pub words: &'a [i64],
    /// The words less those of the channel before, or none if that is of another type.
    pub beside: &'a [i64],
}

/// A window's integers under a map, without misfits and fill values.
struct Mapped {
    map: Map,
    integers: [i64; WINDOW],
    len: usize,
    /// How many words the window has.
    words: usize,
    /// What the misfits add to the price.
    surcharge: u32,
    /// The fill value's word, and its distance from the other integers.
    fill: Option<(i64, u64)>,
}

#[derive(Clone, Copy)]
struct PricedTransform {
    price: u32,
    transform: Transform,
    screen: Screen,
}

/// The best transform for a window, and a screen to go with it. `current` stays unless another is
/// clearly better. `fill` is the word that has been a spike last.
pub(super) fn survey<S: Simd>(
    simd: S,
    window: Surveyed<'_>,
    current: Transform,
    fill: Option<i64>,
) -> (Transform, Screen) {
    let (maps, count) = candidate_maps(window);
    let mut mapped = Mapped::new(simd, window, current.map);
    let mut best = mapped.offer(simd, current, window.storage);
    // A change costs about three bytes, and a predictor must be fitted anew.
    best.price = best.price.saturating_sub(BIT / 8 + 8 * BIT / window.words.len().max(8) as u32);
    for &map in &maps[..count] {
        if map != mapped.map {
            mapped = Mapped::new(simd, window, map);
        }
        let offer = mapped.best_offer(simd, window.storage, current.cut);
        if offer.price < best.price {
            best = offer;
        }
    }
    (best.transform, Screen { fill: best.screen.fill.or(fill), ..best.screen })
}

fn candidate_maps(window: Surveyed<'_>) -> ([Map; 4], usize) {
    let Surveyed { storage, words, beside } = window;
    if !storage.is_float() {
        return (
            [Map::Plain, Map::Beside, Map::Plain, Map::Plain],
            1 + usize::from(!beside.is_empty()),
        );
    }
    let zeros =
        words.iter().fold(1 << (storage.bits() - 2), |all, word| all | word).trailing_zeros() as u8;
    let (mut maps, mut count) =
        ([Map::Ordered(zeros), Map::Folded(zeros), Map::Plain, Map::Plain], 2);
    if matches!(storage.sample, Sample::F32 | Sample::F64) {
        let wide = storage.sample == Sample::F64;
        let scalings =
            Scaling::ALL.into_iter().filter(|&scaling| wide || scaling != Scaling::Widened);
        let mut fewest = usize::MAX;
        for scaling in scalings {
            if let Some((powers, misfits)) = powers(storage, words, scaling)
                && misfits < fewest
            {
                maps[2..].copy_from_slice(&powers.map(|power| Map::Scaled(scaling, power)));
                (count, fewest) = (3 + usize::from(powers[0] != powers[1]), misfits);
            }
            if fewest == 0 {
                break;
            }
        }
    }
    (maps, count)
}

/// The least power at which most of some words have an integer, and the least at which all those do
/// that have one at all; and how many have none. Only powers count that leave the integer clearly
/// shorter than the mantissa.
fn powers(storage: Storage, words: &[i64], scaling: Scaling) -> Option<([u8; 2], usize)> {
    const LOOKS: usize = 24;
    let is_single = storage.sample == Sample::F32 || scaling == Scaling::Widened;
    // Audio of 24 bits fills a single's mantissa, but its power shows it.
    let most_bits = |power: u8| match scaling {
        Scaling::Binary if power < 24 => 24,
        Scaling::Binary if is_single => 20,
        _ if is_single => 22,
        _ => 48,
    };
    let most_power = if scaling == Scaling::Binary { 40 } else { MOST_PLACES };
    let least_power = |word: i64| {
        for power in 0..=most_power {
            let mut integer = [0];
            Map::Scaled(scaling, power).apply(storage, &[word], &mut integer);
            if integer[0] != MISFIT {
                return (integer[0].unsigned_abs() >> most_bits(power) == 0).then_some(power);
            }
        }
        None
    };
    let (mut found, mut count, mut misfits, mut last_misfit) = ([0; LOOKS], 0, 0, None);
    for &word in words.iter().step_by(words.len().div_ceil(LOOKS)) {
        if last_misfit == Some(word) {
            continue;
        }
        match least_power(word) {
            Some(power) => (found[count], count) = (power, count + 1),
            None if misfits < 2 => (misfits, last_misfit) = (misfits + 1, Some(word)),
            None => return None,
        }
    }
    found[..count].sort_unstable();
    (count > misfits).then(|| ([found[count - 1 - count / 8], found[count - 1]], misfits))
}

impl Mapped {
    fn new<S: Simd>(simd: S, window: Surveyed<'_>, map: Map) -> Self {
        let words = if map == Map::Beside { window.beside } else { window.words };
        let mut mapped = Self {
            map,
            integers: [0; WINDOW],
            len: 0,
            words: window.words.len(),
            surcharge: 0,
            fill: None,
        };
        let integers = &mut mapped.integers[..words.len()];
        simd.vectorize(
            #[inline(always)]
            || {
                map.apply(window.storage, words, integers);
                mapped.fill = fill_value(map, words, integers);
            },
        );
        let (mut bits, mut stray) = (0, mapped.fill.map(|fill| fill.0));
        for (at, &word) in words.iter().enumerate() {
            if mapped.fill.is_some_and(|fill| fill.0 == word) || integers[at] == MISFIT {
                bits += if at > 0 && words[at - 1] == word { 0 } else { PATCH_BITS };
                bits += if stray.replace(word) == Some(word) { 0 } else { window.storage.bits() };
            } else {
                integers[mapped.len] = integers[at];
                mapped.len += 1;
            }
        }
        mapped.surcharge = bits * BIT / window.words.len().max(1) as u32;
        mapped
    }

    /// The transform under this map whose price is least.
    fn best_offer<S: Simd>(&self, simd: S, storage: Storage, old: Cut) -> PricedTransform {
        let (mut values, mut kept) = (self.integers, self.integers);
        let mut best = (u32::MAX, 0, Transform { map: self.map, ..Transform::FIRST }, 0);
        for differences in 0..=MOST_DIFFERENCES {
            let len = self.len.saturating_sub(differences.into());
            let values = &mut values[..(len + 1).min(self.len)];
            let (centre, bits) = simd.vectorize(
                #[inline(always)]
                || {
                    for at in (1..values.len()).filter(|_| differences > 0) {
                        values[at - 1] = values[at].wrapping_sub(values[at - 1]);
                    }
                    let centre = centre(&values[..len], differences);
                    (centre, mean_bits(&values[..len], centre))
                },
            );
            let doubt = match differences {
                0 => (bits / 8).min(BIT * 3 / 8),
                1 => 0,
                _ => u32::from(differences) * BIT,
            };
            if len > 0 && bits + doubt < best.0 {
                best = (bits + doubt, bits, Transform { differences, centre, ..best.2 }, len);
                kept[..len].copy_from_slice(&values[..len]);
            }
            let is_folded = matches!(self.map, Map::Folded(_));
            if is_folded
                || differences > 0
                    && (bits < PREDICTABLE_BITS * BIT || best.2.differences < differences)
            {
                break;
            }
        }
        let (_, bits, mut transform, len) = best;
        let values = &mut kept[..len];
        values.iter_mut().for_each(|value| *value = value.wrapping_sub(transform.centre));
        if bits > MOST_LOW_BITS * BIT {
            transform.cut = Cut::Noise((bits / BIT - BITS_ABOVE_NOISE) as u8);
        }
        let mut best = self.offer(simd, transform, storage);
        if let Some(step) = common_divisor(values).or_else(|| pitch(values, old)) {
            let offer = self.offer(simd, Transform { cut: Cut::Steps(step), ..transform }, storage);
            if offer.price + BIT / 4 < best.price {
                best = offer;
            }
        }
        best
    }

    fn offer<S: Simd>(&self, simd: S, transform: Transform, storage: Storage) -> PricedTransform {
        let (split, mut trend) = (transform.cut.splitter(), Trend::default());
        let (first, integers) =
            self.integers[..self.len].split_at(self.len.min(transform.differences.into()));
        first.iter().for_each(|&integer| _ = trend.difference(transform.differences, integer));
        // How many counts have each bit length.
        let (mut lengths, mut bits) = ([0u32; 65], 0);
        simd.vectorize(
            #[inline(always)]
            || {
                let (mut trend, mut near, mut count_bits, mut rest_bits) = (trend, [0; 2], 0, 0);
                for &integer in integers {
                    let value = trend.difference(transform.differences, integer);
                    let (count, rest) = split(value.wrapping_sub(transform.centre));
                    let code = zigzag(count);
                    lengths[bit_length(code) as usize] += 1;
                    // Neighbours share a Rice parameter, so a small count among large ones is not cheap.
                    count_bits += bit_length(code) + bit_length(code | near[0] | near[1]);
                    near = [code, near[0]];
                    rest_bits += bit_length(zigzag(rest));
                }
                bits = count_bits / 2
                    + match transform.cut {
                        Cut::Whole => 0,
                        Cut::Noise(noise) => u32::from(noise) * integers.len() as u32,
                        Cut::Steps(_) => rest_bits * 3 / 2,
                    };
            },
        );
        let (mut seen, mut usual) = (0, 0);
        for (length, &count) in (0..).zip(&lengths) {
            bits += if length > MOST_COUNT.ilog2() + 2 { count * PATCH_BITS } else { 0 };
            usual = if 4 * seen < 3 * integers.len() as u32 { length } else { usual };
            seen += count;
        }
        let least = (storage.bits() / 4 + 4).min(11);
        let mut limit = 1u64 << (usual + USUAL_BITS).clamp(least, 32);
        if let Some((_, distance)) = self.fill {
            limit = limit.min(split((distance / 2) as i64).0.unsigned_abs().max(1));
        }
        let limit = limit.min(MOST_COUNT.into()) as u32;
        let doubt =
            if transform.differences == 0 { 0 } else { u32::from(transform.differences - 1) * BIT };
        let price = match integers.len() as u32 {
            0 => 128 * BIT,
            len => {
                (bits * BIT / len + doubt) * self.len as u32 / self.words as u32 + self.surcharge
            }
        };
        PricedTransform {
            price,
            transform,
            screen: Screen { limit, least_limit: limit, fill: self.fill.map(|fill| fill.0) },
        }
    }
}

#[inline(always)]
fn mean_bits(values: &[i64], centre: i64) -> u32 {
    let bits: u32 = values.iter().map(|value| bit_length(zigzag(value.wrapping_sub(centre)))).sum();
    bits * BIT / values.len().max(1) as u32
}

/// The median of some of the values. For differences it is 0 unless they keep clearly away from that.
fn centre(values: &[i64], differences: u8) -> i64 {
    const LOOKS: usize = 15;
    if values.is_empty() {
        return 0;
    }
    let mut some: [i64; LOOKS] = core::array::from_fn(|look| values[look * values.len() / LOOKS]);
    some.sort_unstable();
    let (median, spread) = (some[LOOKS / 2], some[LOOKS - 3].abs_diff(some[2]));
    if differences == 0 || median.unsigned_abs() / 4 >= spread { median } else { 0 }
}

/// The word of the least or the greatest integer, if it recurs and is far from all the others, and
/// how far that is.
#[inline(always)]
fn fill_value(map: Map, words: &[i64], integers: &[i64]) -> Option<(i64, u64)> {
    const LEAST_DISTANCE: u64 = 64;
    // In multiples of the others' range. Folded noise has a wide one, but exact zeros are still apart.
    let least_ratio = if let Map::Folded(_) = map { 1 } else { 4 };
    let range_without = |left_out: i64| {
        let others = integers.iter().filter(|&&integer| integer != MISFIT && integer != left_out);
        others.fold((i64::MAX, i64::MIN), |(low, high), &integer| {
            (low.min(integer), high.max(integer))
        })
    };
    let (least, greatest) = range_without(MISFIT);
    for extreme in [least, greatest] {
        if integers.iter().filter(|&&integer| integer == extreme).count() < 2 || extreme == MISFIT {
            continue;
        }
        let (low, high) = range_without(extreme);
        let distance = extreme.abs_diff(low).min(extreme.abs_diff(high));
        if low < high && distance > LEAST_DISTANCE && distance / least_ratio > high.abs_diff(low) {
            return Some((
                words[integers.iter().position(|&integer| integer == extreme)?],
                distance,
            ));
        }
    }
    None
}
