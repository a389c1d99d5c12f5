//! The mixed coder as published: an adaptive estimator, left for stretches under a sent probability.

use std::array;

use switchback::coder::{Chance, QEstimator, Side, Starved};
use switchback::segment::{BARRED, Delay, Trellis};

/// One bit, in the unit of [`Chance::cost`].
pub const BIT: u32 = 1 << 16;
/// The search counts in 1024ths of a bit, so that an entry fits its 16 bits.
const SEARCH_UNIT: u32 = BIT / 1024;

/// Segments are whole cells of this many bits.
const CELL: usize = 8;
/// The escape, which opens and closes each forward segment, can come before any bit.
const ESCAPE: Chance = Chance::new(Chance::SCALE >> 13);
/// The probabilities that can be sent, and the bits that name one.
const RUNGS: usize = 60;
const RUNG_BITS: u32 = 6;

/// What the escapes that did not come before so many `bits` cost, in bytes.
pub fn tax(bits: usize) -> f64 {
    let escape = f64::from(ESCAPE.parts()) / f64::from(Chance::SCALE);
    -(1.0 - escape).log2() * bits as f64 / 8.0
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Backward,
    Forward { rung: usize },
}

pub struct MixedCoder {
    /// It learns from every bit, so what it would cost does not depend on the cuts.
    estimator: QEstimator,
    ladder: [Chance; RUNGS],
    mode: Mode,
    /// The encoder's choice for each cell of the stripe.
    plan: Vec<Mode>,
    bits_done: usize,
}

impl MixedCoder {
    pub fn new() -> Self {
        let (estimator, mode) = (QEstimator::new(), Mode::Backward);
        Self { estimator, ladder: ladder(), mode, plan: Vec::new(), bits_done: 0 }
    }

    /// Starts a stripe, and finds the cheapest cuts for its `bits`. The decoder passes none.
    pub fn start(&mut self, bits: &[bool]) {
        // The search has a state for each rung, and a last one for the estimator.
        let side_information = to_search_units(2 * ESCAPE.cost(true) + RUNG_BITS * BIT);
        let entry = array::from_fn(|state| if state < RUNGS { side_information } else { 0 });
        let mut search = Trellis::<{ RUNGS + 1 }>::new(entry, Delay::Unlimited);
        let mut estimator = self.estimator;
        for cell in bits.chunks(CELL) {
            let mut backward = 0;
            for &bit in cell {
                backward += estimator.chance().cost(bit);
                estimator.learn(bit);
            }
            let ones = cell.iter().filter(|&&bit| bit).count() as u32;
            let zeros = cell.len() as u32 - ones;
            let forward = |rung: &Chance| ones * rung.cost(true) + zeros * rung.cost(false);
            let cost = |state| to_search_units(self.ladder.get(state).map_or(backward, forward));
            search.extend(&[array::from_fn(cost)]);
        }
        search.finish();

        (self.mode, self.bits_done) = (Mode::Backward, 0);
        self.plan.clear();
        while let Some(segment) = search.pop() {
            let rung = segment.label;
            let mode = if rung < RUNGS { Mode::Forward { rung } } else { Mode::Backward };
            self.plan.resize(segment.cells.end as usize, mode);
        }
    }

    /// Codes the stripe's next bit, after the escapes that lead to its mode.
    pub fn code(&mut self, side: &mut impl Side, bit: bool) -> Result<bool, Starved> {
        let planned = self.plan.get(self.bits_done / CELL).copied().unwrap_or(Mode::Backward);
        let planned_rung = if let Mode::Forward { rung } = planned { rung as u32 } else { 0 };
        let mut mode = self.mode;
        if mode != Mode::Backward && side.bit(ESCAPE, planned != mode) {
            mode = Mode::Backward;
        }
        if mode == Mode::Backward && side.bit(ESCAPE, planned != mode) {
            mode = Mode::Forward { rung: side.bits(RUNG_BITS, planned_rung) as usize % RUNGS };
        }
        let chance = match mode {
            Mode::Backward => self.estimator.chance(),
            Mode::Forward { rung } => self.ladder[rung],
        };
        let bit = side.bit(chance, bit);
        side.commit()?;
        self.estimator.learn(bit);
        (self.mode, self.bits_done) = (mode, self.bits_done + 1);
        Ok(bit)
    }
}

fn to_search_units(cost: u32) -> u16 {
    u16::try_from((cost + SEARCH_UNIT / 2) / SEARCH_UNIT).unwrap_or(BARRED)
}

/// The estimator's own 30 probabilities, which a run of zeros visits in turn, and their complements.
fn ladder() -> [Chance; RUNGS] {
    let (mut estimator, mut rarer) = (QEstimator::new(), Vec::new());
    while rarer.len() < RUNGS / 2 {
        if rarer.last() != Some(&estimator.chance()) {
            rarer.push(estimator.chance());
        }
        estimator.learn(false);
    }
    array::from_fn(|rung| match rarer[rung / 2] {
        chance if rung % 2 == 0 => chance,
        chance => Chance::new(Chance::SCALE - chance.parts()),
    })
}
