//! Finding the channel under whose values another one is best predicted.

use alloc::vec::Vec;

use super::parameters::median;
use super::stretch::Stretch;
use crate::model::Budget;
use crate::models::samples::forecast::Predictor;
use crate::models::samples::keyed::KeyedWords;
use crate::models::samples::word::bit_length;
use crate::models::samples::work;

/// So many of the channels before one are tried as its key.
const MOST_KEYS: usize = 15;
/// The newest frames on which they are compared.
const COMPARED: usize = 512;
/// A key is worth a trial if it shortens the changes by so many bits for each frame.
const LEAST_GAIN: usize = 1;

/// The window of one channel.
pub(super) struct KeySearch<'a> {
    pub stretch: &'a Stretch<'a>,
    pub channel: usize,
    pub indices: &'a [i64],
    pub missing: &'a [bool],
}

impl KeySearch<'_> {
    /// A keyed predictor that is worth a trial, and its origin for each frame of the window.
    pub fn best(&self, old: Predictor, budget: &mut Budget) -> Option<(Predictor, Vec<i64>)> {
        if self.stretch.dimensions.key_slots == 0 {
            return None;
        }
        let first = self.indices.len().saturating_sub(COMPARED);
        let (indices, keys) = (&self.indices[first..], self.stretch.channels.len() - 1);
        let size = |(from, to): (&i64, &i64)| bit_length(from.abs_diff(*to)) as usize;
        let plain: usize = indices.iter().zip(&indices[1..]).map(size).sum();
        let to_beat = plain.checked_sub(LEAST_GAIN * indices.len())?;
        let (old_back, old_change) = match old {
            Predictor::Keyed { back, change } => (back, change),
            _ => (0, 0),
        };
        let keyed = |back: usize| {
            budget.spend(work::KEY + work::CHECK * indices.len());
            let bits: usize = self.origins(back, first).iter().zip(indices).map(size).sum();
            // A new key starts with no words, so it must be clearly better.
            (if back == old_back { bits - bits / 8 } else { bits }, back)
        };
        let (_, back) =
            (1..=keys.min(MOST_KEYS)).map(keyed).min().filter(|best| best.0 < to_beat)?;
        budget.spend(work::KEY + work::CHECK * self.indices.len());
        let origins = self.origins(back, 0);
        let change = |at: usize| self.indices[at].wrapping_sub(origins[at]);
        let change = median(old_change, first..origins.len(), &change);
        Some((Predictor::Keyed { back, change }, origins))
    }

    /// What the key `back` channels earlier predicts for each frame from the `first` on.
    fn origins(&self, back: usize, first: usize) -> Vec<i64> {
        let stretch = self.stretch;
        let keys = stretch.slice_before(self.channel, back, self.indices.len() - first);
        // The model keeps words. Here frames stand for them, counted from one.
        let mut frames = KeyedWords::new(stretch.dimensions.key_slots);
        let origin = |(frame, key): (usize, u64)| {
            let before = frames.look_up(key).map_or(frame, |number| number as usize);
            if !self.missing[frame] {
                frames.store(frame as u64 + 1);
            }
            self.indices[before.saturating_sub(1)]
        };
        (first..).zip(stretch.words(keys)).map(origin).collect()
    }
}
