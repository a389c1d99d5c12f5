//! The probability estimator of IBM's Q-Coder.

use super::chance::Chance;

/// The register is kept at or above this value, which stands for 0.75.
const REGISTER_FLOOR: u16 = 0x1000;

/// Each state's estimate of the less probable symbol, on the register's scale.
const ESTIMATES: [u16; 30] = [
    0x0AC1, 0x0A81, 0x0A01, 0x0901, 0x0701, 0x0681, 0x0601, 0x0501, 0x0481, 0x0441, 0x0381, 0x0301,
    0x02C1, 0x0281, 0x0241, 0x0181, 0x0121, 0x00E1, 0x00A1, 0x0071, 0x0059, 0x0053, 0x0027, 0x0017,
    0x0013, 0x000B, 0x0007, 0x0005, 0x0003, 0x0001,
];

/// How many states the less probable symbol sends each state back.
const SETBACKS: [u8; 30] =
    [0, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 2, 3, 2, 3, 2];

/// One unit of the register as a [`Chance`]: 0.75 / 4096.
const PARTS_PER_UNIT: u32 = Chance::SCALE / 4 * 3 / REGISTER_FLOOR as u32;

/// The Q-Coder's estimator: 30 states, which change when a Q-Coder would renormalise.
///
/// The register only paces the estimator; the bits themselves go through the range coder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct QEstimator {
    state: u8,
    likelier: bool,
    register: u16,
}

impl QEstimator {
    /// The estimator before any bit.
    pub const fn new() -> Self {
        Self { state: 0, likelier: false, register: REGISTER_FLOOR }
    }

    /// The probability that the next bit is one.
    #[inline]
    pub fn chance(&self) -> Chance {
        let rarer = u32::from(ESTIMATES[usize::from(self.state)]) * PARTS_PER_UNIT;
        Chance::within(if self.likelier { Chance::SCALE - rarer } else { rarer })
    }

    /// Learns from a bit.
    #[inline]
    pub fn learn(&mut self, bit: bool) {
        let state = usize::from(self.state);
        if bit == self.likelier {
            self.register -= ESTIMATES[state];
            if self.register >= REGISTER_FLOOR {
                return;
            }
            self.state += u8::from(state + 1 < ESTIMATES.len());
        } else {
            self.register = ESTIMATES[state];
            self.likelier ^= state == 0;
            self.state -= SETBACKS[state];
        }
        self.register <<= REGISTER_FLOOR.ilog2() - self.register.ilog2();
    }
}

impl Default for QEstimator {
    fn default() -> Self {
        Self::new()
    }
}
