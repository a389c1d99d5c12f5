//! One channel's samples in a piece of a block, and before it.

use super::map::Map;
use super::words::Storage;
use crate::model::History;

/// Where one channel's samples lie in a piece of a block.
#[derive(Clone, Copy, Debug)]
pub(super) struct FieldPlace {
    /// Where the first starts in the content.
    pub position: u64,
    /// The bytes of a frame.
    pub stride: usize,
    /// The number of samples.
    pub len: usize,
}

impl FieldPlace {
    /// How many samples before the first are certain to be in the history, on both sides, each with
    /// the eight bytes before it. An encoder's history is ahead by at most half its reach.
    pub fn depth(self, history: &History) -> usize {
        let bytes = self.position.min(history.reach() as u64 / 4) as usize;
        bytes / self.stride
    }

    /// The column that starts so many samples earlier.
    pub fn back(self, samples: usize) -> Self {
        Self { position: self.position - (samples * self.stride) as u64, ..self }
    }

    /// The column that starts so many samples later.
    pub fn on(self, samples: usize) -> Self {
        Self { position: self.position + (samples * self.stride) as u64, ..self }
    }

    /// Fills `words` from the history, less those of the channel before if `map` asks for that.
    pub fn recall(self, history: &History, storage: Storage, map: Map, words: &mut [i64]) {
        for (position, word) in (self.position..).step_by(self.stride).zip(words) {
            *word = storage.word_at(history, position);
            if map == Map::Beside {
                *word = word.wrapping_sub(storage.word_before(history, position));
            }
        }
    }

    /// The ring from the first sample on. A column in a block never crosses the ring's end.
    #[inline(always)]
    pub fn bytes(self, history: &History) -> &[u8] {
        &history.ring()[history.index(self.position)..]
    }

    /// Combines each of `words` with the word that ends where its sample starts.
    #[inline(always)]
    pub fn combine_beside(
        self,
        history: &History,
        storage: Storage,
        words: &mut [i64],
        combine: impl Fn(i64, i64) -> i64,
    ) {
        // The first such word may lie before the block, at the ring's other end.
        let Some((first, later)) = words.split_first_mut() else { return };
        *first = combine(*first, storage.word_before(history, self.position));
        if !later.is_empty() {
            let beside = &self.bytes(history)[self.stride - storage.size()..];
            storage.load(beside, self.stride, later, |word, other| *word = combine(*word, other));
        }
    }
}
