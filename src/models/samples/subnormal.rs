//! Scaling to and from subnormal samples, on a host that may treat them as zeros.
//!
//! Under a factor below [`FINE`] that makes no difference: a subnormal sample has the point of a
//! zero of its sign, and every other point has a normal sample. The functions here serve the larger
//! factors. They give IEEE's results, and no operand or result of theirs is subnormal.

use super::word::{WordType, nearest_integer};

pub(super) const FINE: f64 = power_of_two(100);

const FRACTION: u32 = f64::MANTISSA_DIGITS - 1;
/// The least subnormal `f32` is `2^-149`, and the least subnormal `f64` is `2^-1074`.
const F32_PLACES: i32 = f32::MANTISSA_DIGITS as i32 - f32::MIN_EXP;
const F64_PLACES: i32 = f64::MANTISSA_DIGITS as i32 - f64::MIN_EXP;

/// The nearest normal number to `2^exponent`.
pub(super) const fn power_of_two(exponent: i32) -> f64 {
    const BIAS: i32 = f64::MAX_EXP - 1;
    let biased = match exponent + BIAS {
        ..1 => 1,
        biased if biased > 2 * BIAS => 2 * BIAS,
        biased => biased,
    };
    f64::from_bits((biased as u64) << FRACTION)
}

/// The sample in `word` times a `factor` of at least [`FINE`].
#[cold]
pub(super) fn product(word_type: WordType, word: u64, factor: f64) -> f64 {
    let magnitude = word & !word_type.sign_bit();
    if magnitude >> word_type.fraction() != 0 {
        return word_type.real(word) * factor;
    }
    let half_way = power_of_two(-F64_PLACES / 2);
    let unit = match word_type.fraction() {
        FRACTION => factor * half_way * half_way,
        _ => factor * power_of_two(-F32_PLACES),
    };
    magnitude as f64 * if word == magnitude { unit } else { -unit }
}

/// The word nearest to `count / divisor`, for a `divisor` of at least [`FINE`].
#[cold]
pub(super) fn quotient(word_type: WordType, count: u64, divisor: f64) -> u64 {
    let is_double = word_type.fraction() == FRACTION;
    let least_normal = if is_double { f64::MIN_POSITIVE } else { f32::MIN_POSITIVE.into() };
    if count == 0 {
        0
    } else if count as f64 >= divisor * f64::MIN_POSITIVE {
        match count as f64 / divisor {
            real if real >= least_normal => word_type.nearest(real),
            real => nearest_integer(real * power_of_two(F32_PLACES)) as u64,
        }
    } else if is_double {
        // The divisor is above 2^1022 and the count below four. No quotient lies half way.
        let scaled = (divisor * f64::MIN_POSITIVE * power_of_two(FRACTION as i32)) as u128;
        ((u128::from(count) << (2 * FRACTION + 1)) / scaled).div_ceil(2) as u64
    } else {
        0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::{ByteOrder, Sample};

    #[test]
    fn results_are_those_of_plain_arithmetic() {
        let exponents = (100..200).chain(960..1024);
        let factors =
            exponents.flat_map(|e| [1.0, 1.0000001, 1.37, 1.99].map(|m| m * power_of_two(e)));
        for factor in factors {
            for sample in [Sample::F32, Sample::F64] {
                let word_type = WordType::new(sample, ByteOrder::Little);
                let least_normal = 1 << word_type.fraction();
                for size in [0, 1, 2, 3, 4, 77, 123_457, least_normal - 1, least_normal] {
                    assert_eq!(
                        quotient(word_type, size, factor),
                        word_type.nearest(size as f64 / factor)
                    );
                    for word in [size, size | word_type.sign_bit()] {
                        let expected = word_type.real(word) * factor;
                        assert_eq!(product(word_type, word, factor).to_bits(), expected.to_bits());
                    }
                }
            }
        }
    }
}
