//! Cheap estimates that stand in for `text` and `samples` in the search, and that find the layout
//! of undeclared samples.
//!
//! None of this is format. It is the encoder's whole policy for undeclared data, expressed as
//! prices, and it gives the same prices on every platform.
//!
//! | file | question |
//! | --- | --- |
//! | `survey` | is this chunk constant, or plain text, so that nothing need be measured? |
//! | `text` | what would `text` spend on it? |
//! | `samples`, `column`, `residuals` | what would `samples` spend, given a shape? |
//! | `periods`, `probe` | which shape is the best? |
//! | `schedule` | when is it worth asking that again? |
//! | `tracker` | when is it worth changing the shape? |
//! | `stake` | what would `text` forget if `samples` took its memory? |
//! | `held` | does the shape on offer still beat `text`? |
//! | `trial` | where the estimates are in doubt, what do the real models say? |
//! | `noise` | is a chunk only noise? |

use super::recent::Recent;
use super::survey::{self, Character};
use super::tracker::Tracker;
use crate::entropy::BIT;
use crate::format::{Memory, Shape};
use crate::model::Budget;
use crate::models::text::TextGauge;

/// The bytes that share one price.
pub(crate) const CELL: usize = 32;
/// The most bytes that are priced at once.
pub(crate) const CHUNK: usize = 2048;
/// A cost for each cell of a chunk, in units of [`BIT`]. The last cell may be short.
pub(crate) type CellCosts = [u32; CHUNK / CELL];

/// What the search charges for entering `text`. It is more than the switch costs, so that the
/// errors of an estimate do not buy a switch.
pub(crate) const TEXT_ENTRY_BITS: u32 = 200;
/// What the search charges for entering `samples`, whose predictors must also settle again.
pub(crate) const SAMPLES_ENTRY_BITS: u32 = 600;

/// The fewest bytes that are judged by themselves. Shorter chunks are judged by what came before.
pub(crate) const BLOCK: usize = 512;
/// The price of a byte of plain text. Any figure that beats the other models would do.
pub(crate) const PLAIN_RATE: u32 = 2 * BIT;
/// The most that `text` spends on a byte of noise. Capping its estimate there keeps short stretches
/// of noise with it, so that it knows them when they recur.
const MOST_TEXT_RATE: u32 = 8 * BIT + BIT / 8;
/// The price of a byte that repeats its neighbour: enough for the bit models, which are faster and
/// cheaper, to take over after some kilobytes.
const CONSTANT_RATE: u32 = BIT / 32;

/// The models to price.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Text,
    TextAndSamples,
}

/// Whether the bit models stand a chance on a chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rivals {
    Price,
    Skip,
}

/// The prices of one chunk.
#[derive(Clone, Debug)]
pub(crate) struct Estimate {
    pub text: CellCosts,
    pub samples: Option<(Shape, CellCosts)>,
    pub rivals: Rivals,
}

/// One figure for each of the two expensive models.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pair<T> {
    pub text: T,
    pub samples: T,
}

impl Pair<u64> {
    /// Adds a block's costs to sums that remember about four blocks.
    pub fn fade_in(&mut self, costs: Self) {
        self.text = self.text - self.text / 4 + costs.text;
        self.samples = self.samples - self.samples / 4 + costs.samples;
    }
}

/// Prices the content of one stream, chunk by chunk.
#[derive(Debug)]
pub(crate) struct Detector {
    recent: Recent,
    text: TextGauge,
    tracker: Tracker,
}

impl Detector {
    pub fn new(memory: Memory) -> Self {
        Self { recent: Recent::default(), text: TextGauge::new(), tracker: Tracker::new(memory) }
    }

    /// Prices the next `chunk` of the content, which starts at `position`.
    pub fn price(
        &mut self,
        chunk: &[u8],
        position: u64,
        scope: Scope,
        budget: &mut Budget,
    ) -> Estimate {
        let following = self.tracker.shape().filter(|_| scope == Scope::TextAndSamples);
        match (survey::character(chunk, budget), following) {
            (Character::Plain, None) => {
                self.tracker.pass_text(chunk.len());
                return Estimate {
                    text: flat(chunk, PLAIN_RATE),
                    samples: None,
                    rivals: Rivals::Skip,
                };
            }
            (Character::Constant, _) => {
                let samples = following.map(|shape| (shape, flat(chunk, CONSTANT_RATE / 2)));
                return Estimate {
                    text: flat(chunk, CONSTANT_RATE),
                    samples,
                    rivals: Rivals::Price,
                };
            }
            _ => {}
        }
        let mut text = self.text.price(chunk, budget);
        let samples = match scope {
            Scope::Text => None,
            Scope::TextAndSamples => {
                self.recent.push(chunk, position);
                self.tracker.price(&self.recent, chunk.len(), &mut text, budget)
            }
        };
        for (cost, most) in text.iter_mut().zip(flat(chunk, MOST_TEXT_RATE)) {
            *cost = most.min(*cost);
        }
        if samples.is_none() {
            self.text.subsidize(chunk, &mut text);
        }
        Estimate { text, samples, rivals: Rivals::Price }
    }
}

/// The same `rate` for each byte of `chunk`.
pub(crate) fn flat(chunk: &[u8], rate: u32) -> CellCosts {
    core::array::from_fn(|cell| rate * chunk.len().saturating_sub(cell * CELL).min(CELL) as u32)
}

pub(crate) fn total(costs: &CellCosts) -> u64 {
    costs.iter().copied().map(u64::from).sum()
}
