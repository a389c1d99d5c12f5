//! Finding the word that stands for a missing sample, such as -9999, 32767 or a NaN.

use alloc::vec::Vec;

use super::word::{WordType, bit_length};

/// The jumps into a gap and out of it must take so many bits more than usual changes, on average.
const LEAST_GAIN: i64 = 6;
/// A word that is the only one to differ from the others is a state, and marks no gap in a signal.
const LEAST_CHANGES: usize = 4;

/// The fill value of `words`: an end of their range, or zero, to which they jump from far away.
/// The `old` one stays unless they speak against it or for another.
pub(super) fn choose(word_type: WordType, words: &[u64], old: Option<u64>) -> Option<u64> {
    let ordinal = |word: &u64| word_type.ordinal(*word, 0);
    let ends =
        [words.iter().copied().min_by_key(ordinal), words.iter().copied().max_by_key(ordinal)];
    let candidates = ends.into_iter().chain([Some(0)]).flatten().filter(|&word| Some(word) != old);
    let found = candidates.filter_map(|word| Some((Gain::of(word_type, words, word)?, word)));
    let best = found.filter(|(gain, _)| gain.is_clear()).max_by_key(|(gain, _)| gain.bits);
    match (old.map(|old| Gain::of(word_type, words, old)), best) {
        (Some(Some(kept)), Some((gain, word))) if gain.bits > 2 * kept.bits => Some(word),
        (Some(Some(kept)), _) if kept.bits < 0 => None,
        (Some(Some(_)), _) | (_, None) => old,
        (_, Some((_, word))) => Some(word),
    }
}

/// About the logarithm of a change, counted from any fixed number; zero if there is no change.
fn change_size(word_type: WordType, from: u64, to: u64) -> i64 {
    if word_type.is_real() && from != to {
        // The ordinal of zero lies far from those of small numbers, but the number does not. A
        // NaN has the largest exponent.
        let change = (word_type.real(from) - word_type.real(to)).abs();
        (change.to_bits() >> (f64::MANTISSA_DIGITS - 1)) as i64
    } else {
        bit_length(word_type.ordinal(from, 0).abs_diff(word_type.ordinal(to, 0))).into()
    }
}

/// What it saves to take a word for the fill value.
struct Gain {
    bits: i64,
    gaps: i64,
}

impl Gain {
    /// `None` if `fill` or the signal shows too seldom to tell.
    fn of(word_type: WordType, words: &[u64], fill: u64) -> Option<Self> {
        if words.iter().filter(|&&word| word == fill).count() < 2 {
            return None;
        }
        let size = |from, to| change_size(word_type, from, to);
        let (mut jumps, mut gaps, mut changed_bits, mut changes) = (0, 0, 0, 0);
        let (mut last, mut is_in_gap) = (None, false);
        for &word in words {
            if let Some(last) = last.filter(|_| word != fill) {
                changed_bits += size(last, word);
                changes += usize::from(last != word);
                if is_in_gap {
                    (jumps, gaps) = (jumps + size(last, fill) + size(fill, word), gaps + 1);
                }
            }
            is_in_gap = word == fill;
            last = if is_in_gap { last } else { Some(word) };
        }
        (gaps > 0 && changes >= LEAST_CHANGES)
            .then(|| Self { bits: jumps - 2 * gaps * changed_bits / changes as i64, gaps })
    }

    fn is_clear(&self) -> bool {
        self.bits >= LEAST_GAIN * self.gaps
    }
}

/// Notes which of `words` are `missing`, and replaces each by a neighbour that is not. Returns
/// whether there was any such neighbour.
pub(super) fn bridge(words: &mut [u64], fill: Option<u64>, missing: &mut Vec<bool>) -> bool {
    missing.clear();
    missing.resize(words.len(), false);
    let Some(fill) = fill else { return true };
    let Some(mut last) = words.iter().copied().find(|&word| word != fill) else { return false };
    for (word, missing) in words.iter_mut().zip(missing) {
        *missing = *word == fill;
        last = if *missing { last } else { *word };
        *word = last;
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::{ByteOrder, Sample};

    fn fill_of(old: Option<u64>, sample: impl Fn(u64) -> u64) -> Option<u64> {
        let words: Vec<u64> = (0..500).map(sample).collect();
        choose(WordType::new(Sample::U16, ByteOrder::Little), &words, old)
    }

    #[test]
    fn only_a_word_far_from_its_neighbours_is_a_fill_value() {
        let wave = |at: u64| 900 + 3 * (at % 60).abs_diff(30);
        for fill in [0, 7, 65_535] {
            let with_gaps = |at| if at % 23 < 2 { fill } else { wave(at) };
            assert_eq!(fill_of(None, with_gaps), Some(fill));
            assert_eq!(fill_of(Some(1), with_gaps), Some(fill));
        }
        assert_eq!(fill_of(None, wave), None);
        assert_eq!(fill_of(Some(7), wave), Some(7));
        assert_eq!(fill_of(None, |at| wave(at).min(960)), None, "clipping");
        assert_eq!(fill_of(None, |at| at / 7 % 2 * 1000), None, "two states");
    }
}
