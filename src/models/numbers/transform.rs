//! How a channel's integers become counts of 32 bits, which are then predicted.
//!
//! An integer is differenced up to three times, a centre is taken off, and what is left is cut into
//! a count and a rest. All of it wraps at 64 bits.

use super::bits::{LsbReader, LsbWriter, MOST_BITS, mask, unzigzag, zigzag};
use super::map::{MISFIT, Map, nearest, to_float};
use super::words::Storage;
use crate::model::Invalid;

pub(super) const MOST_DIFFERENCES: u8 = 3;
/// How many integers are reduced at a time, if none of them stops that.
const STRETCH: usize = 32;
/// The fractional bits of a step.
pub(super) const STEP_POINT: u32 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Transform {
    pub map: Map,
    /// How many times the integers are differenced.
    pub differences: u8,
    pub centre: i64,
    pub cut: Cut,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cut {
    /// The count is all there is.
    Whole,
    /// So many low bits are noise, and are sent as they are.
    Noise(u8),
    /// The count is of steps of this size, which need not be whole. The rest is coded apart.
    Steps(u64),
}

impl Cut {
    /// A function from a value to its count and its rest.
    #[inline(always)]
    pub fn splitter(self) -> impl Fn(i64) -> (i64, i64) {
        let inverse = match self {
            Self::Steps(step) => (1 << STEP_POINT) as f64 / step as f64,
            _ => 1.0,
        };
        #[inline(always)]
        move |value| match self {
            Self::Whole => (value, 0),
            Self::Noise(bits) => (value >> bits, value & mask(bits.into()) as i64),
            Self::Steps(_) => {
                let count = nearest(to_float(value) * inverse);
                (count, value.wrapping_sub(self.value(count)))
            }
        }
    }

    /// The value of a count, but for the rest.
    #[inline(always)]
    fn value(self, count: i64) -> i64 {
        match self {
            Self::Whole => count,
            Self::Noise(bits) => count << bits,
            Self::Steps(step) => {
                let (whole, part) = ((step >> STEP_POINT) as i64, (step & mask(STEP_POINT)) as i64);
                let parts = count.wrapping_mul(part).wrapping_add(1 << (STEP_POINT - 1));
                count.wrapping_mul(whole).wrapping_add(parts >> STEP_POINT)
            }
        }
    }
}

/// The newest integer, its difference from the one before, and the difference of that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Trend([i64; MOST_DIFFERENCES as usize]);

impl Trend {
    /// Takes in an integer, and returns what is left of it after so many differences.
    #[inline(always)]
    pub fn difference(&mut self, differences: u8, mut value: i64) -> i64 {
        for (level, last) in (0..).zip(&mut self.0) {
            if level < differences {
                value = value.wrapping_sub(core::mem::replace(last, value));
            }
        }
        value
    }

    /// The newest integer, if there is at least one difference.
    #[inline(always)]
    pub fn last(&mut self) -> &mut i64 {
        &mut self.0[0]
    }

    /// The inverse of [`difference`](Self::difference).
    #[inline(always)]
    pub fn sum(&mut self, differences: u8, mut value: i64) -> i64 {
        for (level, last) in self.0.iter_mut().enumerate().rev() {
            if level < differences.into() {
                value = value.wrapping_add(*last);
                *last = value;
            }
        }
        value
    }
}

/// Evaluates an expression in which a transform's cut, and a single difference, are constants.
macro_rules! specialized {
    ($transform:ident => $body:expr) => {
        match ($transform.cut, $transform.differences) {
            (Cut::Whole, 1) => specialized!($transform, cut: Cut::Whole, differences: 1 => $body),
            (Cut::Whole, 0) => specialized!($transform, cut: Cut::Whole, differences: 0 => $body),
            (Cut::Steps(step), 1) => specialized!($transform, cut: Cut::Steps(step), differences: 1 => $body),
            (Cut::Noise(bits), 0) => specialized!($transform, cut: Cut::Noise(bits), differences: 0 => $body),
            (Cut::Noise(bits), 1) => specialized!($transform, cut: Cut::Noise(bits), differences: 1 => $body),
            _ => $body,
        }
    };
    ($transform:ident, $($field:ident: $value:expr),* => $body:expr) => {{
        let $transform = Transform { $($field: $value,)* ..$transform };
        $body
    }};
}

/// Where [`Transform::reduce`] puts its results. A whole cut needs no room for rests.
pub(super) struct Reduced<'a> {
    pub counts: &'a mut [i32],
    pub rests: &'a mut [i64],
}

impl Transform {
    /// What every channel starts with.
    pub const FIRST: Self = Self { map: Map::Plain, differences: 1, centre: 0, cut: Cut::Whole };

    /// Whether a word is just the one before plus its count, as with most signals in integers.
    #[inline(always)]
    pub fn is_first(&self) -> bool {
        matches!(self, Self { map: Map::Plain, differences: 1, centre: 0, cut: Cut::Whole })
    }

    pub fn write(self, out: &mut LsbWriter<'_>) {
        self.map.write(out);
        out.put(self.differences.into(), 2);
        out.large(zigzag(self.centre));
        if out.flag(self.cut != Cut::Whole) {
            out.flag(matches!(self.cut, Cut::Steps(_)));
        }
        match self.cut {
            Cut::Whole => {}
            Cut::Noise(bits) => out.put(bits.into(), 6),
            Cut::Steps(step) => {
                out.large(step >> STEP_POINT);
                if out.flag(step & mask(STEP_POINT) != 0) {
                    out.low(step, STEP_POINT);
                }
            }
        }
    }

    pub fn read(input: &mut LsbReader<'_>, storage: Storage) -> Result<Self, Invalid> {
        let map = Map::read(input, storage)?;
        let differences = input.get(2) as u8;
        let centre = unzigzag(input.large());
        let cut = if !input.flag() {
            Cut::Whole
        } else if input.flag() {
            let whole = input.large();
            if !(1..1 << (64 - STEP_POINT)).contains(&whole) {
                return Err(Invalid("a step that is out of range"));
            }
            Cut::Steps(whole << STEP_POINT | if input.flag() { input.get(STEP_POINT) } else { 0 })
        } else {
            let bits = input.get(6);
            if bits > MOST_BITS.into() {
                return Err(Invalid("too many bits of noise"));
            }
            Cut::Noise(bits as u8)
        };
        Ok(Self { map, differences, centre, cut })
    }

    /// The count and the rest of `integer`, of which `value` is left after the differences. The
    /// third number is negative unless they can be coded, with the count within `limit` of 0.
    #[inline(always)]
    fn parts(
        self,
        split: impl Fn(i64) -> (i64, i64),
        limit: u32,
        integer: i64,
        value: i64,
    ) -> (i32, i64, i64) {
        let outside =
            |number: i64, most: i64| most.wrapping_sub(number) | most.wrapping_add(number);
        let (count, rest) = split(value.wrapping_sub(self.centre));
        let off_step =
            if let Cut::Steps(_) = self.cut { outside(rest, i32::MAX.into()) } else { 0 };
        (
            count as i32,
            rest,
            outside(count, limit.into()) | off_step | -i64::from(integer == MISFIT),
        )
    }

    /// Reduces integers up to the first that is a misfit, whose count is beyond `limit` on either
    /// side, or whose rest is too large to be coded. Returns how many it reduced.
    #[inline(always)]
    pub fn reduce(
        self,
        trend: &mut Trend,
        limit: u32,
        integers: &[i64],
        parts: Reduced<'_>,
    ) -> usize {
        let (transform, mut local, mut done) = (self, *trend, 0);
        specialized!(transform => {
            let split = transform.cut.splitter();
            'all: while done < integers.len() {
                let end = integers.len().min(done + STRETCH);
                while done < end {
                    let mut next = local;
                    let value = next.difference(transform.differences, integers[done]);
                    let (count, rest, miss) = transform.parts(&split, limit, integers[done], value);
                    if miss < 0 {
                        break 'all;
                    }
                    if transform.cut != Cut::Whole {
                        parts.rests[done] = rest;
                    }
                    (parts.counts[done], local, done) = (count, next, done + 1);
                }
                // With at most one difference no integer waits for another, and vectors can be used.
                while transform.differences <= 1 && integers.len() - done >= STRETCH {
                    let (before, own) = (&integers[done - 1..][..STRETCH], &integers[done..][..STRETCH]);
                    let (mut counts, mut rests, mut misses) = ([0; STRETCH], [0; STRETCH], 0);
                    for at in 0..STRETCH {
                        let value = own[at].wrapping_sub(before[at] & -i64::from(transform.differences));
                        let miss;
                        (counts[at], rests[at], miss) = transform.parts(&split, limit, own[at], value);
                        misses |= miss;
                    }
                    if misses < 0 {
                        break;
                    }
                    parts.counts[done..done + STRETCH].copy_from_slice(&counts);
                    if transform.cut != Cut::Whole {
                        parts.rests[done..done + STRETCH].copy_from_slice(&rests);
                    }
                    local.difference(transform.differences, own[STRETCH - 1]);
                    done += STRETCH;
                }
            }
        });
        *trend = local;
        done
    }

    /// Makes integers of counts. Steps take their rests from `rests`, and noise from `integers`.
    #[inline(always)]
    pub fn restore(self, trend: &mut Trend, counts: &[i32], rests: &[i32], integers: &mut [i64]) {
        let (transform, mut local) = (self, *trend);
        specialized!(transform => {
            let rests = if let Cut::Steps(_) = transform.cut { rests } else { counts };
            for (integer, (&count, &rest)) in integers.iter_mut().zip(counts.iter().zip(rests)) {
                let rest = match transform.cut {
                    Cut::Whole => 0,
                    Cut::Noise(_) => *integer,
                    Cut::Steps(_) => rest.into(),
                };
                let value = transform.cut.value(count.into()).wrapping_add(rest);
                *integer = local.sum(transform.differences, value.wrapping_add(transform.centre));
            }
            *trend = local;
        });
    }
}
