//! The quantiser's input and output, and the measures of how well one fits the other.

use alloc::{collections::BTreeMap, vec, vec::Vec};
use core::f64::consts::{LOG2_E, TAU};

use crate::entropy::{BIT, log2};
use crate::format::SettingError;

/// The largest alphabet, as for [`Frequencies`](crate::entropy::Frequencies).
const MOST_SYMBOLS: u64 = 1 << 16;
/// The most classes that can be asked for.
pub(super) const MOST_CLASSES: u64 = 1 << 16;

/// How often each symbol followed each context: the input of the context quantiser.
///
/// An adaptive coder with a model for each of many contexts spends more on learning than the
/// contexts save. The quantiser merges contexts that predict alike into *classes*, by the method
/// of Vaisey and Jin, "An Iterative Algorithm for Context Selection in Adaptive Entropy Coders".
///
/// A context is any `u32`; only those that occur take memory, eight bytes for each symbol of the
/// alphabet. Rates are in bits a symbol, within about 0.0001, and like the maps they are the same
/// on every platform.
///
/// ```
/// use switchback::train::Histograms;
///
/// // After an even context comes mostly symbol 0, and after an odd one mostly 1.
/// let mut histograms = Histograms::new(2)?;
/// for context in 0..100 {
///     let likely = context as usize % 2;
///     histograms.add(context, likely, 18);
///     histograms.add(context, 1 - likely, 2);
/// }
///
/// let map = histograms.quantize_by(64, |map| histograms.adaptive_rate(map))?;
/// assert_eq!(map.classes(), 2);
/// assert_eq!(map.class(4), map.class(6));
/// assert_ne!(map.class(4), map.class(5));
/// assert!(histograms.distortion(&map) < 0.001);
/// # Ok::<(), switchback::SettingError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Histograms {
    symbols: usize,
    /// Every histogram has a count that is not zero.
    by_context: BTreeMap<u32, Vec<u64>>,
}

impl Histograms {
    /// Empty histograms over the symbols `0..symbols`.
    ///
    /// # Errors
    /// If `symbols` is 0 or over 2<sup>16</sup>.
    pub fn new(symbols: usize) -> Result<Self, SettingError> {
        SettingError::check("number of symbols", symbols as u64, 1, MOST_SYMBOLS)?;
        Ok(Self { symbols, by_context: BTreeMap::new() })
    }

    pub(super) fn of_bytes() -> Self {
        Self { symbols: 1 << u8::BITS, by_context: BTreeMap::new() }
    }

    /// Records that `symbol` followed `context` another `count` times.
    ///
    /// # Panics
    /// If `symbol` is not in the alphabet.
    pub fn add(&mut self, context: u32, symbol: usize, count: u32) {
        assert!(symbol < self.symbols, "symbol {symbol} is not in the alphabet");
        if count > 0 {
            let histogram = self.by_context.entry(context).or_insert_with(|| vec![0; self.symbols]);
            histogram[symbol] += u64::from(count);
        }
    }

    /// How many contexts have occurred.
    pub fn contexts(&self) -> usize {
        self.by_context.len()
    }

    /// The entropy of a symbol given its context: the rate that no map can beat.
    pub fn entropy(&self) -> f64 {
        self.rate(self.by_context.values(), ideal_bits)
    }

    /// What knowing only the class of each context adds to the [entropy](Self::entropy).
    pub fn distortion(&self, map: &ContextMap) -> f64 {
        (self.rate(&self.merged(map), ideal_bits) - self.entropy()).max(0.0)
    }

    /// The rate of really coding the symbols, in any order, with one
    /// [`Frequencies::uniform`](crate::entropy::Frequencies::uniform) for each class that learns
    /// each of them. The map itself is not charged.
    pub fn adaptive_rate(&self, map: &ContextMap) -> f64 {
        self.rate(&self.merged(map), adaptive_bits)
    }

    pub(super) fn symbols(&self) -> usize {
        self.symbols
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (u32, &[u64])> {
        self.by_context.iter().map(|(&context, histogram)| (context, &histogram[..]))
    }

    /// The histogram of each class of `map`.
    pub(super) fn merged(&self, map: &ContextMap) -> Vec<Vec<u64>> {
        let mut classes = vec![vec![0; self.symbols]; map.classes];
        for (context, histogram) in self.iter() {
            let class = &mut classes[map.class(context)];
            class.iter_mut().zip(histogram).for_each(|(sum, count)| *sum += count);
        }
        classes
    }

    fn rate<'a>(
        &self,
        histograms: impl IntoIterator<Item = &'a Vec<u64>>,
        bits: fn(&[u64]) -> f64,
    ) -> f64 {
        let total: u64 = self.by_context.values().flatten().sum();
        histograms.into_iter().map(|histogram| bits(histogram)).sum::<f64>() / total.max(1) as f64
    }
}

/// A class for every context: the output of the context quantiser.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ContextMap {
    pub(super) classes: usize,
    pub(super) seen: BTreeMap<u32, usize>,
    pub(super) unseen: usize,
}

impl ContextMap {
    /// How many classes there are; at least one.
    pub fn classes(&self) -> usize {
        self.classes
    }

    /// The class of `context`, below [`classes`](Self::classes). A context that did not occur
    /// gets the class that best fits all contexts together.
    pub fn class(&self, context: u32) -> usize {
        self.seen.get(&context).copied().unwrap_or(self.unseen)
    }
}

/// The base-2 logarithm of `x` > 0.
pub(super) fn bits_of(x: u64) -> f64 {
    f64::from(log2(x)) / f64::from(BIT)
}

/// The length of a histogram's symbols under their own frequencies.
pub(super) fn ideal_bits(histogram: &[u64]) -> f64 {
    let total = histogram.iter().sum();
    let occurring = histogram.iter().filter(|&&count| count > 0);
    occurring.fold(0.0, |bits, &count| bits + count as f64 * (bits_of(total) - bits_of(count)))
}

/// Their length under counts that start at 1 and grow by 1. The numerators of the probabilities
/// multiply to the factorials of the counts, and the denominators run up from the alphabet's size.
fn adaptive_bits(histogram: &[u64]) -> f64 {
    let (total, others) = (histogram.iter().sum::<u64>(), histogram.len() as u64 - 1);
    let numerators: f64 = histogram.iter().map(|&count| log_factorial(count)).sum();
    log_factorial(total + others) - log_factorial(others) - numerators
}

/// The base-2 logarithm of `n!` by Stirling's series, which is within 0.0005 from 2 up.
fn log_factorial(n: u64) -> f64 {
    if n < 2 {
        return 0.0;
    }
    let x = n as f64;
    let log_tau = bits_of((TAU * f64::from(BIT)) as u64) - bits_of(BIT.into());
    (x + 0.5) * bits_of(n) + 0.5 * log_tau + (1.0 / (12.0 * x) - x) * LOG2_E
}
