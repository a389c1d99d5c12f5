//! What is sent before each block, and the counts that follow from it.

use super::tile::{Domain, NearHistograms, SYMBOLS};
use crate::entropy::{Chance, Side};
use crate::model::Halt;

/// Weights are multiples of one over this.
pub(super) const TENTHS: u8 = 10;
/// The byte that stands for [`Start::Uniform`]. Any other holds two weights, a nibble each.
const UNIFORM: u8 = 0xff;

/// The counts that a block starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Start {
    /// One for each symbol.
    Uniform,
    /// One more than the weighted mean of the neighbours' counts. The weights are in tenths, and the
    /// upper block has what these two leave.
    Mixed { left: u8, corner: u8 },
}

impl Start {
    fn to_byte(self) -> u8 {
        match self {
            Self::Uniform => UNIFORM,
            Self::Mixed { left, corner } => left << 4 | corner,
        }
    }

    fn from_byte(byte: u8) -> Self {
        match byte {
            UNIFORM => Self::Uniform,
            _ => Self::Mixed { left: byte >> 4, corner: byte & 0xf },
        }
    }
}

/// How one block is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct BlockRecipe {
    pub domain: Domain,
    pub start: Start,
    /// The block's alphabet is `least..=most`. The paper does not mention this limit, but its rates
    /// are half a bit a pixel out of reach without it. In the error domain `least` is zero.
    pub least: u8,
    pub most: u8,
}

impl BlockRecipe {
    /// What the decoder passes to [`code`](Self::code).
    pub const UNKNOWN: Self =
        Self { domain: Domain::Pixel, start: Start::Uniform, least: 0, most: 0 };

    /// Codes the recipe as one step. Its domain is sent unless it is `fixed`.
    #[inline(always)]
    pub fn code(self, side: &mut impl Side, fixed: Option<Domain>) -> Result<Self, Halt> {
        let domain = match fixed {
            Some(domain) => domain,
            None if side.bit(Chance::EVEN, self.domain == Domain::Error) => Domain::Error,
            None => Domain::Pixel,
        };
        let mut byte = |value: u8| side.bits(u8::BITS, value.into()) as u8;
        let start = Start::from_byte(byte(self.start.to_byte()));
        let least = if domain == Domain::Pixel { byte(self.least) } else { 0 };
        let most = byte(self.most);
        side.commit()?;
        if matches!(start, Start::Mixed { left, corner } if left + corner > TENTHS) {
            return Err(Halt::Invalid("a block's weights add up to more than one"));
        }
        if least > most {
            return Err(Halt::Invalid("a block's range is empty"));
        }
        Ok(Self { domain, start, least, most })
    }

    /// What [`code`](Self::code) sends after the domain, in bits.
    pub fn bits(self) -> u32 {
        match self.domain {
            Domain::Pixel => 3 * u8::BITS,
            Domain::Error => 2 * u8::BITS,
        }
    }

    /// The part of a table by symbol that belongs to the block's alphabet.
    pub fn alphabet<T>(self, table: &[T; SYMBOLS]) -> &[T] {
        &table[self.least.into()..=self.most.into()]
    }

    /// The starting count of every symbol, from 1 to 257.
    pub fn counts(self, [lefts, corners, uppers]: &NearHistograms) -> [u32; SYMBOLS] {
        let Start::Mixed { left, corner } = self.start else { return [1; SYMBOLS] };
        let [left, corner, upper] = [left, corner, TENTHS - left - corner].map(u16::from);
        core::array::from_fn(|symbol| {
            let sum = left * lefts[symbol] + corner * corners[symbol] + upper * uppers[symbol];
            u32::from(sum / u16::from(TENTHS)) + 1
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::entropy::{Decoder, Encoder};

    fn through_the_wire(recipe: BlockRecipe) -> Result<BlockRecipe, Halt> {
        let mut wire = alloc::vec::Vec::new();
        let mut encoder = Encoder::new(&mut wire);
        let sent = recipe.code(&mut encoder, None);
        encoder.pin();
        assert_eq!(BlockRecipe::UNKNOWN.code(&mut Decoder::new(&wire), None), sent);
        sent
    }

    #[test]
    fn impossible_recipes_are_refused() {
        let start = Start::Mixed { left: 4, corner: 6 };
        let sound = BlockRecipe { domain: Domain::Pixel, start, least: 9, most: 9 };
        assert_eq!(through_the_wire(sound), Ok(sound));
        assert_eq!(
            through_the_wire(BlockRecipe { most: 8, ..sound }),
            Err(Halt::Invalid("a block's range is empty"))
        );
        assert_eq!(
            through_the_wire(BlockRecipe { start: Start::Mixed { left: 5, corner: 6 }, ..sound }),
            Err(Halt::Invalid("a block's weights add up to more than one"))
        );
    }
}
