//! Either search behind one face.

use alloc::{boxed::Box, vec, vec::Vec};
use core::{num::NonZeroUsize, ops::Range};

use super::settings::Search;
use crate::model::{Budget, Sheet};
use crate::segment::{BANK, BARRED, Bank, Costs, Delay, Segment, Viterbi, Window};
use crate::simd::vectorized;

/// The longest delays, in cells, at which a trace back and a step of the recurrence stay well
/// within one call's budget.
const LONGEST_TRELLIS: usize = 64 << 10;
const LONGEST_WINDOW: usize = 8 << 10;

/// For each bank, the work of one cell of the trellis, and of one segment of the recurrence.
const CELL_WORK: usize = 25;
const SEGMENT_WORK: usize = 15;

/// Stands for [`BARRED`] in sums: dearer than any way round the cell, yet a whole window of them
/// fits in 32 bits.
const PROHIBITIVE: u32 = 1 << 18;

#[derive(Debug)]
pub(super) enum Searcher {
    Trellis(Viterbi),
    Window(Window<usize>, Box<RunningSums>),
}

impl Searcher {
    /// A search that leaves at most so many `cells` undecided.
    pub fn new(search: Search, entries: &[u16], cells: usize) -> Self {
        let delay = |longest: usize| {
            NonZeroUsize::new(cells.min(longest)).map_or(Delay::Unlimited, Delay::Cells)
        };
        match search {
            Search::Trellis => Self::Trellis(Viterbi::new(entries, delay(LONGEST_TRELLIS))),
            Search::Window => Self::Window(
                Window::new(delay(LONGEST_WINDOW)),
                Box::new(RunningSums::new(entries)),
            ),
        }
    }

    /// Adds as many of the cells from `first` on as the budget affords, at least one. Says how many.
    pub fn extend(&mut self, sheet: &Sheet, first: usize, budget: &mut Budget) -> usize {
        let banks = sheet.banks_from(first);
        match self {
            Self::Trellis(trellis) => {
                trellis.extend(banks);
                budget.spend(banks.len() * CELL_WORK);
                sheet.cells() - first
            }
            Self::Window(window, sums) => {
                sums.push(banks, window.undecided_from());
                vectorized!(_simd => window.push(&mut **sums));
                budget.spend(sums.before.len() / BANK * SEGMENT_WORK);
                1
            }
        }
    }

    /// Notes that the parameter of `states` changes before the next cell. The recurrence does not
    /// charge for that.
    pub fn interrupt(&mut self, states: Range<usize>) {
        if let Self::Trellis(trellis) = self {
            states.for_each(|state| trellis.interrupt(state));
        }
    }

    /// Decides every cell so far.
    pub fn finish(&mut self) {
        match self {
            Self::Trellis(trellis) => trellis.pause(),
            Self::Window(window, _) => window.finish(),
        }
    }

    pub fn pop(&mut self) -> Option<Segment<usize>> {
        match self {
            Self::Trellis(trellis) => trellis.pop(),
            Self::Window(window, sums) => window.pop().inspect(|segment| sums.credit(segment)),
        }
    }
}

/// Running sums of each state's costs, which price any segment of the window at once.
#[derive(Debug)]
pub(super) struct RunningSums {
    /// Padded to whole banks, like every row here.
    entries: Vec<u32>,
    /// The cell after the last flush, and what entering each state costs there.
    resumed: (u64, Vec<u32>),
    /// A row of sums, modulo 2^32, before each cell from `first` on, and one after the last.
    before: Vec<u32>,
    first: u64,
}

impl RunningSums {
    fn new(entries: &[u16]) -> Self {
        let mut entries: Vec<u32> = entries.iter().copied().map(u32::from).collect();
        entries.resize(entries.len().next_multiple_of(BANK), PROHIBITIVE);
        Self { resumed: (0, entries.clone()), before: vec![0; entries.len()], entries, first: 0 }
    }

    /// Adds the cell that starts `banks`.
    fn push(&mut self, banks: &[Bank], undecided_from: u64) {
        let width = self.entries.len();
        self.before.drain(..(undecided_from - self.first) as usize * width);
        self.first = undecided_from;
        let end = self.before.len();
        self.before.extend_from_within(end - width..);
        for (sum, &cost) in self.before[end..].iter_mut().zip(banks.as_flattened()) {
            *sum = sum.wrapping_add(if cost == BARRED { PROHIBITIVE } else { cost.into() });
        }
    }

    /// If `segment` ends at a flush, takes what each state would have saved on it off that state's
    /// entry. So a better state wins in the end, even if no one message pays for entering it.
    fn credit(&mut self, segment: &Segment<usize>) {
        let (Segment { cells, label, .. }, width) = (segment, self.entries.len());
        let rows = (self.before.len() / width) as u64;
        if cells.start < self.first || cells.end + 1 != self.first + rows {
            return;
        }
        let taken = self.extension(cells.clone(), label);
        for state in 0..width {
            let owed = self.entries_at(cells.start)[state];
            let entry = u64::from(owed) + self.extension(cells.clone(), &state);
            let entry = if state == *label { u64::MAX } else { entry.saturating_sub(taken) };
            self.resumed.1[state] = entry.min(self.entries[state].into()) as u32;
        }
        self.resumed.0 = cells.end;
    }

    #[inline(always)]
    fn entries_at(&self, cell: u64) -> &[u32] {
        if cell == self.resumed.0 { &self.resumed.1 } else { &self.entries }
    }

    #[inline(always)]
    fn sums_before(&self, cell: u64) -> &[u32] {
        let width = self.entries.len();
        &self.before[(cell - self.first) as usize * width..][..width]
    }
}

impl Costs for RunningSums {
    type Label = usize;

    /// A cost too large to stand beside its state's number is reported as larger than any other.
    #[inline(always)]
    fn cheapest(&mut self, cells: Range<u64>) -> (u64, usize) {
        let state_bits = self.entries.len().next_power_of_two().ilog2();
        let rows = [
            self.entries_at(cells.start),
            self.sums_before(cells.start),
            self.sums_before(cells.end),
        ];
        let [entries, start, end] = rows.map(|row| row.as_chunks::<BANK>().0);
        let (most, mut least) = (u32::MAX >> state_bits, u32::MAX);
        for (bank, ((entries, start), end)) in entries.iter().zip(start).zip(end).enumerate() {
            for lane in 0..BANK {
                let cost = end[lane].wrapping_sub(start[lane]) + entries[lane];
                least = least.min(cost.min(most) << state_bits | (bank * BANK + lane) as u32);
            }
        }
        let (cost, state) = (least >> state_bits, least & !(u32::MAX << state_bits));
        (if cost == most { u64::MAX } else { cost.into() }, state as usize)
    }

    #[inline(always)]
    fn extension(&mut self, cells: Range<u64>, &state: &usize) -> u64 {
        self.sums_before(cells.end)[state].wrapping_sub(self.sums_before(cells.start)[state]).into()
    }
}
