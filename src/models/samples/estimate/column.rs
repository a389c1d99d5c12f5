//! Some samples of one channel, as numbers on the coarsest lattice that holds them.

use crate::format::{ByteOrder, Sample};

/// The samples before a column's first that its predictors look at.
pub(crate) const LEAD: usize = 3;
/// The most samples in a column, those included.
pub(crate) const ROWS: usize = 256 + LEAD;
/// How many samples a lattice is found from.
const WITNESSES: usize = 24;
/// A step of no round size shows only in the gaps between changes, which takes more of them.
const STEP_WITNESSES: usize = 96;
/// With fewer changes than this, a common step may be chance.
const LEAST_CHANGES: usize = 6;
/// Measurements lie between 2^-64 and 2^64. Other bit patterns are NaNs, markers, or no floats.
const TAME_EXPONENT: u32 = 64;
/// What it costs to say where a wild float stands.
const KNOWN_WILD_BITS: u8 = 8;
const MOST_DECIMALS: usize = 10;

/// The sample that starts `bytes`, in the low bits.
#[inline(always)]
pub(crate) fn word(bytes: &[u8], size: usize, order: ByteOrder) -> u64 {
    let eight = bytes.first_chunk().copied().unwrap_or_else(|| {
        let mut padded = [0; 8];
        padded[..size].copy_from_slice(&bytes[..size]);
        padded
    });
    let spare = 64 - 8 * size;
    match order {
        ByteOrder::Little => u64::from_le_bytes(eight) & u64::MAX >> spare,
        ByteOrder::Big => u64::from_be_bytes(eight) >> spare,
    }
}

/// The fields of a type of float.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Float {
    exponent_bits: u32,
    fraction_bits: u32,
}

/// A float as a whole number of units in its last place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parts {
    pub units: i64,
    /// The base-2 logarithm of that unit.
    pub place: i32,
}

impl Float {
    pub fn of(sample: Sample) -> Option<Self> {
        let (exponent_bits, fraction_bits) = match sample {
            Sample::F16 => (5, 10),
            Sample::Bf16 => (8, 7),
            Sample::F32 => (8, 23),
            Sample::F64 => (11, 52),
            _ => return None,
        };
        Some(Self { exponent_bits, fraction_bits })
    }

    /// The number in `word`, unless it is wild.
    #[inline(always)]
    pub fn parts(self, word: u64) -> Option<Parts> {
        let (one, top) = (1 << self.fraction_bits, (1 << self.exponent_bits) - 1);
        let field = (word >> self.fraction_bits) as i32 & top;
        let size = (word as i64 & (one - 1)) + if field > 0 { one } else { 0 };
        if size == 0 {
            return Some(Parts { units: 0, place: 0 });
        }
        let exponent = field.max(1) - top / 2;
        let sign = 1 - 2 * (word >> (self.exponent_bits + self.fraction_bits)) as i64;
        (field < top && exponent.unsigned_abs() <= TAME_EXPONENT)
            .then_some(Parts { units: sign * size, place: exponent - self.fraction_bits as i32 })
    }
}

#[derive(Debug)]
pub(crate) struct Column {
    pub len: usize,
    pub values: [f64; ROWS],
    /// For each sample, how many values it could have had in an interval of length one.
    pub densities: [f64; ROWS],
    /// What each wild float costs. It stands among the values as the sample before it.
    pub wild_bits: [u8; ROWS],
}

impl Column {
    pub const EMPTY: Self =
        Self { len: 0, values: [0.0; ROWS], densities: [0.0; ROWS], wild_bits: [0; ROWS] };

    pub fn fill(&mut self, sample: Sample, words: &[u64]) {
        self.len = words.len();
        self.wild_bits[..self.len].fill(0);
        match Float::of(sample) {
            Some(float) => self.fill_floats(float, words),
            None => self.fill_integers(sample, words),
        }
    }

    fn fill_integers(&mut self, sample: Sample, words: &[u64]) {
        use Sample::{U8, U16, U24, U32};
        let unsigned = matches!(sample, U8 | U16 | U24 | U32);
        let sign = if unsigned { 0 } else { 1 << (8 * sample.bytes() - 1) };
        // Counting from the first sample keeps the low digits of large numbers, such as times.
        let offset = |word: u64| (word ^ sign).wrapping_sub(words[0] ^ sign) as i64;
        for (value, &word) in self.values.iter_mut().zip(words) {
            *value = offset(word) as f64;
        }
        let changes = words.windows(2).filter(|pair| pair[0] != pair[1]).take(WITNESSES);
        let (mut step, mut count) = (0, 0);
        for pair in changes {
            (step, count) = (gcd(offset(pair[1]).unsigned_abs(), step), count + 1);
            if step == 1 {
                break;
            }
        }
        // A later sample may be finer by a power of two, which is cheap to check.
        let all = words.iter().fold(step, |all, &word| all | offset(word) as u64);
        step >>= step.trailing_zeros().min(63).saturating_sub(all.trailing_zeros());
        self.densities[..self.len].fill(if count < LEAST_CHANGES {
            1.0
        } else {
            1.0 / step as f64
        });
    }

    fn fill_floats(&mut self, float: Float, words: &[u64]) {
        let (mut value, mut density, mut last_wild) = (0.0, 1.0, 0);
        let (mut all_units, mut finest) = (1 << float.fraction_bits, i32::MAX);
        for (row, &word) in words.iter().enumerate() {
            match float.parts(word) {
                Some(Parts { units: 0, .. }) => value = 0.0,
                Some(Parts { units, place }) => {
                    (value, density) = (units as f64 * power_of_two(place), power_of_two(-place));
                    all_units |= units;
                    finest = finest.min(place + units.trailing_zeros() as i32);
                }
                None if row > 0 && word == words[row - 1] => {}
                None if word == last_wild => self.wild_bits[row] = KNOWN_WILD_BITS,
                None => {
                    self.wild_bits[row] =
                        KNOWN_WILD_BITS + (1 + float.exponent_bits + float.fraction_bits) as u8;
                    last_wild = word;
                }
            }
            (self.values[row], self.densities[row]) = (value, density);
        }
        if finest == i32::MAX {
            return;
        }
        // Floats that were once narrower, or integers, leave low bits of the fraction unused.
        let narrowing = power_of_two(-(all_units.trailing_zeros() as i32));
        self.densities[..self.len].iter_mut().for_each(|density| *density *= narrowing);
        let lattice = self.decimal_density().or_else(|| self.step_density());
        let most = lattice.unwrap_or(f64::MAX).min(power_of_two(-finest));
        for density in &mut self.densities[..self.len] {
            *density = if *density < most { *density } else { most };
        }
    }

    /// Samples from all over the column, with their densities as floats.
    fn witnesses(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        let rows = (0..self.len).step_by(self.len.div_ceil(WITNESSES));
        rows.map(|row| (self.values[row], self.densities[row]))
    }

    /// The least power of ten that makes whole numbers of the samples.
    fn decimal_density(&self) -> Option<f64> {
        let powers = core::iter::successors(Some(1.0), |power| Some(10.0 * power));
        powers.take(MOST_DECIMALS).find(|&power| {
            let fits = |(value, density): (f64, f64)| {
                value == 0.0 || is_whole(value * power, 2.0 * power / density)
            };
            self.witnesses().all(fits)
        })
    }

    /// One over a step of which all changes are multiples, as in counts times a gain.
    fn step_density(&self) -> Option<f64> {
        let mut changes = [0.0; STEP_WITNESSES];
        for (change, pair) in changes.iter_mut().zip(self.values[..self.len].windows(2)) {
            *change = (pair[1] - pair[0]).abs();
        }
        changes.sort_unstable_by_key(|change| change.to_bits());
        let densities = self.densities[..self.len.min(changes.len())].iter().copied();
        let rounding = 2.0 / densities.fold(f64::MAX, f64::min);
        let gaps = changes.windows(2).map(|pair| (pair[1] - pair[0], pair[1]));
        let gaps = gaps.filter(|&(gap, _)| gap > rounding);
        // The least gap is the step, roughly. Each larger change then gives it more exactly.
        let mut step = gaps.clone().map(|(gap, _)| gap).reduce(f64::min)?;
        let mut count = 0;
        for (_, change) in gaps {
            let steps = round(change / step);
            if steps == 0.0 || (change / step - steps).abs() > 0.25 {
                return None;
            }
            (step, count) = (change / steps, count + 1);
        }
        (count >= 2 * LEAST_CHANGES).then_some(1.0 / step)
    }
}

/// Whether `number` is within `error` of an integer, and `error` small enough for that to tell.
fn is_whole(number: f64, error: f64) -> bool {
    error <= 1.0 / 8.0 && (round(number) - number).abs() <= error
}

/// The nearest integer, for a `number` below 2^51. The sum has no room for a fraction.
fn round(number: f64) -> f64 {
    const ROUNDER: f64 = (3u64 << 51) as f64;
    number + ROUNDER - ROUNDER
}

#[inline(always)]
fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}
