//! Looking at each chunk in turn, and summing up what was seen as hints.

use super::lookback::Lookback;
use super::survey;
use super::tracker::Tracker;
use crate::entropy::BIT;
use crate::format::{Format, Memory};
use crate::model::{Budget, Character, Chunk, Hints, LiveEstimator, Tuning, flat};

/// The cost of a byte of plain text. Any figure that beats the special models would do.
const PLAIN_RATE: u32 = 2 * BIT;
/// The cost of a byte that repeats its neighbour: enough for the bit models, which are faster and
/// cheaper, to take over after some kilobytes.
const CONSTANT_RATE: u32 = BIT / 32;

/// Whether to look for a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Bytes,
    Shapes,
}

/// Finds out what the content of one stream is.
#[derive(Debug)]
pub(crate) struct Detector {
    lookback: Lookback,
    tracker: Tracker,
    /// Whether the hints of the last chunk still wait for the tracker.
    is_tracking: bool,
}

impl Detector {
    pub fn new(format: Format, memory: Memory, tuning: &'static Tuning) -> Self {
        let tracker = Tracker::new(format, memory, tuning);
        Self { lookback: Lookback::default(), tracker, is_tracking: false }
    }

    pub fn retune(&mut self, tuning: &'static Tuning) {
        self.tracker.retune(tuning);
    }

    /// Starts on the next chunk. [`complete`](Self::complete) must follow until it is done.
    pub fn look(
        &mut self,
        chunk: Chunk<'_>,
        scope: Scope,
        general: &mut LiveEstimator,
        hints: &mut Hints,
        budget: &mut Budget,
    ) {
        let (bytes, len) = (chunk.bytes, chunk.bytes.len());
        let following = self.tracker.shape().filter(|_| scope == Scope::Shapes);
        (hints.character, hints.guess) = (survey::character(bytes, budget), None);
        match (hints.character, following) {
            (Character::Plain, None) => {
                self.tracker.pass_text(len, u64::from(PLAIN_RATE) * len as u64);
                hints.gauged = flat(len, PLAIN_RATE);
            }
            (Character::Constant, _) => {
                hints.gauged = flat(len, CONSTANT_RATE);
                hints.guess = following.map(|shape| (shape, flat(len, CONSTANT_RATE / 2)));
            }
            _ => {
                (hints.character, hints.gauged) = (Character::Other, general.gauge(bytes, budget));
                if scope == Scope::Shapes {
                    self.lookback.push(bytes, chunk.position);
                    self.tracker.weigh(&self.lookback, len, &hints.gauged, budget);
                    self.is_tracking = true;
                }
            }
        }
    }

    /// Goes on with a trial, if the chunk needs one. Says whether `hints` are complete.
    pub fn complete(&mut self, hints: &mut Hints, budget: &mut Budget) -> bool {
        if self.is_tracking && self.tracker.run_trial(&self.lookback, budget) {
            hints.guess = self.tracker.conclude(&self.lookback, &mut hints.gauged);
            self.is_tracking = false;
        }
        !self.is_tracking
    }
}
