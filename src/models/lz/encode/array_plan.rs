//! Whether an array of a long block keeps its code, sends a new one, or goes plain.

use crate::entropy::bit_io::BitWriter;
use crate::entropy::prefix::{AdaptiveCode, PrefixCode, SYMBOLS, SymbolCounts, WriteTable, count};
use crate::models::lz::codes::ArrayMode;

/// A code must save one part in so many to be worth its time.
const LEAST_SAVING: usize = 128;
/// The bits that a new code must save, since the decoder has to build its table.
const LEAST_GAIN: u32 = 64;
/// About the bits that the length of one word takes to send.
const WORD_BITS: u32 = 4;
/// An array this long is first judged by a sample, which is so many pieces of so many bytes.
const LEAST_SAMPLED: usize = 8192;
const PIECES: usize = 32;
const PIECE: usize = 64;

#[derive(Debug)]
pub(super) struct ArrayPlan {
    /// None if the array goes plain.
    counts: Option<SymbolCounts>,
    sent: Option<PrefixCode>,
    /// What the symbols and the code take.
    pub bits: usize,
}

impl ArrayPlan {
    pub fn make(symbols: &[u8], code: &mut AdaptiveCode<WriteTable>) -> Self {
        let plain = Self { counts: None, sent: None, bits: 8 * symbols.len() };
        if symbols.is_empty() || looks_like_noise(symbols) {
            return plain;
        }
        let counts = count(symbols);
        code.refresh();
        let kept = code.table.cost(&counts);
        let mut best = Self { counts: Some(counts), sent: None, bits: kept as usize };
        if kept > least_bits(&counts) {
            let fitted = PrefixCode::fit(&counts, 1);
            let bits = fitted.cost(&counts) + fitted.size();
            if bits + LEAST_GAIN < kept {
                (best.sent, best.bits) = (Some(fitted), bits as usize);
            }
        }
        if best.bits < plain.bits - plain.bits / LEAST_SAVING { best } else { plain }
    }

    pub fn mode(&self) -> ArrayMode {
        match (&self.counts, &self.sent) {
            (None, _) => ArrayMode::Plain,
            (Some(_), None) => ArrayMode::Kept,
            (Some(_), Some(_)) => ArrayMode::Sent,
        }
    }

    pub fn write(
        &self,
        symbols: &[u8],
        code: &mut AdaptiveCode<WriteTable>,
        writer: &mut BitWriter<'_>,
    ) {
        let Some(counts) = &self.counts else { return writer.bytes(symbols) };
        if let Some(sent) = &self.sent {
            sent.write(writer);
            code.replace(sent);
        }
        code.table.write_array(symbols, counts, writer);
    }
}

/// About the least that these symbols and a new code could take.
fn least_bits(counts: &SymbolCounts) -> u32 {
    // In 256ths, a float's bits are its logarithm, but for a bulge that a parabola fits to 0.01.
    let log2 = |count: u32| {
        let bits = (count as i32 as f32).to_bits() >> 15;
        let fraction = bits % 256;
        bits + ((fraction * (256 - fraction) * 89) >> 16)
    };
    let total = log2(counts.iter().sum());
    let each =
        |&count: &u32| count * (total - log2(count)).max(256) + count.min(1) * WORD_BITS * 256;
    counts.iter().map(each).sum::<u32>() / 256
}

/// Whether a sample of `symbols` has hardly more equal pairs than noise has.
fn looks_like_noise(symbols: &[u8]) -> bool {
    if symbols.len() < LEAST_SAMPLED {
        return false;
    }
    let (mut counts, mut pairs) = ([0u16; SYMBOLS], 0);
    for part in symbols.chunks_exact(symbols.len() / PIECES).take(PIECES) {
        for &symbol in &part[..PIECE] {
            pairs += usize::from(counts[usize::from(symbol)]);
            counts[usize::from(symbol)] += 1;
        }
    }
    // A twelfth more pairs means that a code saves under one percent.
    let of_noise = PIECES * PIECE * (PIECES * PIECE - 1) / 2 / SYMBOLS;
    pairs < of_noise + of_noise / 12
}
