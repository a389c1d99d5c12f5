//! Probabilities of binary decisions, and their costs in integer arithmetic.

/// One bit, in the unit of [`log2`] and of every cost that is derived from it.
pub(crate) const BIT: u32 = 1 << 16;

/// The probability that a bit is one, strictly between 0 and 1, in steps of 2<sup>-24</sup>.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Chance(u32);

impl Chance {
    /// The denominator of every chance.
    pub const SCALE: u32 = 1 << 24;
    /// One half.
    pub const EVEN: Self = Self(Self::SCALE / 2);

    /// `parts` out of [`SCALE`](Self::SCALE), kept at least one part away from 0 and from 1.
    #[inline(always)]
    pub const fn new(parts: u32) -> Self {
        Self(if parts == 0 {
            1
        } else if parts >= Self::SCALE {
            Self::SCALE - 1
        } else {
            parts
        })
    }

    /// `parts`, which the caller has already kept in `1..SCALE`.
    #[inline(always)]
    pub(crate) const fn within(parts: u32) -> Self {
        debug_assert!(parts > 0 && parts < Self::SCALE);
        Self(parts)
    }

    /// The numerator over [`SCALE`](Self::SCALE).
    #[inline(always)]
    pub const fn parts(self) -> u32 {
        self.0
    }

    /// What coding `bit` costs, in 65536ths of a bit. It is the same on every platform.
    pub const fn cost(self, bit: bool) -> u32 {
        let parts = if bit { self.0 } else { Self::SCALE - self.0 };
        Self::SCALE.ilog2() * BIT - log2(parts as u64)
    }
}

/// The base-2 logarithm of `x` > 0, in units of 2^-16, within two units.
#[inline]
pub(crate) const fn log2(x: u64) -> u32 {
    let fraction = x << x.leading_zeros() << 1;
    let (index, between) = ((fraction >> 56) as usize, (fraction >> 40) as u32 & 0xffff);
    let (below, above) = (MANTISSA_LOGS[index], MANTISSA_LOGS[index + 1]);
    x.ilog2() * BIT + below + (((above - below) * between + BIT / 2) >> 16)
}

/// `log2(1 + i / 256)` in units of 2^-16. Squaring a number in [1, 2) doubles its logarithm, so
/// each square that reaches 2 is a one among the logarithm's binary digits.
const MANTISSA_LOGS: [u32; 257] = {
    let mut logs = [BIT; 257];
    let mut index = 0;
    while index < 256 {
        let (mut x, mut log, mut digit) = ((256 + index as u64) << 22, 0, 0);
        while digit < 17 {
            x = (x * x) >> 30;
            let reached = x >> 31;
            (x, log, digit) = (x >> reached, 2 * log + reached as u32, digit + 1);
        }
        logs[index] = log.div_ceil(2);
        index += 1;
    }
    logs
};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn log2_is_within_two_units() {
        for x in (1..70_000).chain((1..5000).map(|i| i * 0x0000_9e37_79b9_7f4a)) {
            let exact = (x as f64).log2() * f64::from(BIT);
            assert!((f64::from(log2(x)) - exact).abs() < 2.0, "{x}");
        }
    }
}
