//! What each cell of a chunk would cost in every lane.

use alloc::vec::Vec;

use super::candidates::Menu;
use super::lanes::{self, Cell, LANES, Scale};
use crate::detect::{CELL, CHUNK, Detector, Rivals, is_noise, total};
use crate::entropy::BIT;
use crate::format::Memory;
use crate::model::{Budget, Chunk, Target};
use crate::models::bits::{BitPricer, Match, Terms};
use crate::segment::BARRED;
use crate::stream::Options;

/// What a byte is taken to cost under a declared geometry. Its model is trusted: only a long
/// stretch that costs a rival almost nothing is worth two switches.
const DECLARED_RATE: u32 = BIT / 4;
/// The same where the bytes are noise: a little more than storing them.
const NOISE_RATE: u32 = 9 * BIT;
/// Content that costs less than this under a profile's classes is like what they were trained on.
const FAMILIAR_RATE: u32 = 7 * BIT;
/// What `text` spends on a byte in a long match.
const MATCHED_RATE: u32 = BIT / 16;
/// The work of looking at one byte for noise or for its class.
const BYTE_WORK: usize = 4;

/// What the lanes with a changing parameter stand for in one chunk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Offer {
    pub repeat: Option<Match>,
    pub shaped: Option<Target>,
}

#[derive(Debug)]
pub(crate) struct Pricer {
    scale: Scale,
    bits: BitPricer,
    estimator: Detector,
    /// The cells of the chunk that was priced last.
    pub cells: Vec<Cell>,
}

impl Pricer {
    pub fn new(scale: Scale, memory: Memory) -> Self {
        Self {
            scale,
            bits: BitPricer::default(),
            estimator: Detector::new(memory),
            cells: Vec::new(),
        }
    }

    /// Fills `cells`. Every cell has a lane that is not barred.
    pub fn price(
        &mut self,
        chunk: Chunk<'_>,
        options: &Options,
        menu: &Menu,
        budget: &mut Budget,
    ) -> Offer {
        let len = chunk.bytes.len();
        self.cells.resize(len.div_ceil(self.scale.cell()), [BARRED; LANES]);
        let estimate = menu
            .scope
            .map(|scope| self.estimator.price(chunk.bytes, chunk.position, scope, budget));
        let text = estimate.as_ref().filter(|_| menu.offers(lanes::TEXT));
        let mut offer = Offer { repeat: None, shaped: menu.shaped };

        if text.is_some_and(|estimate| estimate.rivals == Rivals::Skip) {
            self.cells.fill([BARRED; LANES]);
        } else {
            let samples = estimate.as_ref().and_then(|estimate| estimate.samples.as_ref());
            let rivals = [
                text.map(|estimate| total(&estimate.text)),
                samples.map(|(_, costs)| total(costs)),
                menu.shaped.map(|_| u64::from(DECLARED_RATE) * len as u64),
            ];
            let rival = rivals.into_iter().flatten().min().unwrap_or(u64::MAX);
            let terms = Terms { menu, scale: self.scale, rival };
            offer.repeat = self.bits.price(chunk, terms, &mut self.cells, budget);
        }
        if let Some(estimate) = text {
            self.set_estimated(lanes::TEXT, len, &estimate.text);
            if offer.repeat.is_some_and(|found| !found.is_complement) {
                self.discount_matches();
            }
        }
        if menu.offers(lanes::CLASSES) {
            budget.spend(len * BYTE_WORK);
            self.price_classes(chunk, options);
        }
        if let Some(target) = menu.shaped {
            budget.spend(len * BYTE_WORK);
            let (before, known) = (chunk.before::<CHUNK>(), CHUNK.min(chunk.reach()));
            let is_noise = is_noise(chunk.bytes, &before[CHUNK - known..], target.shape.layout);
            self.set_rate(lanes::SHAPED, len, if is_noise { NOISE_RATE } else { DECLARED_RATE });
        } else if let Some((shape, costs)) = estimate.and_then(|estimate| estimate.samples) {
            offer.shaped = Menu::shaped(options, shape);
            if offer.shaped.is_some() {
                self.set_estimated(lanes::SHAPED, len, &costs);
            }
        }
        offer
    }

    /// The estimate of `text` knows nothing of its match model, which follows a copy about as well
    /// as `repeat` does, and learns from it too.
    fn discount_matches(&mut self) {
        let matched = self.scale.cost(MATCHED_RATE * self.scale.cell() as u32);
        for cell in &mut self.cells {
            let repeat = cell[lanes::REPEAT].iter().fold(BARRED, |least, &cost| least.min(cost));
            cell[lanes::TEXT] = cell[lanes::TEXT].min(repeat.saturating_add(matched));
        }
    }

    /// Training has already raced `classes` against `text`, so familiar content goes to the winner.
    fn price_classes(&mut self, chunk: Chunk<'_>, options: &Options) {
        let len = chunk.bytes.len();
        let cost = options
            .profile
            .as_ref()
            .and_then(|profile| profile.priors().classes_cost(chunk.before(), chunk.bytes));
        let rate = cost.map_or(NOISE_RATE, |cost| (cost / len as u64) as u32);
        if rate < FAMILIAR_RATE {
            self.cells.iter_mut().for_each(|cell| cell[lanes::TEXT] = BARRED);
        }
        self.set_rate(lanes::CLASSES, len, rate);
    }

    fn set_rate(&mut self, lane: usize, len: usize, rate: u32) {
        let size = self.scale.cell();
        for (index, cell) in self.cells.iter_mut().enumerate() {
            cell[lane] = self.scale.cost(rate.saturating_mul(size.min(len - index * size) as u32));
        }
    }

    /// Spreads the estimator's costs over the search's cells, which may be smaller.
    fn set_estimated(&mut self, lane: usize, len: usize, costs: &[u32]) {
        for (index, cell) in self.cells.iter_mut().enumerate() {
            cell[lane] = self.scale.cost(match self.scale {
                Scale::Coarse => costs[index],
                Scale::Fine => costs[index / CELL] / CELL.min(len - index / CELL * CELL) as u32,
            });
        }
    }
}
