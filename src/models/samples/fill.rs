//! Finding the word that stands for a missing sample, such as -9999, 32767 or a NaN.

use alloc::vec::Vec;

use super::word::{WordType, bit_length};

/// The jumps into a gap and out of it must take so many bits more than usual changes, on average.
const LEAST_GAIN: i64 = 6;
/// A word that is the only one to differ from the others is a state, and marks no gap in a signal.
const LEAST_CHANGES: usize = 4;
/// So many of the newest changes, and of the newest gaps, are measured.
const MEASURED: usize = 24;

/// The fill value of `words`: an end of their range, or zero, to which they jump from far away.
/// The `old` one stays unless they speak against it or for another.
pub(super) fn choose(word_type: WordType, words: &[u64], old: Option<u64>) -> Option<u64> {
    let widen = |(least, most): (i64, i64), &word| {
        let ordinal = word_type.ordinal(word, 0);
        (least.min(ordinal), most.max(ordinal))
    };
    let (least, most) = words.iter().fold((i64::MAX, i64::MIN), widen);
    let ends = [least, most].map(|end| word_type.word(end, 0));
    let zero = (!ends.contains(&0)).then_some(0);
    let candidates = ends.into_iter().chain(zero).filter(|&word| Some(word) != old);
    let found = candidates.filter_map(|word| Some((Gain::of(word_type, words, word)?, word)));
    let best =
        found.filter(|(gain, _)| gain.each >= LEAST_GAIN).max_by_key(|(gain, _)| gain.total());
    match (old.map(|old| Gain::of(word_type, words, old)), best) {
        (Some(Some(kept)), Some((gain, word))) if gain.total() > 2 * kept.total() => Some(word),
        (Some(Some(kept)), _) if kept.each < 0 => None,
        (Some(Some(_)), _) | (_, None) => old,
        (_, Some((_, word))) => Some(word),
    }
}

/// About the logarithm of a change, counted from any fixed number.
fn change_size(word_type: WordType, from: u64, to: u64) -> i64 {
    if word_type.is_real() {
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
    /// The bits for each gap.
    each: i64,
    missing: usize,
}

impl Gain {
    /// `None` if `fill` or the signal shows too seldom to tell.
    fn of(word_type: WordType, words: &[u64], fill: u64) -> Option<Self> {
        let missing = words.iter().filter(|&&word| word == fill).count();
        if missing < 2 {
            return None;
        }
        // Twice the mean, since a gap has two edges.
        let mean_size = |pairs: &mut dyn Iterator<Item = &[u64]>, least: usize| {
            let sizes = pairs.take(MEASURED).map(|pair| change_size(word_type, pair[0], pair[1]));
            let (sum, count) = sizes.fold((0, 0), |(sum, count), size| (sum + size, count + 1));
            (count >= least).then(|| 2 * sum / count as i64)
        };
        let changes = words.windows(2).rev().filter(|pair| pair[0] != pair[1]);
        let usual = mean_size(
            &mut changes.clone().filter(|pair| !(pair[0] == fill || pair[1] == fill)),
            LEAST_CHANGES,
        )?;
        let jumps = mean_size(&mut changes.filter(|pair| pair[0] == fill || pair[1] == fill), 2)?;
        Some(Self { each: jumps - usual, missing })
    }

    fn total(&self) -> i64 {
        self.each * self.missing as i64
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
