//! The walk through a span: stripes of whole rows block by block, and cut rows as they are.

use alloc::{boxed::Box, vec::Vec};

use super::fit;
use super::recipe::BlockRecipe;
use super::tile::{BLOCK, BlockSite, Domain, MARGIN, Tile};
use crate::entropy::{Frequencies, Side, Starved, Symbol};
use crate::format::Layout;
use crate::model::{Alignment, Coder, Entry, Halt, History, Setup, Span, SymbolModel};

/// The footprint apart from the stripe: a tile, and the counts of one block.
const FIXED_FOOTPRINT: usize = 6 << 10;

/// The work of fitting a block of noise in both domains, of starting a block, and of one pixel.
const FIT_WORK: usize = 25_000;
const START_WORK: usize = 4_000;
const PIXEL_WORK: usize = 64;
/// The work of one byte of a cut row.
const RAW_WORK: usize = 12;
/// The work of pushing one byte of a stripe to a page of the history that is new.
const PUSH_WORK: usize = 1;

/// A block mixture. It reads the rows above a stripe from the history, however they were coded.
pub(super) struct Stripes {
    /// The domain of every block, or `None` if each block names its own.
    domain: Option<Domain>,
    width: usize,
    /// The position in the history at which the image's first row starts.
    origin: u64,
    /// The blocks of the current stripe that are done. No row is whole before the last of them.
    stripe: Vec<u8>,
    stage: StripeStage,
}

enum StripeStage {
    /// Between stripes.
    Idle,
    /// The recipe of the block at this site comes next.
    Recipe(BlockSite),
    /// The symbols of a block come next.
    Symbols(BlockSite, Box<OpenBlock>),
    /// The stripe is whole, and `done` of its `len` bytes are in the history.
    Push { done: usize, len: usize },
}

/// A block that is being coded.
struct OpenBlock {
    tile: Tile,
    recipe: BlockRecipe,
    counts: Frequencies,
    /// How many of its pixels are done.
    done: usize,
}

pub(super) fn alignment(layout: Layout) -> Alignment {
    Alignment::Needs(BLOCK * layout.period())
}

impl SymbolModel for Stripes {
    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        let Layout::Gray8(width) = setup.layout else { return None };
        // A stripe fits a span, and so the margin above it fits the history.
        let stripe = BLOCK * width.get();
        (stripe <= setup.memory.unchecked()).then_some(stripe + FIXED_FOOTPRINT)
    }

    fn new(setup: &Setup<'_>) -> Self {
        Self::in_domain(setup, None)
    }

    fn begin(&mut self, entry: Entry, history: &History) {
        if let Entry::Enters { phase } = entry {
            self.origin = history.end().wrapping_sub(phase as u64);
        }
    }

    #[inline(always)]
    fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
        self.walk(side, span)
    }
}

impl Stripes {
    pub fn in_domain(setup: &Setup<'_>, domain: Option<Domain>) -> Self {
        let width = setup.layout.period();
        Self {
            domain,
            width,
            origin: 0,
            stripe: alloc::vec![0; BLOCK * width],
            stage: StripeStage::Idle,
        }
    }

    /// It has no use for vectors, so one copy serves every level.
    #[inline(never)]
    fn walk(&mut self, side: &mut impl Side, span: &mut Span<'_>) -> Result<(), Halt> {
        loop {
            self.stage = match &mut self.stage {
                StripeStage::Idle => self.start_stripe(side, span)?,
                &mut StripeStage::Recipe(site) => self.start_block(side, span, site)?,
                StripeStage::Symbols(site, block) => {
                    span.budget.spend(PIXEL_WORK * (site.area() - block.done));
                    block.code(side, site.area())?;
                    block.tile.scatter(&mut self.stripe);
                    match site.column + BLOCK {
                        column if column < self.width => {
                            StripeStage::Recipe(BlockSite { column, ..*site })
                        }
                        _ => StripeStage::Push { done: 0, len: site.height * self.width },
                    }
                }
                &mut StripeStage::Push { done, len } => {
                    let end = len.min(done + span.budget.affords(PUSH_WORK));
                    span.history.extend(&self.stripe[done..end]);
                    span.budget.spend(PUSH_WORK * (end - done));
                    if end < len { StripeStage::Push { done: end, len } } else { StripeStage::Idle }
                }
            };
            if span.left() == 0 || span.budget.is_spent() {
                return Ok(());
            }
        }
    }

    /// Starts a stripe of as many whole rows as the span has, or else codes bytes of a cut row.
    #[inline(always)]
    fn start_stripe(
        &self,
        side: &mut impl Side,
        span: &mut Span<'_>,
    ) -> Result<StripeStage, Starved> {
        let (seen, stride) = (span.history.end().wrapping_sub(self.origin), self.width);
        let column = (seen % stride as u64) as usize;
        let height = BLOCK.min(span.left() / stride);
        if column == 0 && height > 0 {
            let rows_above = (seen / stride as u64).min(MARGIN as u64) as usize;
            return Ok(StripeStage::Recipe(BlockSite { stride, column, height, rows_above }));
        }
        for _ in 0..span.left().min(stride - column).min(span.budget.affords(RAW_WORK)) {
            let byte = side.bits(u8::BITS, span.ahead().first().map_or(0, |&byte| byte.into()));
            side.commit()?;
            span.history.push(byte as u8);
            span.budget.spend(RAW_WORK);
        }
        Ok(StripeStage::Idle)
    }

    #[inline(always)]
    fn start_block<C: Side>(
        &self,
        side: &mut C,
        span: &mut Span<'_>,
        site: BlockSite,
    ) -> Result<StripeStage, Halt> {
        span.budget.spend(if C::DECODES { START_WORK } else { START_WORK + FIT_WORK });
        let stripe = if C::DECODES { &self.stripe } else { span.ahead() };
        let tile = Tile::gather(site, span.history, stripe);
        let chosen =
            if C::DECODES { BlockRecipe::UNKNOWN } else { fit::choose(&tile, self.domain) };
        let recipe = chosen.code(side, self.domain)?;
        let counts =
            Frequencies::new(recipe.alphabet(&recipe.counts(&tile.neighbors(recipe.domain))))
                .expect("a recipe gives 1 to 256 counts of 1 to 257");
        Ok(StripeStage::Symbols(site, Box::new(OpenBlock { tile, recipe, counts, done: 0 })))
    }
}

impl OpenBlock {
    /// Codes the rest of the block's `area` pixels, a step each.
    #[inline(always)]
    fn code<C: Side>(&mut self, side: &mut C, area: usize) -> Result<(), Starved> {
        let BlockRecipe { domain, least, .. } = self.recipe;
        while self.done < area {
            let at = self.tile.point(self.done);
            let given = if C::DECODES { 0 } else { self.tile.symbol(domain, at) - least };
            let symbol = self.counts.read(side, Symbol::Value(given.into()));
            side.commit()?;
            self.counts.learn(symbol);
            let Symbol::Value(offset) = symbol else {
                unreachable!("the alphabet has no end symbol")
            };
            self.tile.set(domain, at, least + offset as u8);
            self.done += 1;
        }
        Ok(())
    }
}
