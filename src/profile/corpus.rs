//! The bounded part of the samples that training looks at.

use alloc::vec::Vec;

use crate::format::GOLDEN;

/// Samples are kept or dropped in blocks of this many bytes.
const BLOCK: usize = 4 << 10;
/// The most blocks that are kept: 8 MiB.
const MOST_BLOCKS: usize = 2 << 10;

/// The longest piece that stands for a short stream in a trial.
const LONGEST_PIECE: usize = 4 << 10;
/// One piece in so many is held out, unless that would be more than `MOST_HELD_OUT` of them.
const HELD_OUT_ONE_IN: usize = 8;
const MOST_HELD_OUT: usize = 64;

/// The least content that can be [`Split`]: two held-out pieces with a context and a byte each.
pub(super) const LEAST_BYTES: usize = 2 * HELD_OUT_ONE_IN * 4;

/// All samples, joined; or, when they are too long, blocks drawn evenly from them by reservoir
/// sampling.
#[derive(Clone, Default)]
pub(super) struct Corpus {
    kept: Vec<u8>,
    /// The start of a block that came after the reservoir had filled.
    open: Vec<u8>,
    /// How many whole blocks came after that.
    late_blocks: u64,
}

impl Corpus {
    pub fn add(&mut self, mut sample: &[u8]) {
        fill(&mut self.kept, MOST_BLOCKS * BLOCK, &mut sample);
        while !sample.is_empty() {
            fill(&mut self.open, BLOCK, &mut sample);
            if self.open.len() == BLOCK {
                self.late_blocks += 1;
                let draw = scramble(self.late_blocks) % (MOST_BLOCKS as u64 + self.late_blocks);
                if draw < MOST_BLOCKS as u64 {
                    self.kept[draw as usize * BLOCK..][..BLOCK].copy_from_slice(&self.open);
                }
                self.open.clear();
            }
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.kept
    }
}

/// Moves bytes from the start of `source` to `buffer` until that holds `len`.
fn fill(buffer: &mut Vec<u8>, len: usize, source: &mut &[u8]) {
    let (taken, rest) = source.split_at(source.len().min(len - buffer.len()));
    buffer.reserve_exact((buffer.len() + taken.len()).next_power_of_two() - buffer.len());
    buffer.extend_from_slice(taken);
    *source = rest;
}

/// A multiplicative hash whose every bit depends on all of `key`.
pub(super) fn scramble(key: u64) -> u64 {
    let fold = |x: u64| x ^ x >> 32;
    fold(fold(key.wrapping_mul(GOLDEN)).wrapping_mul(GOLDEN))
}

/// Content divided into a part to learn from and pieces to test on.
pub(super) struct Split<'a> {
    pub training: Vec<u8>,
    pub held_out: Vec<&'a [u8]>,
}

impl<'a> Split<'a> {
    /// `content` must have at least [`LEAST_BYTES`].
    pub fn new(content: &'a [u8]) -> Self {
        let piece = (content.len() / (2 * HELD_OUT_ONE_IN)).min(LONGEST_PIECE);
        let stretch = (HELD_OUT_ONE_IN * piece).max(content.len().div_ceil(MOST_HELD_OUT));
        let mut split = Self { training: Vec::with_capacity(content.len()), held_out: Vec::new() };
        let mut stretches = content.chunks_exact(stretch);
        for (training, held_out) in stretches.by_ref().map(|s| s.split_at(stretch - piece)) {
            split.training.extend_from_slice(training);
            split.held_out.push(held_out);
        }
        split.training.extend_from_slice(stretches.remainder());
        split
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_source_is_drawn_from_evenly_in_bounded_memory() {
        let mut corpus = Corpus::default();
        for quarter in 0..4 {
            for _ in 0..MOST_BLOCKS * BLOCK / 1000 {
                corpus.add(&[quarter; 1000]);
            }
        }
        assert_eq!(corpus.kept.capacity() + corpus.open.capacity(), (MOST_BLOCKS + 1) * BLOCK);
        for quarter in 0..4 {
            let blocks = corpus.bytes().chunks(BLOCK).filter(|block| block[0] == quarter).count();
            assert!(blocks.abs_diff(MOST_BLOCKS / 4) < 60, "{blocks} of quarter {quarter}");
        }
    }
}
