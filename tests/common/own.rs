//! Models that an application might write, for a test pattern that no built-in model can find.
//!
//! Golden streams use them, so they never change.

use switchback::coder::Chance;
use switchback::model::{
    Block, BlockModel, Budget, Chunk, Coder, Definition, Estimator, Halt, History, Invalid,
    Outcome, Setup, Sheet, Span, SymbolModel,
};

pub static SYMBOLS: Definition = Definition::symbols::<Pattern>("test.symbols/1");
pub static ESTIMATED: Definition = Definition::estimated::<Pattern, Pattern>("test.estimated/1");
pub static BLOCKS: Definition = Definition::blocks::<Pattern>("test.blocks/1");

const MISSES: Chance = Chance::new(1 << 8);
const SEED: usize = 3;

/// The rule of the pattern, which repeats only after megabytes.
pub fn next([a, b, c]: [u8; SEED]) -> u8 {
    a.wrapping_mul(5).wrapping_add(b.rotate_left(3) ^ c.wrapping_mul(113)).wrapping_add(1)
}

/// Appends so many bytes of the pattern to `content`, which has at least three.
pub fn continued(mut content: Vec<u8>, len: usize) -> Vec<u8> {
    (0..len).for_each(|_| content.push(next(*content.last_chunk().unwrap())));
    content
}

#[derive(Default)]
pub struct Pattern;

impl SymbolModel for Pattern {
    fn footprint(_: &Setup<'_>) -> Option<usize> {
        Some(0)
    }

    fn new(_: &Setup<'_>) -> Self {
        Self
    }

    fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
        while !span.is_paused() {
            let guess = next([3, 2, 1].map(|distance| span.history().back(distance)));
            let given = span.ahead().first().copied().unwrap_or(0);
            let misses = side.bit(MISSES, given != guess);
            let byte = if misses { side.bits(8, given.into()) as u8 } else { guess };
            side.commit()?;
            span.push(byte, 10);
        }
        Ok(())
    }
}

impl Estimator for Pattern {
    fn price(&mut self, chunk: Chunk<'_>, sheet: &mut Sheet, budget: &mut Budget) {
        budget.spend(chunk.bytes().len());
        let mut before = chunk.before();
        let mut cost = |&byte: &u8| {
            let misses = byte != next(before);
            before = [before[1], before[2], byte];
            MISSES.cost(misses) + if misses { 8 * Chance::EVEN.cost(true) } else { 0 }
        };
        sheet.fill(chunk, |cell| cell.iter().map(&mut cost).sum());
    }
}

/// A payload is the block's first three bytes and its length. Any other block is declined.
impl BlockModel for Pattern {
    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        Some(setup.memory().bytes() / 32)
    }

    fn new(_: &Setup<'_>) -> Self {
        Self
    }

    fn encode(&mut self, block: Block<'_>, payload: &mut Vec<u8>, budget: &mut Budget) -> Outcome {
        let content = block.content();
        budget.spend(content.len());
        let Some(more) = content.len().checked_sub(SEED).filter(|&more| more >= 4) else {
            return Outcome::Declined;
        };
        if continued(content[..SEED].into(), more) != content {
            return Outcome::Declined;
        }
        payload.extend(content[..SEED].iter().chain(&(more as u32).to_le_bytes()));
        Outcome::Coded
    }

    fn decode(
        &mut self,
        payload: &[u8],
        most: usize,
        history: &mut History,
        budget: &mut Budget,
    ) -> Result<(), Invalid> {
        let (seed, more) = payload.split_last_chunk().ok_or(Invalid("a payload is too short"))?;
        let more = u32::from_le_bytes(*more) as usize;
        if seed.len() != SEED || more.saturating_add(SEED) > most {
            return Err(Invalid("a pattern does not fit its block"));
        }
        budget.spend(more);
        history.extend(&continued(seed.into(), more));
        Ok(())
    }
}
