//! Reversible mappings that turn content into a bit string with few ones.

use crate::model::History;

#[derive(Clone, Copy, Debug)]
pub(super) enum Mapping {
    /// Each byte is XORed with this one.
    Flip(u8),
    /// Each byte is XORed with `flip` and with the byte `distance` before it.
    Difference { flip: u8, distance: usize },
    /// Each bit is XORed with the bit before it.
    Edges,
}

impl Mapping {
    /// Maps `content`, which follows the history, into `mapped` of the same length.
    #[inline(always)]
    pub fn apply(self, history: &History, content: &[u8], mapped: &mut [u8]) {
        match self {
            Self::Flip(flip) => {
                mapped.iter_mut().zip(content).for_each(|(to, from)| *to = from ^ flip)
            }
            Self::Difference { flip, distance } => {
                let (old, new) = mapped.split_at_mut(distance.min(content.len()));
                history.copy(history.end() - distance as u64, old);
                new.copy_from_slice(&content[..new.len()]);
                mapped.iter_mut().zip(content).for_each(|(to, from)| *to ^= from ^ flip);
            }
            Self::Edges => {
                let edges = |before: u8, byte: u8| byte ^ (byte >> 1 | before << 7);
                mapped[0] = edges(history.back(1), content[0]);
                for ((to, &before), &byte) in mapped[1..].iter_mut().zip(content).zip(&content[1..])
                {
                    *to = edges(before, byte);
                }
            }
        }
    }

    /// Turns `mapped` back into content, and pushes that to the history.
    #[inline(always)]
    pub fn restore(self, history: &mut History, mapped: &mut [u8]) {
        match self {
            Self::Flip(flip) => mapped.iter_mut().for_each(|byte| *byte ^= flip),
            Self::Difference { flip, distance } => {
                let mut done = 0;
                while done < distance.min(mapped.len()) {
                    let old =
                        history.piece(history.end() - (distance - done) as u64, distance - done);
                    mapped[done..].iter_mut().zip(old).for_each(|(byte, old)| *byte ^= old ^ flip);
                    done += old.len();
                }
                for at in distance..mapped.len() {
                    mapped[at] ^= mapped[at - distance] ^ flip;
                }
            }
            Self::Edges => {
                let mut before = u64::from(history.back(1));
                let (words, rest) = mapped.as_chunks_mut();
                for word in words {
                    before = accumulate(before, u64::from_be_bytes(*word));
                    *word = before.to_be_bytes();
                }
                rest.copy_from_slice(
                    &accumulate(before, word_at(rest, 0)).to_be_bytes()[..rest.len()],
                );
            }
        }
        history.extend(mapped);
    }
}

/// The bits whose edges are `edges`, after the last bit of `before`.
#[inline(always)]
fn accumulate(before: u64, edges: u64) -> u64 {
    [1, 2, 4, 8, 16, 32].into_iter().fold(edges, |bits, shift| bits ^ bits >> shift)
        ^ (before & 1).wrapping_neg()
}

/// Up to eight bytes from `at` on, first bit highest, padded with zeros.
#[inline(always)]
pub(super) fn word_at(bytes: &[u8], at: usize) -> u64 {
    match bytes[at..].first_chunk() {
        Some(word) => u64::from_be_bytes(*word),
        None => (at..at + 8)
            .fold(0, |word, at| word << 8 | u64::from(bytes.get(at).copied().unwrap_or(0))),
    }
}
