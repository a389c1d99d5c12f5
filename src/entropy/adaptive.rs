//! Small adaptive estimators for flags and side information.

use super::chance::Chance;
use super::side::Side;

/// The low bits of an [`AdaptiveBit`], which count what it has seen.
const COUNT_BITS: u32 = 8;
const MOST_SEEN: u32 = (1 << COUNT_BITS) - 1;

/// An estimate of one bit. After `n` bits it moves by `2^-floor(log2(n + 2))` of its distance to
/// the outcome, so it starts like a count and ends as an average over 256 bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AdaptiveBit(u32);

impl AdaptiveBit {
    pub const EVEN: Self = Self::new(Chance::EVEN, 0);

    /// An estimate that is held as firmly as if it came from `seen` bits.
    pub const fn new(chance: Chance, seen: u8) -> Self {
        Self(chance.parts() << COUNT_BITS | seen as u32)
    }

    #[inline(always)]
    pub fn chance(self) -> Chance {
        Chance::within(self.0 >> COUNT_BITS)
    }

    #[inline(always)]
    pub fn read(self, side: &mut impl Side, bit: bool) -> bool {
        side.bit(self.chance(), bit)
    }

    /// A step is at most half the distance, rounded down, so the chance never reaches 0 or 1.
    #[inline(always)]
    pub fn learn(&mut self, bit: bool) {
        let (parts, seen) = (self.0 >> COUNT_BITS, self.0 & MOST_SEEN);
        let shift = (seen + 2).ilog2();
        let parts =
            if bit { parts + ((Chance::SCALE - parts) >> shift) } else { parts - (parts >> shift) };
        self.0 = parts << COUNT_BITS | (seen + 1).min(MOST_SEEN);
    }
}

/// An estimate of a number below `N`, a power of two: its bits from the top, each under those
/// before it.
#[derive(Clone, Debug)]
pub(crate) struct BitTree<const N: usize>([AdaptiveBit; N]);

impl<const N: usize> BitTree<N> {
    pub const EVEN: Self = {
        assert!(N.is_power_of_two());
        Self([AdaptiveBit::EVEN; N])
    };

    #[inline(always)]
    pub fn read(&self, side: &mut impl Side, value: usize) -> usize {
        let mut node = 1;
        for place in (0..N.ilog2()).rev() {
            node = 2 * node + usize::from(self.0[node].read(side, value >> place & 1 == 1));
        }
        node - N
    }

    #[inline(always)]
    pub fn learn(&mut self, value: usize) {
        for place in 0..N.ilog2() {
            self.0[(N + value) >> (place + 1)].learn(value >> place & 1 == 1);
        }
    }
}
