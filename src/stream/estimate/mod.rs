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
//! | `audition` | where the estimates are in doubt, what do the real models say? |
//! | `noise` | is a chunk only noise? |

mod audition;
mod column;
mod held;
mod noise;
mod periods;
mod probe;
mod recent;
mod residuals;
mod samples;
mod schedule;
mod stake;
mod survey;
mod text;
mod tracker;

use crate::coder::BIT;
use crate::model::Budget;
use crate::{Layout, Memory};
pub(super) use noise::is_noise;
use recent::Recent;
use survey::Character;
use text::TextGauge;
use tracker::Tracker;

/// The bytes that share one price.
pub(super) const CELL: usize = 32;
/// The most bytes that are priced at once.
pub(super) const CHUNK: usize = 2048;
/// A cost for each cell of a chunk, in units of [`BIT`]. The last cell may be short.
pub(super) type CellCosts = [u32; CHUNK / CELL];

/// What the search charges for entering `text`. It is more than the switch costs, so that the
/// errors of an estimate do not buy a switch.
pub(super) const TEXT_ENTRY_BITS: u32 = 200;
/// What the search charges for entering `samples`, whose predictors must also settle again.
pub(super) const SAMPLES_ENTRY_BITS: u32 = 600;

/// The fewest bytes that are judged by themselves. Shorter chunks are judged by what came before.
const BLOCK: usize = 512;
/// The price of a byte of plain text. Any figure that beats the other models would do.
const PLAIN_RATE: u32 = 2 * BIT;
/// The most that `text` spends on a byte of noise. Capping its estimate there keeps short stretches
/// of noise with it, so that it knows them when they recur.
const MOST_TEXT_RATE: u32 = 8 * BIT + BIT / 8;
/// The price of a byte that repeats its neighbour: enough for the bit models, which are faster and
/// cheaper, to take over after some kilobytes.
const CONSTANT_RATE: u32 = BIT / 32;

/// A layout of samples, and where its frames lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub layout: Layout,
    /// A position at which a frame starts, modulo the period.
    pub origin: u64,
}

/// The models to price.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scope {
    Text,
    TextAndSamples,
}

/// Whether the bit models stand a chance on a chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rivals {
    Price,
    Skip,
}

/// The prices of one chunk.
#[derive(Clone, Debug)]
pub(super) struct Estimate {
    pub text: CellCosts,
    pub samples: Option<(Shape, CellCosts)>,
    pub rivals: Rivals,
}

/// One figure for each of the two expensive models.
#[derive(Clone, Copy, Debug, Default)]
struct Pair<T> {
    text: T,
    samples: T,
}

impl Pair<u64> {
    /// Adds a block's costs to sums that remember about four blocks.
    fn fade_in(&mut self, costs: Self) {
        self.text = self.text - self.text / 4 + costs.text;
        self.samples = self.samples - self.samples / 4 + costs.samples;
    }
}

/// Prices the content of one stream, chunk by chunk.
#[derive(Debug)]
pub(super) struct Estimator {
    recent: Recent,
    text: TextGauge,
    tracker: Tracker,
}

impl Estimator {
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
fn flat(chunk: &[u8], rate: u32) -> CellCosts {
    core::array::from_fn(|cell| rate * chunk.len().saturating_sub(cell * CELL).min(CELL) as u32)
}

pub(super) fn total(costs: &CellCosts) -> u64 {
    costs.iter().copied().map(u64::from).sum()
}
