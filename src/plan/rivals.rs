//! Letting applications' block models compete with the built-in one that was chosen.

use alloc::vec::Vec;

use super::choice::price;
use super::settings::Settings;
use crate::format::{Layout, SHAPELESS};
use crate::model::{Block, Budget, Coding, History, Target};

/// Among short messages, prices come at doubling distances up to this.
const PRICE_DISTANCE: u64 = 16 << 10;
/// A rival must come below this percentage of the built-in model's price, which sees few of the
/// matches that the model finds.
const MARGIN: u32 = 90;

#[derive(Debug)]
pub(super) struct Rivals {
    targets: Vec<Target>,
    /// The rival that won at the last prices, if one did.
    pub winner: Option<Target>,
    /// Positions in the history: where it began, of the last prices, and of the next.
    start: u64,
    priced: u64,
    due: u64,
}

impl Rivals {
    /// The rivals for content from `position` in the history on.
    pub fn new(settings: &Settings, position: u64) -> Self {
        let setup = settings.setup(Layout::Bytes);
        let targets: Vec<_> = (settings.catalog.registered.iter())
            .filter(|it| it.coding == Coding::Blocks && it.footprint(&setup).is_some())
            .map(|&definition| Target { definition, shape: SHAPELESS })
            .collect();
        let due = if targets.is_empty() { u64::MAX } else { position };
        Self { targets, winner: None, start: position, priced: position, due }
    }

    #[inline]
    pub fn is_due(&self, history: &History) -> bool {
        history.end() >= self.due
    }

    /// Finds the winner for `block`, which is about to be coded, and for those up to the next prices.
    #[inline(never)]
    pub fn compare(
        &mut self,
        settings: &Settings,
        chosen: Target,
        block: Block<'_>,
        budget: &mut Budget,
    ) {
        let end = block.history.end();
        let in_one_piece = block.history.index(end - 1) + 1;
        let since = (end - self.priced).min(PRICE_DISTANCE) as usize;
        let block = Block { len: since.max(block.len).min(in_one_piece), ..block };
        (self.priced, self.due) = (end, end + PRICE_DISTANCE.min(end - self.start));

        let limit = price(settings, chosen, block, budget).rate.percent(MARGIN);
        let prices = self.targets.iter().map(|&target| price(settings, target, block, budget));
        let best = prices.min_by_key(|priced| priced.rate);
        self.winner = best.filter(|best| best.rate < limit).map(|best| best.target);
    }
}
