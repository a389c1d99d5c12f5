//! Fixed and adaptive frequencies over an alphabet, with an optional end symbol.

use alloc::vec::Vec;

use super::side::Side;
use crate::format::SettingError;

/// The largest sum of counts: the coder keeps its precision up to here.
const MOST_TOTAL: u32 = 1 << 24;
/// The largest alphabet. Halving the counts must always make room.
const MOST_SYMBOLS: u64 = 1 << 16;

/// A symbol of [`Frequencies`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// The symbol with this index.
    Value(usize),
    /// The end of the message, which [`Frequencies::with_end`] adds to the alphabet.
    End,
}

/// Counts of symbols, which stay fixed unless [`learn`](Self::learn) is called.
///
/// Reading takes time logarithmic in the alphabet, and learning linear.
///
/// ```
/// use switchback::coder::{Decoder, Encoder, Frequencies, Symbol};
///
/// let model = Frequencies::new(&[6, 3, 1])?.with_end();
/// let message = [Symbol::Value(1), Symbol::Value(2), Symbol::Value(0), Symbol::End];
/// let mut wire = Vec::new();
/// let mut encoder = Encoder::new(&mut wire);
/// for symbol in message {
///     model.read(&mut encoder, symbol);
/// }
/// encoder.pin();
///
/// let mut decoder = Decoder::new(&wire);
/// assert_eq!(message.map(|_| model.read(&mut decoder, Symbol::End)), message);
/// # Ok::<(), switchback::SettingError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frequencies {
    /// The sum of the counts below each symbol, and then the total.
    below: Vec<u32>,
    values: usize,
}

impl Frequencies {
    /// An alphabet with these counts.
    ///
    /// # Errors
    /// If there are no counts or over 2<sup>16</sup>, if one is zero, or if they add up to
    /// 2<sup>24</sup> or more.
    pub fn new(counts: &[u32]) -> Result<Self, SettingError> {
        let most = u64::from(MOST_TOTAL) - 1;
        SettingError::check("number of symbols", counts.len() as u64, 1, MOST_SYMBOLS)?;
        let (mut below, mut total) = (alloc::vec![0], 0);
        for &count in counts {
            SettingError::check("count of a symbol", count.into(), 1, most)?;
            total += count;
            SettingError::check("sum of the counts", total.into(), 1, most)?;
            below.push(total);
        }
        Ok(Self { below, values: counts.len() })
    }

    /// An alphabet of `symbols` symbols with a count of one each.
    ///
    /// # Errors
    /// If `symbols` is 0 or over 2<sup>16</sup>.
    pub fn uniform(symbols: usize) -> Result<Self, SettingError> {
        SettingError::check("number of symbols", symbols as u64, 1, MOST_SYMBOLS)?;
        Ok(Self { below: (0..=symbols as u32).collect(), values: symbols })
    }

    /// Adds [`Symbol::End`] with a count of one, so that a message needs no length.
    #[must_use]
    pub fn with_end(mut self) -> Self {
        if self.below.len() == self.values + 1 {
            self.below.push(self.total() + 1);
        }
        self
    }

    /// The sum of all counts.
    pub fn total(&self) -> u32 {
        self.below[self.below.len() - 1]
    }

    /// The count of `symbol`.
    ///
    /// # Panics
    /// If `symbol` is not in the alphabet.
    pub fn count(&self, symbol: Symbol) -> u32 {
        let index = self.index(symbol);
        self.below[index + 1] - self.below[index]
    }

    /// Codes a symbol, and changes no count.
    ///
    /// # Panics
    /// When encoding, if `symbol` is not in the alphabet.
    pub fn read<C: Side>(&self, side: &mut C, symbol: Symbol) -> Symbol {
        let index = if C::DECODES {
            let at = side.peek(self.total());
            self.below.partition_point(|&below| below <= at) - 1
        } else {
            self.index(symbol)
        };
        side.take(self.total(), self.below[index], self.below[index + 1]);
        if index < self.values { Symbol::Value(index) } else { Symbol::End }
    }

    /// Adds one to the count of `symbol`. When the total passes 2<sup>24</sup>, all counts are
    /// halved, rounding up.
    ///
    /// # Panics
    /// If `symbol` is not in the alphabet.
    pub fn learn(&mut self, symbol: Symbol) {
        let index = self.index(symbol);
        self.below[index + 1..].iter_mut().for_each(|below| *below += 1);
        if self.total() > MOST_TOTAL {
            let (mut old, mut new) = (0, 0);
            for below in &mut self.below[1..] {
                new += (*below - old).div_ceil(2);
                old = core::mem::replace(below, new);
            }
        }
    }

    fn index(&self, symbol: Symbol) -> usize {
        match symbol {
            Symbol::Value(index) if index < self.values => index,
            Symbol::End if self.below.len() > self.values + 1 => self.values,
            _ => panic!("{symbol:?} is not in the alphabet"),
        }
    }
}
