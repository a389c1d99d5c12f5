//! The last word that a channel had under each value of another channel, its *key*.
//!
//! A feed that carries many instruments or sensors names one in each record. What predicts a price
//! is then the last price under that name.

use alloc::{vec, vec::Vec};

use super::word::digest;

/// Words by the hash of their key. Keys that share a slot only predict each other badly.
#[derive(Clone, Debug, Default)]
pub(super) struct KeyedWords {
    /// Zero where there is none.
    words: Vec<u64>,
    /// The slot that was looked up last.
    slot: usize,
}

impl KeyedWords {
    pub fn new(slots: usize) -> Self {
        Self { words: vec![0; slots], slot: 0 }
    }

    #[inline(always)]
    pub fn look_up(&mut self, key: u64) -> Option<u64> {
        self.slot =
            ((u64::from(digest(key as i64)) * self.words.len() as u64) >> u32::BITS) as usize;
        Some(self.words[self.slot]).filter(|&word| word != 0)
    }

    /// Keeps `word` under the key that was looked up last, if there are any slots.
    #[inline(always)]
    pub fn store(&mut self, word: u64) {
        if let Some(slot) = self.words.get_mut(self.slot) {
            *slot = word;
        }
    }
}
