//! What each cell of a chunk costs in each state of the search.

use alloc::vec::Vec;
use core::ops::Range;

use super::chunk::Chunk;
use super::costs::{CELL, CellCosts, total};
use super::hints::{Hints, Quote};
use super::tuning::Tuning;
use crate::entropy::BIT;
use crate::segment::{BANK, BARRED, Bank};

/// An entry and a cell must add up to less than [`BARRED`].
const DEAREST_ENTRY: u32 = 45_000;
pub(crate) const DEAREST_CELL: u32 = BARRED as u32 - 1 - DEAREST_ENTRY;

/// The size of the search's cells, and with it the unit of their costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Resolution {
    /// Cells of one byte, in 512ths of a bit, at ten times the time.
    Fine,
    /// Cells of [`CELL`] bytes, in 64ths of a bit.
    Coarse,
}

impl Resolution {
    pub const fn cell(self) -> usize {
        match self {
            Self::Fine => 1,
            Self::Coarse => CELL,
        }
    }

    /// What takes a cost from units of [`BIT`] to this resolution's.
    pub const fn shift(self) -> u32 {
        match self {
            Self::Fine => 7,
            Self::Coarse => 10,
        }
    }

    /// A cell's cost, from units of [`BIT`].
    #[inline(always)]
    pub fn cost(self, cost: u32) -> u16 {
        (cost.saturating_add(1 << (self.shift() - 1)) >> self.shift()).min(DEAREST_CELL) as u16
    }

    /// The cost of entering a state, from whole bits.
    pub fn entry(self, bits: u32) -> u16 {
        (bits.saturating_mul(BIT) >> self.shift()).min(DEAREST_ENTRY) as u16
    }
}

/// The costs of one [`Chunk`]. Each estimator in turn writes those of its own model.
#[derive(Debug)]
pub struct Sheet {
    pub(crate) hints: Hints,
    /// What the estimator has to say beside its costs, if anything.
    pub(crate) quote: Quote,
    pub(crate) resolution: Resolution,
    /// The least that the whole chunk costs under a model that was priced before, in units of
    /// [`BIT`]. An estimator may spare its work where it cannot come near that.
    pub(crate) rival: u64,
    /// The banks of each cell in a row.
    costs: Vec<Bank>,
    banks: usize,
    /// The chunk's bytes.
    len: usize,
    /// The states that are being priced.
    own: Range<usize>,
    /// The states that were written for this chunk, and for the last. All others are barred, which
    /// spares clearing the whole sheet.
    written: Vec<Range<usize>>,
    stale: Vec<Range<usize>>,
}

impl Sheet {
    /// Prices `chunk` in cells, which have at most 32 bytes. `cost` is given each in turn, and says
    /// what the model would spend on it, in 65536ths of a bit as [`Chance::cost`] does.
    ///
    /// [`Chance::cost`]: crate::coder::Chance::cost
    #[inline]
    pub fn fill(&mut self, chunk: Chunk<'_>, mut cost: impl FnMut(&[u8]) -> u32) {
        let resolution = self.resolution;
        for (row, cell) in self.rows().zip(chunk.bytes.chunks(resolution.cell())) {
            row[0] = resolution.cost(cost(cell));
        }
    }

    pub(crate) fn new(resolution: Resolution, states: usize, tuning: &'static Tuning) -> Self {
        let banks = states.div_ceil(BANK);
        Self {
            hints: Hints::none(tuning),
            quote: Quote::default(),
            resolution,
            rival: u64::MAX,
            costs: Vec::new(),
            banks,
            len: 0,
            own: 0..0,
            written: Vec::new(),
            stale: Vec::new(),
        }
    }

    /// Starts on a chunk of `len` bytes.
    pub(crate) fn begin(&mut self, len: usize) {
        (self.len, self.rival) = (len, u64::MAX);
        self.costs.resize(self.cells() * self.banks, [BARRED; BANK]);
        self.stale.append(&mut self.written);
    }

    /// Bars the states that nobody wrote for this chunk.
    pub(crate) fn finish(&mut self) {
        while let Some(states) = self.stale.pop() {
            if !self.written.contains(&states) {
                self.cells_of(states).for_each(|row| row.fill(BARRED));
            }
        }
    }

    /// Turns to `states`, which the methods below then write.
    pub(crate) fn select(&mut self, states: Range<usize>) -> &mut Self {
        self.own = states;
        self
    }

    pub(crate) fn cells(&self) -> usize {
        self.len.div_ceil(self.resolution.cell())
    }

    /// The banks of the cells from `first` on.
    pub(crate) fn banks_from(&self, first: usize) -> &[Bank] {
        &self.costs[first * self.banks..]
    }

    /// For each cell, its costs in the selected states.
    #[inline(always)]
    pub(crate) fn rows(&mut self) -> impl Iterator<Item = &mut [u16]> {
        if !self.written.contains(&self.own) {
            self.written.push(self.own.clone());
        }
        self.cells_of(self.own.clone())
    }

    #[inline(always)]
    fn cells_of(&mut self, Range { start, end }: Range<usize>) -> impl Iterator<Item = &mut [u16]> {
        let cells = self.costs.as_flattened_mut().chunks_exact_mut(self.banks * BANK);
        cells.map(move |cell| &mut cell[start..end])
    }

    /// Gives the first selected state the same cost for each byte.
    pub(crate) fn set_rate(&mut self, rate: u32) {
        let (resolution, size, len) = (self.resolution, self.resolution.cell(), self.len);
        let cost = |bytes: usize| resolution.cost(rate.saturating_mul(bytes as u32));
        let whole = cost(size);
        self.rows().for_each(|row| row[0] = whole);
        if !len.is_multiple_of(size) {
            let last = self.costs.len() - self.banks;
            self.costs[last..].as_flattened_mut()[self.own.start] = cost(len % size);
        }
    }

    /// Spreads `costs` over the cells of the first selected state, and counts them as a rival's.
    pub(crate) fn set_costs(&mut self, costs: &CellCosts) {
        let (resolution, len) = (self.resolution, self.len);
        self.rival = self.rival.min(total(costs));
        for (index, row) in self.rows().enumerate() {
            row[0] = resolution.cost(match resolution {
                Resolution::Coarse => costs[index],
                Resolution::Fine => {
                    costs[index / CELL] / CELL.min(len - index / CELL * CELL) as u32
                }
            });
        }
    }

    /// What the whole chunk costs in the first selected state, if that was written.
    pub(crate) fn cost(&mut self) -> Option<u64> {
        let shift = self.resolution.shift();
        let is_written = self.written.contains(&self.own);
        is_written.then(|| self.rows().map(|row| u64::from(row[0]) << shift).sum())
    }

    pub(crate) fn bar(&mut self) {
        self.rows().for_each(|row| row.fill(BARRED));
    }

    /// Lowers the first selected state to the cheapest of `others`, with `rate` more for each byte.
    pub(crate) fn cap(&mut self, others: Range<usize>, rate: u32) {
        let extra = self.resolution.cost(rate * self.resolution.cell() as u32);
        for cell in self.costs.as_flattened_mut().chunks_exact_mut(self.banks * BANK) {
            let least = cell[others.clone()].iter().fold(BARRED, |least, &cost| least.min(cost));
            cell[self.own.start] = cell[self.own.start].min(least.saturating_add(extra));
        }
    }
}
